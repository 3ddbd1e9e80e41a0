from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connections

from portfolios.domain.display import counted


class Command(BaseCommand):
    help = "Run jobs and keep their schedule. Start as many as you like."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--concurrency",
            type=int,
            default=settings.JOB_CONCURRENCY,
            metavar="N",
            help="how many jobs run at once",
        )

    def handle(self, *args: Any, concurrency: int, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("A worker needs REDIS_URL. Without it, `start` runs the jobs.")
        if concurrency < 1:
            raise CommandError("--concurrency must be at least 1.")
        from celery.signals import setup_logging  # an optional extra

        from config.celery import app

        # Celery leaves the site's logging alone if anything listens to this.
        setup_logging.connect(lambda **_: None, weak=False)
        connections.close_all()
        self.stdout.write(f"Running {counted(concurrency, 'job')} at a time (Ctrl+C stops it)")
        self.stdout.flush()
        alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
        app.worker_main(["--quiet", "worker", "--beat", f"--concurrency={concurrency}", *alone])
