"""Which rows of a statement a ledger has already.

Each stored transaction stands for at most one row, so three identical fills stay three.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from itertools import count
from typing import NamedTuple

from portfolios.domain.display import counted
from portfolios.domain.ledger import SAME_SPLIT_WITHIN, Entry, Type
from portfolios.domain.notes import Note
from portfolios.services.statements.other_types import pair_other_types
from portfolios.services.statements.plan import Row

# Fills of one order may share its id, but a ledger takes an id once. The later ones get this.
_REPEAT = re.compile(r"~\d+$")


class Item(NamedTuple):
    entry: Entry
    external_id: str

    @property
    def reference(self) -> str:
        return _REPEAT.sub("", self.external_id)


def mark_known(rows: Sequence[Row], stored: Sequence[Item]) -> list[Note]:
    """Mark the rows that are stored, and give each of the others an id that is free, or none."""
    new = {at: Item(row.entry(0), row.transaction.external_id) for at, row in enumerate(rows)}
    spare = dict(enumerate(stored))
    _pair(new, spare, lambda item: (item.reference, _exact(item)))
    changed = _pair_by_id(new, spare)
    for key in (_exact, _to_the_cent):
        # Two ids that differ are two transactions, so one side must be without.
        _pair(new, spare, key, lambda item: not item.external_id)
        _pair(new, spare, key, new_if=lambda item: not item.external_id)
    _pair_splits(new, stored)
    retyped, halved = pair_other_types(
        {at: rows[at] for at in new},
        {at: item.entry for at, item in spare.items()},
        {at: item.reference for at, item in spare.items()},
    )
    for at, places in retyped.items():
        del new[at]
        for place in places:
            spare.pop(place, None)

    taken = {item.external_id for item in stored}
    numbers: dict[str, count] = defaultdict(lambda: count(2))
    for at, row in enumerate(rows):
        row.known = at not in new
        if not row.known and (given := row.transaction.external_id):
            while row.transaction.external_id in taken:
                row.transaction.external_id = f"{given[:190]}~{next(numbers[given])}"
            taken.add(row.transaction.external_id)

    alike = sorted(_pair(new, spare, _roughly) + _pair(new, spare, _but_for_the_fund))
    notes = []
    if changed:
        message = "have the id of a stored transaction but other figures. The stored ones are kept"
        notes.append(_note("differs_from_stored", message, [rows[at] for at in changed]))
    if retyped:
        message = (
            "are in the ledger under another type or price, such as a merger as two transfers. "
            "The stored ones are kept: delete them and import again to have the file's"
        )
        notes.append(_note("stored_as_other_type", message, [rows[at] for at in retyped]))
    if halved:
        message = "are exchanges of which the ledger has only one side. Nothing is added: check it"
        notes.append(_note("differs_from_stored", message, [rows[at] for at in halved]))
    if alike:
        message = (
            "look like stored transactions, with another price, id or fund. They are added, "
            "so check that they are not the same ones"
        )
        notes.append(_note("possible_duplicates", message, [rows[at] for at in alike]))
    return notes


def _roughly(item: Item) -> Hashable:
    entry = item.entry
    money = entry.amount and (entry.amount, entry.currency)
    received = entry.to_fund, entry.to_units, entry.to_currency
    return entry.date, entry.type, entry.fund, entry.units, money, received


def _exact(item: Item) -> Hashable:
    return _roughly(item), item.entry.price


def _to_the_cent(item: Item) -> Hashable:
    """One export states the price, and another the total from which it is worked out."""
    units, price = item.entry.units, item.entry.price
    return _roughly(item), units and price and f"{units * price:.2f}"


def _but_for_the_fund(item: Item) -> Hashable:
    """One export names a security by its ticker, and another by its ISIN."""
    return _to_the_cent(item._replace(entry=item.entry._replace(fund=None, to_fund=None)))


def _pair(
    new: dict[int, Item],
    spare: dict[int, Item],
    key: Callable[[Item], Hashable],
    spare_if: Callable[[Item], bool] = bool,
    new_if: Callable[[Item], bool] = bool,
) -> list[int]:
    """Take the pairs with equal keys out of both, and return the places of the new ones."""
    waiting: dict[Hashable, deque[int]] = defaultdict(deque)
    for at, item in spare.items() if new else ():
        if spare_if(item):
            waiting[key(item)].append(at)
    paired = []
    for at, item in list(new.items()) if waiting else ():
        if new_if(item) and (twins := waiting.get(key(item))):
            del new[at], spare[twins.popleft()]
            paired.append(at)
    return paired


def _pair_by_id(new: dict[int, Item], spare: dict[int, Item]) -> list[int]:
    """An id outlasts a correction. It takes some likeness too, since brokers' ids can clash."""
    places = {item.external_id: at for at, item in spare.items() if item.external_id}
    paired = []
    for at, item in list(new.items()):
        if twin := spare.get(place := places.get(item.external_id, -1)):
            ours, theirs = item.entry, twin.entry
            size = (ours.units, ours.amount) == (theirs.units, theirs.amount)
            if size + (ours.date == theirs.date) + (ours.fund == theirs.fund) >= 2:
                del new[at], spare[place]
                paired.append(at)
    return paired


def _pair_splits(new: dict[int, Item], stored: Sequence[Item]) -> None:
    """A split happens once, however many accounts report it and on whichever days."""
    splits = [item.entry for item in stored if item.entry.type == Type.SPLIT]
    for at, (entry, _) in list(new.items()):
        if entry.type == Type.SPLIT and any(
            one.fund == entry.fund and abs(one.date - entry.date).days <= SAME_SPLIT_WITHIN
            for one in splits
        ):
            del new[at]


def _note(code: str, message: str, rows: list[Row]) -> Note:
    lines = ", ".join(str(row.line.line) for row in rows[:10]) + (", …" if rows[10:] else "")
    return Note(code, f"Some rows {message} ({counted(len(rows), 'row')}: line {lines}).")
