"""Whether figures agree, as far as their rounding lets one tell."""

from collections.abc import Iterable
from decimal import Decimal

from portfolios.domain.ledger import ZERO
from portfolios.readers.statements.figures import CENTS, ONE, PER_100
from portfolios.readers.statements.sources.source import Contradicted


def slack(units: Decimal, price: Decimal, scale: Decimal) -> Decimal:
    """How far a product can be from its total. Brokers cut prices short as well as round them."""
    price_step = min(PER_100, ONE.scaleb(int(price.as_tuple().exponent)))
    places = int(units.normalize().as_tuple().exponent)
    units_step = ONE.scaleb(min(places, -2)) if places < 0 else ZERO
    return CENTS + (abs(units) * price_step + abs(price) * units_step) * scale


def scale_of(
    units: Decimal, price: Decimal, total: Decimal, scales: Iterable[Decimal]
) -> Decimal | None:
    """The first scale at which units × price is the total, signs aside."""
    for scale in scales:
        if abs(abs(units * price * scale) - abs(total)) <= slack(units, price, scale):
            return scale
    return None


def proven_scale(
    units: Decimal, price: Decimal, value: Decimal, scales: Iterable[Decimal]
) -> Decimal:
    if (scale := scale_of(units, price, value, scales)) is None:
        raise Contradicted("Its units × price is not its value.")
    return scale


def distance(one: Decimal, other: Decimal) -> Decimal:
    """By what factor two figures differ, neither of which is zero."""
    return max(abs(one / other), abs(other / one))
