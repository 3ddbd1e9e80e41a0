"""Every write to a ledger: all or nothing, and never leaving a sale of more than is held."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portfolios.domain import ledger
from portfolios.domain.ledger import Entry, Oversold
from portfolios.domain.notes import Note
from portfolios.domain.payouts import ESTIMATED, pair
from portfolios.domain.periods import Frequency, Kind, as_days
from portfolios.domain.rows import Rows
from portfolios.domain.stray_dates import MOST_STRAYS, stray_dates, stray_note
from portfolios.models import PackedRows, Portfolio, Series, Transaction
from portfolios.services.errors import BadRows

MAX_TRANSACTIONS = 250_000
# Entries that are not stored yet are numbered from here, after all that are.
UNSTORED = 2**62
# A spin-off can stand in for a stored split, so it too can change how many units there are.
RESCALING = (ledger.Type.SPLIT, ledger.Type.SPIN_OFF)


@transaction.atomic
def add_transactions(portfolio: Portfolio, new: Sequence[Transaction]) -> list[Transaction]:
    """Store them in this order. One whose external id is known is passed over.

    Returns those that were added. Raises BadRows, named `transactions`.
    """
    lock_ledger(portfolio)
    for one in new:
        one.portfolio = portfolio
    if faults := [(at, *fault) for at, one in enumerate(new) for fault in one.settle().items()]:
        raise BadRows("transactions", faults)

    stored = portfolio.transactions.order_by()
    seen = set()
    if any(one.external_id for one in new):
        seen = set(stored.exclude(external_id="").values_list("external_id", flat=True))
    fresh: dict[int, Transaction] = {}
    for position, one in enumerate(new):
        if not (one.external_id and one.external_id in seen):
            seen.add(one.external_id)
            fresh[position] = one
    if stored.count() + len(fresh) > MAX_TRANSACTIONS:
        raise ValidationError(f"A ledger can have {MAX_TRANSACTIONS:,} transactions.")

    # A purchase cannot cause an oversale, and must stay possible as the way to mend one.
    lowering = (*ledger.OUTGOING, *RESCALING)
    suspects = {one.fund_id: at for at, one in reversed(fresh.items()) if one.type in lowering}
    entries = [one.entry(UNSTORED + position) for position, one in fresh.items()]
    for fund, oversold in oversales(portfolio, suspects, entries).items():
        # The sale that fails may be a stored one, which a new and earlier one has starved.
        position = oversold.entry.id - UNSTORED
        if position < 0:
            position = suspects[fund.pk]
        field = "ratio" if new[position].ratio else "units" if new[position].units else "fund"
        faults.append((position, field, oversold.describe(fund.name)))
    if faults:
        raise BadRows("transactions", faults)
    added = Transaction.objects.bulk_create(fresh.values(), batch_size=2000) if fresh else []
    _drop_estimates(portfolio, added)
    return added


def _drop_estimates(portfolio: Portfolio, added: Sequence[Transaction]) -> None:
    """A dividend that was worked out gives way to the broker's own, or it would count twice."""
    funds = {one.fund_id for one in added if one.type in ledger.INCOME and one.note != ESTIMATED}
    if not (funds := funds - {None}):
        return
    income = portfolio.transactions.filter(fund__in=funds, type__in=ledger.INCOME)
    estimates = income.filter(note=ESTIMATED)
    for fund, rows in stored_prices(estimates.values_list("fund", flat=True)).items():
        paid = income.filter(fund=fund).exclude(note=ESTIMATED).values_list("date", flat=True)
        ex_dates = rows.date[rows.distribution > 0]
        pairs = pair(ex_dates.astype(int), as_days(sorted(set(paid))).astype(int))
        if settled := ex_dates[pairs[:, 0]].tolist():
            estimates.filter(fund=fund, date__in=settled).delete()


