"""Rows that a ledger has under other types, such as a merger as two transfers.

They are found by what they do: the units or the cash that they move on a day.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from datetime import timedelta

from portfolios.domain.ledger import INCOMING, OUTGOING, TRANSFERS, Entry, Type
from portfolios.readers.statements.exchanges import LEGS_WITHIN
from portfolios.readers.statements.statement import Pending
from portfolios.services.statements.plan import Row

_RECEIPTS = (Type.DIVIDEND, Type.INTEREST, Type.REFUND, Type.RETURN_OF_CAPITAL)
_TRADES = (Type.BUY, Type.SELL)


def pair_other_types(
    rows: Mapping[int, Row], spare: Mapping[int, Entry], ids: Mapping[int, str]
) -> tuple[dict[int, list[int]], list[int]]:
    """For each row that is stored, where. And the exchanges of which only one side is."""
    waiting: dict[Hashable, list[int]] = defaultdict(list)
    for place, entry in spare.items() if rows else ():
        # A split does not say how many units it adds, so any transfer of its day may be it.
        for effect in _effects(entry) + [entry.fund] * (entry.type in TRANSFERS):
            waiting[entry.date, effect].append(place)
    found: dict[int, list[int]] = {}
    halved, used = [], set()
    for at, row in rows.items() if waiting else ():
        entry = row.entry(0)
        effects = [entry.fund] if entry.type == Type.SPLIT else _effects(entry)
        if row.line.pending is Pending.SIDE:
            effects += _effects(entry._replace(type=_TRADES[entry.type == Type.BUY]))
        later = range(LEGS_WITHIN + 1 if entry.type == Type.EXCHANGE else 1)
        # Two ids that differ are two transactions, but each side of an exchange has its own.
        own_id = row.transaction.external_id if entry.type != Type.EXCHANGE else ""
        sides = 0
        for effect in effects:
            twins = (
                place
                for days in later
                for place in waiting.get((entry.date + timedelta(days), effect), ())
                if (place, effect) not in used and _may_be(entry, spare[place])
                if not (own_id and ids[place]) or _row_id(own_id) == _row_id(ids[place])
            )
            if (twin := next(twins, None)) is not None:
                used.add((twin, effect))
                found.setdefault(at, []).append(twin)
                sides += 1
        if entry.type == Type.EXCHANGE and sides == 1:
            halved.append(at)
    return found, halved


def _row_id(external_id: str) -> str:
    """Without the type that marks a row's further transactions."""
    return re.sub(r":[a-z_]+\d*$", "", external_id)


def _effects(entry: Entry) -> list[Hashable]:
    if entry.type in _RECEIPTS:
        return [(entry.fund, entry.amount, entry.currency)]
    effects: list[Hashable] = []
    if entry.type in INCOMING or entry.type in OUTGOING:
        effects.append((entry.fund, entry.type in INCOMING, entry.units))
    if entry.to_fund is not None:
        effects.append((entry.to_fund, True, entry.to_units))
    return effects


def _may_be(new: Entry, stored: Entry) -> bool:
    kinds = {new.type, stored.type}
    if Type.SPLIT in kinds:
        return True
    if new.type in _RECEIPTS:
        return len(kinds) == 2 and bool(kinds & {Type.REFUND, Type.RETURN_OF_CAPITAL})
    if kinds <= TRANSFERS:
        # The same units at another price: once their cost, and once their value.
        return new.price != stored.price
    if kinds <= set(_TRADES):
        return not (new.price or stored.price)
    paid = [one for one in (new, stored) if one.type in _TRADES and one.price]
    if Type.SPIN_OFF in kinds:
        return not paid
    if Type.EXCHANGE in kinds:
        return not paid or new.date == stored.date
    # A trade against a transfer: a write-off, or a takeover for cash.
    return not paid or new.price == stored.price or (new.type == Type.SELL and not stored.price)
