"""Cash that has a row of its own, perhaps days away from the units that it was paid for."""

from collections import defaultdict
from collections.abc import Hashable

from portfolios.domain.ledger import Type
from portfolios.readers.statements.records import Record
from portfolios.readers.statements.vocabulary import says_fraction

# Fractions are sold on the market before they are paid out, which can take weeks.
CASH_WITHIN = 31


def lacks_proceeds(record: Record) -> bool:
    """A sale or redemption that gives its units, and nothing that they brought in."""
    priced = record.cash or (record.price and record.price.value)
    return record.meaning is Type.SELL and record.moves_units and not priced


def cash_for(events: list[tuple[Record, ...]], records: list[Record]) -> dict[Record, list[Record]]:
    """The rows of cash for each event, by its first row, which is the one that gives units up."""
    places: dict[Hashable, list[Record]] = defaultdict(list)
    for legs in events:
        out = legs[0]
        if out.meaning in (Type.EXCHANGE, Type.SELL):
            for label in {leg.label for leg in legs}:
                places[out.account, label].append(out)
        if out.meaning is Type.EXCHANGE:
            places[out.account, out.date].append(out)
    paired = {legs[0] for legs in events if len(legs) > 1}
    owed: dict[Record, list[Record]] = defaultdict(list)
    for row in filter(_is_cash_row, records) if places else ():
        gaps = {out: abs(out.date - row.date).days for out in places[row.account, row.label]}
        if row.meaning is Type.RETURN_OF_CAPITAL:
            # Cash for a fraction is never all that the units brought.
            gaps = {out: gap for out, gap in gaps.items() if out in paired}
        least = min([CASH_WITHIN, *gaps.values()])
        found = [out for out, gap in gaps.items() if gap == least]
        if not found and row.meaning is Type.EXCHANGE:
            found = places[row.account, row.date]
        if len(found) == 1:
            owed[found[0]].append(row)
    return owed


def _is_cash_row(record: Record) -> bool:
    if record.meaning is Type.RETURN_OF_CAPITAL:
        return record.cash > 0 and says_fraction(record.text)
    return record.cash > 0 and record.meaning in (Type.EXCHANGE, Type.SELL) and not record.units
