from django.db import models

from portfolios.models.series import Series
from portfolios.providers import PROVIDERS


class Feed(models.Model):
    """Where a series' data comes from, and how fetching it last went."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="feed")
    provider = models.CharField(max_length=20)
    symbol = models.CharField(max_length=100, help_text="What the provider calls it.")
    paused = models.BooleanField(default=False)
    last_attempt = models.DateTimeField(null=True, editable=False)
    last_success = models.DateTimeField(null=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)
    last_error_at = models.DateTimeField(null=True, editable=False)
    # Packed rows, as the provider last gave them. A stored row that differs was changed by hand.
    delivered = models.BinaryField(default=b"", editable=False)
    remarks = models.JSONField(default=list, editable=False)

    def __str__(self) -> str:
        return f"{self.provider}: {self.symbol}"

    @property
    def source(self) -> str:
        return PROVIDERS[self.provider].title if self.provider in PROVIDERS else self.provider

    @property
    def failing(self) -> bool:
        """The last error stays on record after a success, but is then no longer news."""
        failed, succeeded = self.last_error_at, self.last_success
        return failed is not None and (succeeded is None or failed > succeeded)
