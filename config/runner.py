"""Without Redis, threads of the web process run the jobs and keep the schedule."""

import logging
import threading
import time
from collections.abc import Callable
from uuid import UUID

from django.conf import settings
from django.db import Error, connections

from config.schedule import tick
from portfolios.services.jobs import run_job, waiting

log = logging.getLogger(__name__)
_work = threading.Event()


def wake(pk: UUID) -> None:
    """Reaches only this process. What a command has queued is found by the server's next sweep."""
    _work.set()


def start_threads() -> None:
    for target in (_keep_schedule, *[_run_jobs] * settings.JOB_CONCURRENCY):
        threading.Thread(target=target, name="jobs", daemon=True).start()


def run_waiting() -> None:
    while any(run_job(pk) for pk in waiting().values_list("pk", flat=True)[:100]):
        pass


def _keep_schedule() -> None:
    while True:
        _surviving(tick)
        time.sleep(settings.JOB_SWEEP_SECONDS)


def _run_jobs() -> None:
    while _work.wait():
        _work.clear()
        _surviving(run_waiting)


def _surviving(work: Callable[[], None]) -> None:
    try:
        work()
    except Error as error:
        log.warning("Jobs are waiting for the database: %s", error)
    except Exception:
        log.exception("Jobs could not be run")
    finally:
        connections.close_all()
