"""A list of holdings as an allocation, at the weights of its values."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from portfolios.access import usable_series
from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.display import listed, percent
from portfolios.domain.ledger import ZERO
from portfolios.domain.notes import Note
from portfolios.models import Role
from portfolios.readers.statements.statement import Holding, Security
from portfolios.services.portfolios import MAX_HOLDINGS, WEIGHT_TOLERANCE
from portfolios.services.statements.plan import Match, Plan, Weight
from portfolios.services.transactions import stored_prices


class _NoWeights(Exception):
    pass


def weigh(plan: Plan, matches: Mapping[Security, Match]) -> None:
    """Fill in the plan's weights, or else its fault."""
    try:
        plan.weights = _weights(plan, matches)
        _check_stored(plan)
    except _NoWeights as reason:
        plan.fault = str(reason)


def _weights(plan: Plan, matches: Mapping[Security, Match]) -> list[Weight]:
    if not plan.is_list:
        raise _NoWeights("Only a list of holdings, without transactions, can become an allocation.")
    held = [
        (one, matches[one.security] if one.security else None) for one in plan.statement.holdings
    ]
    held = [(one, match) for one, match in held if one.units and not (match and match.skip)]
    if unvalued := [match.key for one, match in held if match and one.value is None]:
        raise _NoWeights(f"The list has no value for {listed(unvalued)}. Skip, or use a ledger.")
    rates = _rates(plan, {one.currency for one, _ in held})
    values: dict[int, Decimal] = defaultdict(Decimal)
    funds: dict[int, Match] = {}
    cash = ZERO
    for one, match in held:
        value = _value(one) * rates[one.currency]
        if match and not match.fund.fixed_price:
            values[funds.setdefault(match.number, match).number] += value
        else:
            cash += value
    kept = {number: value for number, value in values.items() if value > 0}
    if not 0 < len(kept) <= MAX_HOLDINGS:
        raise _NoWeights(f"An allocation takes 1 to {MAX_HOLDINGS:,} funds. Use a ledger.")
    total = sum(kept.values())
    if cash:
        message = (
            f"An allocation has no cash, so cash and money-market funds are left out. They are "
            f"worth {percent(cash / total)} of the rest."
        )
        plan.notes.append(Note("cash_left_out", message))
    if short := [funds[number].key for number, value in values.items() if value < 0]:
        message = f"An allocation has no short positions, so it leaves out {listed(short)}."
        plan.notes.append(Note("short_left_out", message))
    weights = [Weight(funds[number], float(value / total)) for number, value in kept.items()]
    return sorted(weights, key=lambda one: -one.weight)


def _value(holding: Holding) -> Decimal:
    return (
        abs(holding.value or ZERO).copy_sign(holding.units) if holding.security else holding.units
    )


def _rates(plan: Plan, currencies: set[str]) -> dict[str, Decimal]:
    """What each is worth in a common currency. One that is not stated is the portfolio's."""
    own = plan.portfolio.currency
    majors = {code: major_unit(code or own) for code in currencies}
    several = len(set(majors.values())) > 1
    return {
        code: (_rate(plan, major, own) if several and major != own else Decimal(1))
        / (100 if code in MINOR_UNITS else 1)
        for code, major in majors.items()
    }


def _rate(plan: Plan, source: str, target: str) -> Decimal:
    owner, pair = plan.portfolio.owner_id, (source, target)
    rates = usable_series(owner).filter(role=Role.FX, base__in=pair, currency__in=pair, count__gt=0)
    if not (rate := owner and rates.order_by("-last_date").first()):
        raise _NoWeights(
            f"The list has values in {source} and {target}, and no {source}/{target} exchange "
            "rate is stored to weigh them by. Add one, or use a ledger."
        )
    latest = Decimal(str(stored_prices([rate.pk])[rate.pk].value[-1]))
    return latest if rate.base == source else 1 / latest


def _check_stored(plan: Plan) -> None:
    """Weights that a user may have set are never replaced."""
    if plan.creates:
        return
    stored = list(plan.portfolio.holdings.values_list("fund", "weight"))
    new = {one.match.number: one.weight for one in plan.weights}
    if len(stored) != len(new) or any(
        abs(new.get(fund, -1) - weight) > WEIGHT_TOLERANCE for fund, weight in stored
    ):
        raise _NoWeights(f"{plan.portfolio} exists, with other weights. Give another name.")
