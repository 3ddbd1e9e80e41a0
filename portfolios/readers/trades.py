"""Telling a broker's list of transactions from a series."""

from portfolios.readers.tables import Table
from portfolios.readers.words import any_of, fold

# Each pattern is one sort of column. A history of prices may have any one of them.
_TELLING = tuple(
    map(
        any_of,
        (
            "action, activity, buy sell, side, transaction type, transaktion, operation",
            "quantity, qty, (no of )?shares, units, anzahl, stuck, aantal, quantite, cantidad",
            r"fees?( comm)?, commissions?, gebuhren, frais, kosten, comision\w*",
            "(net |total )?amount, betrag, montant, importe, bedrag, mutatie",
            r"order (id|no|number), settle(ment)? date",
        ),
    )
)
_USUAL = any_of("type, typ, description, details, omschrijving, beschreibung, balance, saldo")


def lists_trades(table: Table) -> bool:
    headers = [fold(label) for labels in table.heading.labels[:100] for label in labels]
    telling = sum(any(map(pattern.fullmatch, headers)) for pattern in _TELLING)
    return telling > 0 and telling + any(map(_USUAL.fullmatch, headers)) >= 2
