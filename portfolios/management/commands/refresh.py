from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portfolios.models import Feed
from portfolios.services.feeds.refresh import refresh_feeds
from portfolios.services.feeds.starter_catalog import add_starter_catalog
from portfolios.services.jobs import warm_later


class Command(BaseCommand):
    help = "Update series from their sources. Exits with 1 if any could not be fetched."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("series", nargs="*", type=int, help="Ids of series; all by default.")
        parser.add_argument("--due", action="store_true", help="Only those whose turn has come.")
        parser.add_argument(
            "--starter-catalog",
            action="store_true",
            help="Instead, add the usual benchmarks, rates, factors and exchange rates.",
        )

    def handle(self, *, series: list[int], due: bool, starter_catalog: bool, **_: Any) -> None:
        if starter_catalog:
            if series or due:
                raise CommandError("--starter-catalog takes neither ids nor --due.")
            added = add_starter_catalog()
            self.stdout.write(str(added))
            if added.failed:
                raise CommandError("The starter catalog is incomplete. It is safe to run it again.")
            return
        active = set(Feed.objects.filter(paused=False).values_list("pk", flat=True))
        if unknown := [pk for pk in series if pk not in active]:
            raise CommandError(f"Series {unknown[0]} has no source, or its source is paused.")
        outcome = refresh_feeds(series or None, due_only=due)
        warm_later(series_ids=outcome.changed)
        self.stdout.write(outcome.summary)
        if outcome.failed:
            raise CommandError("\n".join(outcome.failed))
