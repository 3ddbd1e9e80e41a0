"""The jobs that span what is stored and what is computed."""

from analytics.jobs.review_email import send_review_emails
from analytics.jobs.warming import warm_histories
from portfolios.domain.display import counted
from portfolios.models import Job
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


def warm(job: Job, report: Report, series_ids: list[int], portfolio_ids: list[int]) -> str:
    count = warm_histories(series_ids, portfolio_ids, report)
    return f"Prepared the history of {counted(count, 'portfolio')}."


def review_email(job: Job, report: Report) -> str:
    sent, failed = send_review_emails(report)
    outcome = f"Sent {counted(sent, 'email')}."
    if failed:
        raise JobFailed(f"{outcome} {failed:,} could not be sent: see the server’s log.")
    return outcome
