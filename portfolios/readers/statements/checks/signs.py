"""A sign is never dropped. Where it goes against its word, the row is not what the word says."""

from collections import Counter, defaultdict
from collections.abc import Collection
from decimal import Decimal

from portfolios.domain.ledger import TRANSFERS, ZERO, Type
from portfolios.readers.statements.figures import summed
from portfolios.readers.statements.records import Record

_OPPOSITES = {Type.BUY: Type.SELL, Type.TRANSFER_IN: Type.TRANSFER_OUT}
_INWARD = tuple(_OPPOSITES)
_OPPOSITES |= {outward: inward for inward, outward in _OPPOSITES.items()}


def follow_signs(records: list[Record], answered: Collection[str]) -> None:
    """A transfer, or a word that the user explained, may cover both directions.

    A broker's own "Buy" or "Sell" with the other sign undoes a trade.
    """
    words = defaultdict(list)
    for record in records:
        if record.meaning in _OPPOSITES and record.units and not record.wording.cancels:
            words[record.table, record.wording.word.casefold(), record.meaning].append(record)
    purchases = Counter((r.table, r.cash < 0) for r in records if r.meaning is Type.BUY and r.cash)
    for (table, word, meaning), rows in words.items():
        kind = Type(str(meaning))
        for record in _against(rows, kind, purchases[table, True] > purchases[table, False]):
            if kind in TRANSFERS or word in answered:
                record.meaning = _OPPOSITES[kind]
            else:
                record.wording = record.wording._replace(cancels=True)


def _against(rows: list[Record], kind: Type, purchases_pay: bool) -> list[Record]:
    way = 1 if kind in _INWARD else -1
    if any((record.units or ZERO) < 0 for record in rows):
        return [record for record in rows if (record.units or ZERO) * way < 0]
    if kind in TRANSFERS:
        return []
    # Some files give a purchase's amount a minus, and others a sale's. Most rows show which.
    paying = [record for record in rows if _cash(record) * way < 0]
    others = [record for record in rows if _cash(record) * way > 0]
    return others if purchases_pay and kind is Type.SELL else min(others, paying, key=len)


def _cash(record: Record) -> Decimal:
    """A sale may bring in less than its fees."""
    outweighed = 0 < -record.cash < summed(record.fees + record.taxes, "")
    return ZERO if outweighed else record.cash
