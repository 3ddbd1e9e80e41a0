"""The ways in which one trade's figures add up: units × price × rate ± charges = total."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from portfolios.domain.ledger import ZERO
from portfolios.readers.statements.figures import (
    CENTS,
    CONTRACT,
    ONE,
    PER_100,
    Money,
    in_pounds,
    same_currency,
)
from portfolios.readers.statements.records import Record

# A stated rate may be the market's, a little off the one that was dealt at.
SPREAD = Decimal("0.003")
_DEAREST_TRADE = Decimal(30)
SCALES = {
    ONE: "",
    PER_100: "the total shows that the price is in pence or per 100 of face value.",
    CONTRACT: "the total shows that a unit is a contract for 100, and it is priced as one.",
    Decimal(10): "the total shows that a unit is a contract for 10, and it is priced as one.",
}


class Sum(NamedTuple):
    """One way to read a trade. Its money is in the currency of the total."""

    scale: Decimal
    # Units of the total's currency for one of the price's.
    rate: Decimal
    # Units × price, and the charges that are in either currency.
    worth: Decimal
    charged: Decimal
    # Whether the charges are in the total.
    net: bool
    # What the total holds besides. It is positive if it is a cost to the investor.
    gap: Decimal
    # How far the rounding of the figures can move the sum.
    slack: Decimal

    @property
    def holds(self) -> bool:
        return abs(self.gap) <= self.slack

    @property
    def exact(self) -> bool:
        return abs(self.gap) <= CENTS

    @property
    def may_be_commission(self) -> bool:
        """A flat one is a round figure, which the effect of a second currency seldom is."""
        cents = round(self.gap * 100)
        is_flat = (cents % 5 == 0 or cents % 100 == 99) and self.gap <= min(
            self.worth / 4, _DEAREST_TRADE
        )
        return self.gap > 0 and (is_flat or self.gap <= self.worth / 50)


def sums_of(record: Record, side: int, *, as_written: bool = False) -> list[Sum]:
    """Those that hold at the first scale and rate at which any does, or else all at the nearest."""
    tried: list[list[Sum]] = []
    scales = list(dict.fromkeys(filter(None, (record.multiplier, *SCALES))))
    for scale in scales[:1] if as_written else scales:
        for rate in [ONE] if as_written else rates_of(record):
            found = list(_sums(record, side, scale, rate))
            if holding := [one for one in found if one.holds]:
                return holding
            tried += [found] if found else []
    return min(tried, key=lambda found: min(abs(one.gap) for one in found), default=[])


def likeliest(sums: list[Sum]) -> list[Sum]:
    """Those that are exact. With a rate none may be, but some may be far nearer than the rest."""
    least = min((abs(one.gap) for one in sums), default=ZERO)
    if least <= CENTS:
        return [one for one in sums if one.exact]
    return [one for one in sums if one.rate == 1 or not one.holds or abs(one.gap) <= 4 * least]


def rates_of(record: Record) -> list[Decimal]:
    """The row's rates, either way up. 1 comes first, unless two currencies are named."""
    stated = [rate for rate in record.rates if rate > 0]
    if record.price and record.price.currency == "GBX":
        stated += [rate * shift for rate in stated for shift in (Decimal("0.01"), 100)]
    rates = [each for rate in stated for each in (rate, 1 / rate)]
    return list(dict.fromkeys([*rates, ONE] if is_foreign(record) else [ONE, *rates]))


def is_foreign(record: Record) -> bool:
    price, total = (
        in_pounds(money).currency if money else "" for money in (record.price, record.total)
    )
    return not same_currency(price, total)


def in_either(record: Record, charge: Money) -> bool:
    """Whether a charge is in the currency of the price or of the total, and not in a third."""
    stated = filter(None, (record.price, record.total))
    return any(same_currency(in_pounds(charge).currency, in_pounds(m).currency) for m in stated)


def _sums(record: Record, side: int, scale: Decimal, rate: Decimal) -> Iterator[Sum]:
    if not (record.units and record.price and record.price.value and record.cash and record.total):
        return
    units, price, total = abs(record.units), in_pounds(record.price), in_pounds(record.total)
    worth, paid = units * abs(price.value) * scale * rate, abs(total.value)
    slack = CENTS + _rounding(units, abs(price.value)) * scale * rate + worth * SPREAD * (rate != 1)
    # Yen have no cents.
    slack += paid >= 10_000 and paid.as_tuple().exponent == 0
    accrued = abs(record.accrued_interest.value) if record.accrued_interest else ZERO
    listed = [(in_pounds(c), 1) for c in record.fees + record.taxes if in_either(record, c)]
    listed += [(in_pounds(c), -1) for c in record.refunds if in_either(record, c)]
    plain = sum((abs(c.value) * sign for c, sign in listed), ZERO)
    as_named = plain + (rate - 1) * sum(
        abs(c.value) * sign for c, sign in listed if c.currency not in ("", total.currency)
    )
    for charged in dict.fromkeys((as_named, plain, plain * rate)):
        if side < 0 and total.value < 0 and charged > worth:
            paid = total.value
        for interest in dict.fromkeys((accrued * rate, ZERO)):
            gap = side * (paid - interest - worth)
            yield Sum(scale, rate, worth, charged, True, gap - charged, slack)
            if charged and charged == as_named:
                yield Sum(scale, rate, worth, charged, False, gap, slack)


def _rounding(units: Decimal, price: Decimal) -> Decimal:
    """How far the rounding of units and price, as written, can move their product."""
    price_step = min(Decimal("0.01"), ONE.scaleb(int(price.as_tuple().exponent)))
    places = int(units.normalize().as_tuple().exponent)
    units_step = ONE.scaleb(min(places, -3)) if places < 0 else ZERO
    return min(units * price_step + price * units_step, units * price / 50) / 2
