"""The series reader's test for a broker's list of transactions, which it refuses."""

from collections.abc import Iterable

from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.layouts.tables import Table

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


def head_trades(headers: Iterable[str]) -> bool:
    """Whether these headers can only be those of transactions."""
    words = [fold(header) for header in headers]
    telling = sum(any(map(pattern.fullmatch, words)) for pattern in _TELLING)
    return telling > 0 and telling + any(map(_USUAL.fullmatch, words)) >= 2


def lists_trades(table: Table) -> bool:
    return head_trades(label for labels in table.heading.labels[:100] for label in labels)