@transaction.atomic
def update_transaction(changed: Transaction) -> Transaction:
    """Store the edits made to one. Raises ValidationError by field."""
    portfolio = changed.portfolio
    lock_ledger(portfolio)
    before = portfolio.transactions.filter(pk=changed.pk).first()
    if before is None:
        raise ValidationError("This transaction has been deleted.")
    faults = changed.settle()
    twins = portfolio.transactions.filter(external_id=changed.external_id).exclude(pk=changed.pk)
    if changed.external_id and twins.exists():
        faults["external_id"] = "Another transaction has this id."
    if faults:
        raise ValidationError(faults)
    changed.save()
    funds = {before.fund_id, before.to_fund_id, changed.fund_id, changed.to_fund_id}
    _refuse_oversale(portfolio, funds, "units" if changed.units else None)
    return changed


@transaction.atomic
def delete_transactions(portfolio: Portfolio, doomed: QuerySet[Transaction]) -> int:
    lock_ledger(portfolio)
    doomed = doomed.filter(portfolio=portfolio).order_by()
    risky = doomed.filter(type__in=[*ledger.ACQUISITIONS, ledger.Type.EXCHANGE, *RESCALING])
    funds = {pk for named in risky.values_list("fund", "to_fund") for pk in named}
    count, _ = doomed.delete()
    _refuse_oversale(portfolio, funds, None)
    return count


def date_doubts(portfolio: Portfolio, entered: Iterable[date]) -> list[Note]:
    """What to point out about dates that are entered into a ledger, before or after storing."""
    return stray_note(strays_among(portfolio, entered))


def strays_among(portfolio: Portfolio, entered: Iterable[date]) -> list[date]:
    new = set(entered)
    dates = portfolio.transactions.order_by("date").values_list("date", flat=True)
    earliest = dates.distinct()[: MOST_STRAYS + 1]
    strays = stray_dates([*new, *earliest], timezone.localdate())
    return [day for day in strays if day in new]


def lock_ledger(portfolio: Portfolio) -> None:
    """Make other writers to this ledger wait until the transaction ends."""
    found = Portfolio.objects.select_for_update().filter(pk=portfolio.pk).order_by()
    kind = found.values_list("kind", flat=True).first()
    if kind is None:
        raise ValidationError(f"{portfolio.name} has been deleted.")
    if kind != Portfolio.Kind.LEDGER:
        what = "a group" if kind == Portfolio.Kind.GROUP else "an allocation"
        raise ValidationError(f"{portfolio.name} is {what}. Only a ledger has transactions.")


def oversales(
    portfolio: Portfolio, funds: Iterable[int | None], unstored: Sequence[Entry] = ()
) -> dict[Series, Oversold]:
    """Of these funds, each one's first sale of more than is held, counting `unstored` too."""
    ids = {pk for pk in funds if pk is not None}
    if not ids:
        return {}
    by_fund = ledger.by_fund([*portfolio.transactions.naming(ids).entries(), *unstored])
    prices = stored_prices(ids)
    found = {}
    for pk in ids:
        try:
            list(ledger.replay(by_fund[pk], ledger.splits_of(by_fund[pk], prices.get(pk))))
        except Oversold as oversold:
            found[pk] = oversold
    return {fund: found[fund.pk] for fund in Series.objects.filter(pk__in=found)} if found else {}


def stored_prices(funds: Iterable[int]) -> dict[int, Rows]:
    packed = PackedRows.objects.filter(series__in=funds, series__kind=Kind.PRICE)
    found = packed.values_list("series", "series__frequency", "content")
    return {
        pk: Rows.unpack(content).labelled(Frequency(frequency)) for pk, frequency, content in found
    }


def _refuse_oversale(portfolio: Portfolio, funds: Iterable[int | None], field: str | None) -> None:
    if messages := [one.describe(fund.name) for fund, one in oversales(portfolio, funds).items()]:
        raise ValidationError({field: list(messages)} if field else list(messages))
