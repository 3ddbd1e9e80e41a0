"""What a portfolio holds today, and the trades that lead from there to other weights."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils import timezone

from analytics.core.ledger.positions import Position
from analytics.core.ledger.rates import Rate, exact
from analytics.inputs.options import Options
from analytics.inputs.sources import AllocationSource
from analytics.inputs.study import Study
from analytics.reports.performance import performance
from portfolios.domain.display import listed, number, percent
from portfolios.domain.ledger import ZERO
from portfolios.domain.notes import Note
from portfolios.domain.periods import Kind, as_days
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series

CENT = Decimal("0.01")
UNIT_PLACES = Decimal("0.000001")


@dataclass(frozen=True)
class Stakes:
    """Weights by fund, which add up to one. The rest is known only for a ledger."""

    weights: dict[int, float]
    positions: dict[int, Position] = field(default_factory=dict)
    invested: Decimal | None = None
    cash: Decimal | None = None
    valued_on: date | None = None
    notes: list[Note] = field(default_factory=list)


def stakes_of(study: Study) -> Stakes:
    """An allocation's latest set of weights, or a ledger's positions at their last prices."""
    if not isinstance(study.source, AllocationSource):
        return _ledger_stakes(study)
    if not study.members:
        raise Unanswerable("no_holdings", f"{study.subject.name} has no holdings yet.")
    latest = study.source.weights[-1][2]
    weights = {fund: weight for fund, weight, since in study.source.weights if since == latest}
    total = sum(weights.values())
    return Stakes({fund: weight / total for fund, weight in weights.items()})


def _ledger_stakes(study: Study) -> Stakes:
    # The period chosen is for measuring the funds. Trades start from what is held today.
    money = performance(study.but(options=Options()))
    measurable = {one.pk for one in study.members if one.count}
    held = [one for one in money.positions if one.units > 0]
    values = {one.fund: one.value for one in held if one.value and one.fund in measurable}
    if not values:
        detail = f"{money.name} holds no fund that has prices, so there is nothing to reweigh."
        raise Unanswerable("nothing_held", detail)
    invested = sum(values.values(), ZERO)
    notes = [note for note in money.notes if note.code in ("stale_price", "stale_exchange_rate")]
    if unknown := [one.name for one in held if one.fund not in values]:
        message = f"Left out of the weights and the figures, for lack of data: {listed(unknown)}."
        notes.append(Note("holding_left_out", message))
    shorts = [one.name for one in money.positions if one.units < 0]
    if owed := shorts + ["the loan"] * bool(money.cash and money.cash <= -CENT):
        message = f"Left out of the weights and the figures, with their risk: {listed(owed)}."
        notes.append(Note("borrowing_left_out", message))
    elif money.cash and money.cash >= CENT:
        message = (
            f"Cash of {number(money.cash)} {money.currency} stays as it is, outside the weights. "
            "Counting it, beta and alpha are about "
            f"{percent(invested / (invested + money.cash), 0)} of those shown."
        )
        notes.append(Note("cash_left_out", message))
    return Stakes(
        weights={fund: float(value / invested) for fund, value in values.items()},
        positions={one.fund: one for one in held if one.fund in values},
        invested=invested,
        cash=money.cash,
        valued_on=money.end,
        notes=notes,
    )


def trade(
    study: Study, stakes: Stakes, fund: Series, weight: float
) -> tuple[Decimal | None, Decimal | None]:
    """The money and the units to buy (negative: to sell) for that weight. None where unknown."""
    if stakes.invested is None:
        return None, None
    position = stakes.positions.get(fund.pk)
    value = (position and position.value) or ZERO
    money = stakes.invested * exact(weight) - value
    if position and not weight:
        return money.quantize(CENT), -position.units
    if not money.quantize(CENT):
        return ZERO, ZERO
    price = value / position.units if position else _last_price(study, fund)
    return money.quantize(CENT), (money / price).quantize(UNIT_PLACES) if price else None


def _last_price(study: Study, fund: Series) -> Decimal | None:
    """In the portfolio's currency. A fund that is stored as returns has none."""
    loaded = study.loader.load(fund)
    if loaded.kind is not Kind.PRICE:
        return None
    quotes = study.source.market.quotes(fund.currency, study.currency, fund.name)
    rate = Rate(fund.currency, quotes, as_days([timezone.localdate()]))
    return exact(loaded.rows.value[-1]) * rate.on(0)
