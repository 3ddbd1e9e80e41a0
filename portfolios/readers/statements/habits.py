"""What one table's rows show of the way that it writes amounts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from portfolios.domain.ledger import CHARGES, INCOME, Type
from portfolios.readers.statements.checks.sums import Sum, likeliest, sums_of
from portfolios.readers.statements.columns.roles import Columns
from portfolios.readers.statements.figures import CENTS, summed
from portfolios.readers.statements.records import Record

OUTFLOWS = {*CHARGES, Type.WITHDRAWAL}


@dataclass(frozen=True)
class Habits:
    # Money that leaves the account is negative.
    signed: bool
    # Fees and taxes are already in the amount. None if nothing shows it.
    net: bool | None
    # Sales have negative units, so the sign can stand in for a missing type.
    sales_are_negative: bool
    # No units are negative, but the amounts of some purchases are.
    side_in_amount: bool
    # A header calls the price or the amount a cost.
    at_cost: bool
    # Some trade has a charge beside it, so those that have none had none.
    lists_charges: bool
    # The securities with a trade whose total no charge could explain. A second currency may.
    astray: frozenset[str]


def habits_of(records: list[Record], columns: Columns) -> Habits:
    paid = [r.cash < 0 for r in records if r.meaning in OUTFLOWS and r.cash]
    bought = [r.cash < 0 for r in records if r.meaning is Type.BUY and r.total]
    signed = any(any(signs) and 2 * sum(signs) >= len(signs) for signs in (paid, bought))
    signed |= any(paid) and not bought and any(r.meaning is Type.TAX for r in records)
    trades = [r for r in records if r.meaning in (Type.BUY, Type.SELL)]
    charged = [r for r in trades if r.fees or r.taxes]
    votes = sum(map(_vote, charged[:500])) or _votes_of_balances(records)
    counted = [(r.units, r.cash) for r in records if r.units and r.total]
    return Habits(
        signed=signed,
        net=votes > 0 if votes else columns.is_net() or columns.holds_taxes or None,
        sales_are_negative=all(r.units < 0 for r in records if r.meaning is Type.SELL and r.units),
        side_in_amount=all(u > 0 for u, _ in counted) and any(cash < 0 for _, cash in counted),
        at_cost=any("cost" in columns.headers[at].lower() for at in columns.all("price", "amount")),
        lists_charges=bool(charged),
        astray=frozenset(() if charged else _astray(trades)),
    )


def set_refunds_apart(records: list[Record]) -> None:
    """Charges are written all positive or all negative, so one of the other sign is repaid."""
    trades = [record for record in records if record.meaning in (Type.BUY, Type.SELL, *INCOME)]
    signs = [charge.value > 0 for record in trades for charge in record.fees + record.taxes]
    if len(signs) < 3 or len(signs) / 3 < sum(signs) < 2 * len(signs) / 3:
        return
    usual = 2 * sum(signs) > len(signs)
    for record in trades:
        record.refunds = [c for c in record.fees + record.taxes if (c.value > 0) != usual]
        if record.refunds:
            record.fees = [charge for charge in record.fees if charge not in record.refunds]
            record.taxes = [charge for charge in record.taxes if charge not in record.refunds]


def _sums(trade: Record) -> list[Sum]:
    return sums_of(trade, 1 if trade.meaning is Type.BUY else -1)


def _astray(trades: list[Record]) -> Iterator[str]:
    found = [(trade.label, one) for trade in trades for one in _sums(trade)[:1]]
    gaps = Counter(round(one.gap, 1) for _, one in found)
    for label, one in found:
        # A commission that is large for its trade is a flat one, and so comes again.
        stands_alone = one.gap > one.worth / 50 and gaps[round(one.gap, 1)] == 1 < len(found)
        if not one.holds and (stands_alone or not one.may_be_commission):
            yield label


def _vote(trade: Record) -> int:
    """1 if it adds up only with its charges in the total, and -1 if only without."""
    best = likeliest([one for one in _sums(trade) if one.holds])
    return any(one.net for one in best) - any(not one.net for one in best)


def _votes_of_balances(records: list[Record]) -> int:
    votes = 0
    for before, record in pairwise(records):
        if before.balance and record.balance and (fee := summed(record.fees + record.taxes, "")):
            gap = abs(abs(record.balance.value - before.balance.value) - abs(record.cash))
            votes += (gap <= CENTS) - (abs(gap - fee) <= CENTS)
    return votes
