"""Queue, run and watch over jobs. `settings.JOBS` names their functions.

A job function takes the job, a `Report` and the job's arguments, and returns a sentence on what it
did. It must be safe to repeat. Whoever runs a job holds its lock meanwhile, and that is its sign
of life: it needs neither Redis nor a write to the database, and it ends when the process does.
"""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.cache import cache
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import Error, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from portfolios.domain.refusal import Unanswerable
from portfolios.models import Job, User
from portfolios.runtime import locks
from portfolios.runtime.database import is_unavailable

MOST_ATTEMPTS = 3
KEPT_FOR = timedelta(days=7)
INTERRUPTED = f"It was interrupted {MOST_ATTEMPTS} times, and is not tried again."
BROKEN = "Something went wrong. The details are in the server’s log."

# Takes the fraction that is done, and what is happening now.
Report = Callable[[float, str], None]
log = logging.getLogger(__name__)


class JobFailed(Exception):
    """Its text is for the job's user."""


@dataclass(frozen=True)
class Progress:
    fraction: float = 0
    step: str = ""


def enqueue(
    name: str, *, title: str, user: User | None = None, next_url: str = "", **arguments: Any
) -> Job:
    """Queue a job, unless the very same one is still waiting."""
    if name not in settings.JOBS:
        raise LookupError(f"No job is called {name}.")
    same = waiting().filter(name=name, user=user, next_url=next_url, arguments=arguments)
    job = same.first() or Job.objects.create(
        name=name, title=title[:300], user=user, next_url=next_url, arguments=arguments
    )
    transaction.on_commit(partial(announce, job.pk))
    return job


def warm_later(*, series_ids: Iterable[int] = (), portfolio_ids: Iterable[int] = ()) -> None:
    """Have the histories that depend on these computed before anyone asks."""
    series, portfolios = sorted(series_ids), sorted(portfolio_ids)
    if series or portfolios:
        enqueue("warm", title="Prepare histories", series_ids=series, portfolio_ids=portfolios)


def announce(pk: UUID) -> None:
    """Tell whoever runs jobs. If that fails, the next sweep tells them again."""
    import_string(settings.JOB_ANNOUNCER)(pk)


def jobs_of(user: User) -> QuerySet[Job]:
    return Job.objects.filter(user=user)


def waiting() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED).order_by("created_at")


def unfinished() -> QuerySet[Job]:
    return Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])


def progress_of(job: Job) -> Progress:
    found = cache.get(_progress_key(job)) if job.state == Job.State.RUNNING else None
    return Progress(*found or ())


def run_job(pk: UUID) -> bool:
    """Run it, unless someone else has or does. Returns whether it was run."""
    if not waiting().filter(pk=pk).exists():
        return False
    with locks.exclusive(_lock_name(pk)) as held:
        claim = {"state": Job.State.RUNNING, "started_at": timezone.now()}
        if not (held and waiting().filter(pk=pk).update(attempts=F("attempts") + 1, **claim)):
            return False
        if job := Job.objects.filter(pk=pk).first():
            log.info("Job %s (%s) started", job.name, pk)
            try:
                _finish(job, *_perform(job))
            except Error as error:
                # Left as running without its lock, which the next sweep takes for a death.
                log.warning("Job %s (%s) lost the database: %s", job.name, pk, error)
    return True


def sweep() -> None:
    """Retry or fail the jobs that died, announce those that wait, and forget the old."""
    for job in Job.objects.filter(state=Job.State.RUNNING):
        with locks.exclusive(_lock_name(job.pk)) as abandoned:
            if abandoned and job.attempts < MOST_ATTEMPTS:
                _this_attempt(job).update(state=Job.State.QUEUED)
            elif abandoned:
                _finish(job, Job.State.FAILED, INTERRUPTED)
    for pk in waiting().values_list("pk", flat=True)[:100]:
        announce(pk)
    if (old := Job.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR)).exists():
        old.delete()


def _perform(job: Job) -> tuple[str, str]:
    def report(fraction: float, step: str) -> None:
        cache.set(_progress_key(job), (fraction, step), 3600)

    try:
        function = import_string(settings.JOBS[job.name])
        return Job.State.DONE, str(function(job, report, **job.arguments))
    except (JobFailed, Unanswerable, PermissionDenied) as error:
        return Job.State.FAILED, str(error)
    except ValidationError as error:
        return Job.State.FAILED, " ".join(error.messages)
    except Exception as error:
        if is_unavailable(error):
            raise
        log.exception("Job %s (%s) broke", job.name, job.pk)
        return Job.State.FAILED, BROKEN


def _finish(job: Job, state: str, outcome: str) -> None:
    text = outcome.replace("\0", "")
    if _this_attempt(job).update(state=state, outcome=text, finished_at=timezone.now()):
        log.info("Job %s (%s) %s", job.name, job.pk, state)
        locks.discard(_lock_name(job.pk))


def _this_attempt(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)


def _lock_name(pk: UUID) -> str:
    return f"job-{pk}"


def _progress_key(job: Job) -> str:
    return f"job-progress:{job.pk}:{job.attempts}"
