from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from portfolios.models import Portfolio, Series


class StoredHistory(models.Model):
    """A computed alpha and beta history. Deleting one loses nothing: it is made again on demand."""

    key = models.CharField(max_length=64, unique=True, help_text="A hash of all its inputs.")
    slot = models.CharField(
        max_length=64, db_index=True, help_text="The same without revisions: a newer one evicts it."
    )
    fund = models.ForeignKey(Series, models.CASCADE, null=True, related_name="+")
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, null=True, related_name="+")
    benchmark = models.ForeignKey(Series, models.CASCADE, related_name="+")
    risk_free = models.ForeignKey(Series, models.CASCADE, null=True, related_name="+")
    frequency = models.CharField(max_length=10)
    window = models.CharField(max_length=12)
    points = models.PositiveIntegerField()
    basis = models.JSONField(encoder=DjangoJSONEncoder, help_text="The sample and its notes.")
    content = models.BinaryField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "stored histories"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"History of {self.portfolio or self.fund}"
