"""A transaction as lists and messages show it."""

from decimal import Context, Decimal, localcontext

from portfolios.domain import ledger
from portfolios.domain.display import number, plain
from portfolios.domain.ledger import ZERO
from portfolios.models import Transaction

# For these a fee adds to what is paid. For the rest it comes out of what is received.
PAID = ledger.ACQUISITIONS | ledger.CHARGES | ledger.PAYMENTS


def total_of(one: Transaction) -> Decimal | None:
    """What was paid or received, with its fee. None for a split, or a transfer without a price."""
    with localcontext(Context(prec=60)):
        gross = one.amount
        if one.units is not None and one.price is not None:
            gross = one.units * one.price
        if gross is None:
            return None
        fee = one.fee or ZERO
        return ledger.rounded(gross + fee if one.type in PAID else gross - fee)


def exact_text(value: Decimal | None, least_places: int = 0) -> str:
    """Grouped in thousands, with every place that it has."""
    if value is None:
        return ""
    places = max(len(plain(value).partition(".")[2]), least_places)
    return number(value, places)


def ratio_text(ratio: Decimal) -> str:
    fraction = ledger.exact_ratio(ratio)
    if fraction.numerator > 100:
        return f"{plain(ratio)}-for-1"
    return f"{fraction.numerator}-for-{fraction.denominator}"


def describe(one: Transaction) -> str:
    """Such as `Buy on 2024-01-02, World fund, 3 units at 431.10 USD`."""
    parts = [f"{one.get_type_display()} on {one.date}"]
    if one.fund:
        parts.append(one.fund.name)
    if one.ratio is not None:
        parts.append(ratio_text(one.ratio))
    if one.units is not None:
        price = "" if one.price is None else f" at {exact_text(one.price, 2)} {one.currency}"
        parts.append(f"{exact_text(one.units)} unit{'' if one.units == 1 else 's'}{price}")
    if one.amount is not None:
        parts.append(f"{exact_text(one.amount, 2)} {one.currency}")
    if one.fee:
        parts.append(f"fee {exact_text(one.fee, 2)} {one.currency}")
    return ", ".join(parts)
