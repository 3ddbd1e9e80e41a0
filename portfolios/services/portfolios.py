import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.models import Holding, Portfolio
from portfolios.models.fields import INVESTABLE, reference_fault
from portfolios.services import quotas
from portfolios.services.errors import BadRows

MAX_HOLDINGS = 1000
# Lets three weights of 0.333333 pass.
WEIGHT_TOLERANCE = 1.5e-6


@transaction.atomic
def save_portfolio(
    portfolio: Portfolio,
    holdings: Sequence[Holding] | None = None,
    members: Sequence[Portfolio] | None = None,
) -> Portfolio:
    """Store a portfolio. `holdings`, unsaved, and `members` replace all it has, unless None."""
    if portfolio.pk and not Portfolio.objects.select_for_update().filter(pk=portfolio.pk):
        raise ValidationError(f"{portfolio.name} has been deleted.")
    portfolio.full_clean()
    if not portfolio.pk:
        quotas.PORTFOLIOS.check(Portfolio.objects.filter(owner=portfolio.owner_id))
    if holdings and portfolio.has_money:
        raise ValidationError({"holdings": f"A {portfolio.kind} has transactions, not weights."})
    if members:
        check_members(portfolio, members)
    if holdings is not None:
        check_holdings(holdings, portfolio.owner_id)
    portfolio.save()
    if members is not None:
        portfolio.members.set(members)
    if holdings is not None:
        portfolio.holdings.all().delete()
        Holding.objects.bulk_create(
            Holding(portfolio=portfolio, fund=one.fund, weight=one.weight, since=one.since)
            for one in holdings
        )
    return portfolio


def delete_portfolio(portfolio: Portfolio) -> None:
    portfolio.delete()


def check_members(group: Portfolio, members: Sequence[Portfolio]) -> None:
    if not group.is_group:
        raise ValidationError({"members": "Only a group has members."})
    for member in members:
        if member.owner_id != group.owner_id:
            raise ValidationError({"members": "A group can hold only its owner's own ledgers."})
        if not member.is_ledger or member == group:
            raise ValidationError({"members": f"{member.name} is not a ledger."})


def check_holdings(holdings: Sequence[Holding], owner_id: int) -> None:
    if len(holdings) > MAX_HOLDINGS:
        raise ValidationError({"holdings": f"A portfolio can have {MAX_HOLDINGS:,} weights."})
    faults = []
    sets: dict[date | None, dict[int, float]] = defaultdict(dict)
    for position, holding in enumerate(holdings):
        if fault := reference_fault(holding.fund, INVESTABLE, owner_id):
            faults.append((position, "fund", fault))
        elif holding.fund.pk in sets[holding.since]:
            faults.append((position, "fund", f"{holding.fund.name} is listed twice."))
        if not 0 <= holding.weight <= 1:
            faults.append((position, "weight", "A weight lies between 0% and 100%."))
        sets[holding.since][holding.fund.pk] = holding.weight
    if faults:
        raise BadRows("holdings", faults)

    misses = [
        miss for since, weights in sets.items() if (miss := weights_miss(weights.values(), since))
    ]
    if misses:
        raise ValidationError({"holdings": list(misses)})


def weights_miss(weights: Iterable[float], since: date | None = None) -> str | None:
    if abs((total := math.fsum(weights)) - 1) <= WEIGHT_TOLERANCE:
        return None
    return f"The weights{f' from {since}' if since else ''} add up to {total * 100:.8g}%, not 100%."
