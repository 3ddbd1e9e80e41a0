import json
import uuid

from django.conf import settings
from django.db import models
from django.urls import reverse


class Job(models.Model):
    """Work done outside a request. This table is the queue: a broker only hurries it along."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="jobs"
    )
    name = models.CharField(max_length=40)
    arguments = models.JSONField(default=dict)
    title = models.CharField(max_length=300)
    next_url = models.TextField(blank=True, help_text="Where its page leads once it is over.")
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    outcome = models.TextField(blank=True, help_text="What it did, or why it failed.")
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def over(self) -> bool:
        return self.state in (self.State.DONE, self.State.FAILED)

    @property
    def result(self) -> object:
        """What a job has left for an API client, beside its arguments."""
        return json.loads(self.arguments.get("result", "null"))
