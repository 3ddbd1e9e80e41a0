from django.db import models
from django.db.models import Q

from portfolios.models.series import Series


class Assets(models.Model):
    """A fund's assets under management on one day, in its currency.

    Write through `services.assets`, which gives the fund a new revision.
    """

    fund = models.ForeignKey(Series, models.CASCADE, related_name="assets", db_index=False)
    date = models.DateField()
    value = models.FloatField()

    class Meta:
        verbose_name = verbose_name_plural = "assets under management"
        ordering = ["fund_id", "date"]
        constraints = [
            models.UniqueConstraint(name="one_size_a_day", fields=["fund", "date"]),
            models.CheckConstraint(name="size_in_range", condition=Q(value__gt=0, value__lt=1e18)),
        ]

    def __str__(self) -> str:
        return str(self.date)
