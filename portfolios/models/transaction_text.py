"""A transaction as lists and messages show it."""

from decimal import Context, Decimal, localcontext

from portfolios.domain import ledger
from portfolios.domain.display import number, plain
from portfolios.domain.ledger import ZERO, Type
from portfolios.models import Series, Transaction
from portfolios.models.transactions import DEAREST_BOND

# For these a fee adds to what is paid. For the rest it comes out of what is received.
PAID = ledger.ACQUISITIONS | ledger.CHARGES | ledger.PAYMENTS | {Type.CONVERSION}


def total_of(one: Transaction) -> Decimal | None:
    """What was paid or received, with its fee, or what a transfer in cost. Else None."""
    with localcontext(Context(prec=60)):
        gross = one.amount
        if one.type != Type.EXCHANGE and one.units is not None and one.price is not None:
            gross = one.units * one.price
        if gross is None or one.type == Type.TRANSFER_OUT:
            return None
        fee = one.fee or ZERO
        return ledger.rounded(gross + fee if one.type in PAID else gross - fee)


def quote_of(one: Transaction) -> Decimal | None:
    """A bond's price for 100 of face value. None for any other."""
    if one.price is None or not (one.fund and one.fund.per_100):
        return None
    return one.price.scaleb(2)


def price_to_edit(one: Transaction) -> Decimal | None:
    """A bond's quote, unless that is so low that saving it would read it as a price for 1."""
    quote = quote_of(one)
    return quote if quote and quote > DEAREST_BOND else one.price


def price_text(one: Transaction) -> str:
    quote = quote_of(one)
    return exact_text(one.price, 2) if quote is None else f"{exact_text(quote, 2)}%"


def type_text(one: Transaction) -> str:
    return "Short sale" if one.short else one.get_type_display()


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


def quantity_text(fund: Series | None, units: Decimal | None) -> str:
    noun = "face value" if fund and fund.per_100 else "unit" if units == 1 else "units"
    return f"{exact_text(units)} {noun}"


def share_text(one: Transaction) -> str:
    return "" if one.cost_share is None else f"{plain(one.cost_share.scaleb(2))}% of the cost"


def describe(one: Transaction) -> str:
    """Such as `Buy on 2024-01-02, World fund, 3 units at 431.10 USD`."""
    parts = [f"{type_text(one)} on {one.date}"]
    if one.fund:
        parts.append(one.fund.name)
    if one.ratio is not None:
        parts.append(ratio_text(one.ratio))
    if one.units is not None:
        parts.append(quantity_text(one.fund, one.units) + _at_price(one))
    if one.to_fund:
        verb = "for" if one.type == Type.EXCHANGE else "giving"
        parts.append(f"{verb} {quantity_text(one.to_fund, one.to_units)} of {one.to_fund.name}")
    if one.cost_share is not None:
        parts.append(f"with {share_text(one)}")
    if one.amount is not None:
        parts.append(f"{'plus ' if one.to_fund else ''}{exact_text(one.amount, 2)} {one.currency}")
    if one.to_amount is not None:
        parts[-1] += f" into {exact_text(one.to_amount, 2)} {one.to_currency}"
    if one.fee:
        parts.append(f"fee {exact_text(one.fee, 2)} {one.currency}")
    return ", ".join(parts)


def _at_price(one: Transaction) -> str:
    if one.price is None:
        return ""
    at = "at a cost of" if one.type in ledger.TRANSFERS else "at"
    return f" {at} {price_text(one)}{'' if quote_of(one) is None else ' in'} {one.currency}"
