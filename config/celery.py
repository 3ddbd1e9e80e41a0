"""With Redis, Celery workers run the jobs. A message says no more than which job to look at."""

import os
import ssl
from uuid import UUID

from celery import Celery
from django.conf import settings
from kombu.exceptions import KombuError
from redis import RedisError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

from config.redis_cache import outage

_transport = {
    "global_keyprefix": f"{settings.REDIS_PREFIX}:queue:",
    # The sweep replaces a lost message. A worker that lost Redis while acknowledging one
    # has been seen never to reconnect.
    "ack_emulation": False,
}

app = Celery("betaline", broker=settings.REDIS_URL.replace("unix://", "redis+socket://", 1))
if settings.REDIS_URL.startswith("rediss://") and "ssl_cert_reqs" not in settings.REDIS_URL:
    # Celery would accept any certificate.
    app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
app.conf.update(
    broker_transport_options={**_transport, "socket_connect_timeout": 5, "socket_keepalive": True},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    # In memory: the table of jobs knows what is due, however many workers ask it.
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={
        "tick": {
            "task": "tick",
            "schedule": settings.JOB_SWEEP_SECONDS,
            "options": {"expires": settings.JOB_SWEEP_SECONDS},
        }
    },
)


@app.task(name="run_job")
def run_job(pk: str) -> None:
    from portfolios.services import jobs  # models load only once Django is set up

    jobs.run_job(UUID(pk))


@app.task(name="tick")
def tick() -> None:
    from config import schedule

    schedule.tick()


def send(pk: UUID) -> None:
    """Gives up at once if Redis is away: a request is waiting, and the sweep sends it again."""
    if outage.lasts:
        return
    impatient = {**_transport, **settings.REDIS_TIMEOUTS, "max_retries": 0}
    try:
        with app.connection_for_write(transport_options=impatient) as broker:
            run_job.apply_async([str(pk)], connection=broker, retry=False)
    except (KombuError, RedisError, OSError) as error:
        outage.begin(error)
