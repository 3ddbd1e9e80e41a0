"""What a portfolio holds: by holding, category, currency and account."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone

from analytics.core.breakdown import Slice, merged
from analytics.inputs.caching import digest
from analytics.inputs.options import Options
from analytics.inputs.sources import AllocationSource
from analytics.inputs.study import Study
from analytics.reports.performance import money_key
from analytics.reports.performance.own_notes import is_doubtful, value_alone
from portfolios.domain.currencies import major_unit
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Series

CASH, UNCATEGORIZED = "Cash", "No category"
# The others concern past returns, and not what is held.
RELEVANT_NOTES = {"missing_prices", "no_price", "stale_price", "stale_exchange_rate", "simulated"}
RELEVANT_NOTES |= {"missing_exchange_rate", "price_mismatch", "split_mismatch", "quoted_per_100"}


@dataclass(frozen=True)
class HoldingSlice:
    """`fund` is null for cash. `currency` is the one it is quoted in; `value` is converted."""

    fund: int | None
    name: str
    symbol: str
    category: str
    currency: str
    value: Decimal | None
    weight: float | None


@dataclass(frozen=True)
class Allocation:
    """At the close of `end`. An allocation gives its target weights, without money."""

    name: str
    currency: str
    end: date
    value: Decimal | None
    doubtful: bool
    holdings: list[HoldingSlice]
    categories: list[Slice]
    currencies: list[Slice]
    accounts: list[Slice]  # of a group
    notes: list[Note]


def allocation_key(study: Study) -> str:
    if not isinstance(study.source, AllocationSource):
        return digest("allocation", money_key(_to_its_end(study)))
    revisions = [one.revision for one in (study.subject, *study.members)]
    return digest("allocation", revisions, study.source.state, _day(study))


def allocation(study: Study) -> Allocation:
    """Not cached: it only rearranges a ledger's positions, which are."""
    if isinstance(study.source, AllocationSource):
        return _report(study, _day(study), None, _targets(study, study.source), [], [])
    money, notes = value_alone(_to_its_end(study))
    funds = {one.pk: one for one in study.members}
    held = [_held(funds[one.fund], one.value, one.weight) for one in money.positions if one.units]
    for one in money.cash_balances:
        name = f"{'Owed' if one.amount < 0 else CASH} in {one.currency}"
        weight = float(one.value / money.value) if money.value > 0 else None
        held.append(HoldingSlice(None, name, "", CASH, one.currency, one.value, weight))
    accounts = [Slice(one.name, one.value, one.weight) for one in money.accounts if one.value]
    accounts.sort(key=lambda one: -(one.value or 0))
    notes = [note for note in notes if note.code in RELEVANT_NOTES]
    return _report(study, money.end, money.value, held, accounts, notes)


def _to_its_end(study: Study) -> Study:
    """What is held does not depend on when the period began."""
    return study.but(options=Options(end=study.options.end))


def _day(study: Study) -> date:
    return study.options.end or timezone.localdate()


def _targets(study: Study, source: AllocationSource) -> list[HoldingSlice]:
    """The set of weights in force."""
    if not study.members:
        raise Unanswerable("no_holdings", f"{study.subject.name} has no holdings yet.")
    begun = [since for *_, since in source.weights if not since or since <= _day(study)]
    if not begun:
        detail = f"The first weights of {study.subject.name} are from {source.weights[0][2]}."
        raise Unanswerable("no_common_period", detail)
    funds = {one.pk: one for one in study.members}
    return [_held(funds[pk], None, w) for pk, w, since in source.weights if since == begun[-1]]


def _held(fund: Series, value: Decimal | None, weight: float | None) -> HoldingSlice:
    described = fund.name, fund.symbol, fund.category or UNCATEGORIZED, major_unit(fund.currency)
    return HoldingSlice(fund.pk, *described, value, weight)


def _report(
    study: Study,
    end: date,
    value: Decimal | None,
    held: list[HoldingSlice],
    accounts: list[Slice],
    notes: list[Note],
) -> Allocation:
    return Allocation(
        name=study.subject.name,
        currency=study.currency,
        end=end,
        value=value,
        doubtful=is_doubtful(notes),
        holdings=sorted(held, key=lambda one: (-(one.value or one.weight or 0), one.name)),
        categories=merged(Slice(one.category, one.value, one.weight) for one in held),
        currencies=merged(Slice(one.currency, one.value, one.weight) for one in held),
        accounts=accounts,
        notes=notes,
    )
