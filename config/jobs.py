"""The jobs that span what is stored and what is computed."""

from contextlib import suppress

from django.urls import reverse

from analytics.jobs.review_email import send_review_emails
from analytics.jobs.warming import warm_histories
from analytics.reports.dividends import missing_dividends
from portfolios.access import owned_portfolios
from portfolios.domain.display import counted
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Job
from portfolios.runtime import locks
from portfolios.services.feeds.completion import complete
from portfolios.services.feeds.refresh import refresh_feeds
from portfolios.services.jobs import JobFailed, Report, warm_later


def refresh(
    job: Job, report: Report, series_ids: list[int] | None = None, due_only: bool = False
) -> str:
    outcome = refresh_feeds(series_ids, due_only=due_only, progress=report)
    warm_later(series_ids=outcome.changed)
    if outcome.failed:
        raise JobFailed(str(outcome))
    return str(outcome)


def fetch(job: Job, report: Report, portfolio_id: int, symbols: dict[str, str]) -> str:
    portfolio = job.user and owned_portfolios(job.user).filter(pk=portfolio_id).first()
    if not portfolio:
        raise JobFailed("The portfolio has been deleted.")
    # Two of one user's runs would each add the same indexes.
    with locks.exclusive(f"fetch-{portfolio.owner_id}", wait=True):
        outcome = complete(portfolio, {int(pk): text for pk, text in symbols.items()}, report)
    portfolio.refresh_from_db()
    with suppress(Unanswerable):
        if missing_dividends(portfolio).dividends:
            onward = reverse("ledger-dividends", args=[portfolio.pk])
            Job.objects.filter(pk=job.pk).update(next_url=onward)
    warm_later(portfolio_ids=[portfolio.pk])
    return outcome


def warm(job: Job, report: Report, series_ids: list[int], portfolio_ids: list[int]) -> str:
    count = warm_histories(series_ids, portfolio_ids, report)
    return f"Prepared the history of {counted(count, 'portfolio')}."


def review_email(job: Job, report: Report) -> str:
    sent, failed = send_review_emails(report)
    outcome = f"Sent {counted(sent, 'email')}."
    if failed:
        raise JobFailed(f"{outcome} {failed:,} could not be sent: see the server’s log.")
    return outcome
