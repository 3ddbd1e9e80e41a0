"""What is done at intervals. The table of jobs records when, so any number may keep the time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from portfolios.models import Feed, Job, User
from portfolios.runtime import locks
from portfolios.services.jobs import enqueue, sweep


@dataclass(frozen=True)
class Routine:
    job: str
    title: str
    every: timedelta
    wanted: Callable[[], bool]
    arguments: dict[str, Any] = field(default_factory=dict)

    def is_due(self) -> bool:
        recent = Q(created_at__gt=timezone.now() - self.every) | Q(finished_at=None)
        earlier = Job.objects.filter(recent, name=self.job, title=self.title, user=None)
        return self.wanted() and not earlier.exists()


def _has_feeds() -> bool:
    return Feed.objects.exists()


def _has_readers() -> bool:
    return bool(settings.SITE_URL) and User.objects.filter(review_email=True).exists()


ROUTINES = (
    Routine("refresh", "Scheduled refresh", timedelta(hours=1), _has_feeds, {"due_only": True}),
    Routine("review_email", "Review emails", timedelta(days=1), _has_readers),
)


def tick() -> None:
    with locks.exclusive("schedule") as held:
        if held:
            sweep()
            for routine in filter(Routine.is_due, ROUTINES):
                enqueue(routine.job, title=routine.title, **routine.arguments)
