"""Whether a file that would make a new ledger continues one that exists."""

from collections import Counter

from portfolios.access import owned_portfolios
from portfolios.domain.display import counted, listed
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Transaction, User
from portfolios.services.statements.plan import Plan

_SAME = ("date", "type", "fund_id", "units", "amount")


def look_for_earlier(user: User, plan: Plan) -> None:
    """Downloads change their names, and in a second ledger the total would count rows twice."""
    rows = [row.transaction for row in plan.rows if row.match and row.match.fund.pk]
    if not rows:
        return
    ours = {tuple(getattr(one, name) for name in _SAME) for one in rows}
    stored = Transaction.objects.filter(
        portfolio__in=owned_portfolios(user), fund__in={one.fund_id for one in rows}
    ).order_by()
    first, last = min(one.date for one in rows), max(one.date for one in rows)
    theirs = stored.filter(date__range=(first, last)).values_list("portfolio", *_SAME)
    shared = Counter(ledger for ledger, *key in theirs if tuple(key) in ours)
    if shared:
        ((pk, count),) = shared.most_common(1)
        ledger = Portfolio.objects.get(pk=pk)
        # Two accounts may share a savings plan, but hardly most of what they did in that time.
        if 2 * count > sum(one == pk for one, *_ in theirs):
            plan.continues = ledger
        message = f"{ledger.name} has {counted(count, 'row')} of this file already."
    else:
        lacking = [one.match.fund for one in plan.positions if one.opening and one.match.fund.pk]
        names = stored.filter(fund__in=lacking).values_list("portfolio__name", flat=True)
        if not (holders := sorted(names.distinct())):
            return
        message = f"What this file starts with may have been bought in {listed(holders)}."
    advice = "If it is the same account, import into that ledger, or your total counts it twice."
    plan.notes.append(Note("other_ledger", f"{message} {advice}"))
