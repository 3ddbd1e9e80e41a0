"""The two ways in which an owner opens one portfolio to someone else."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from portfolios.models.portfolios import Portfolio


class Share(models.Model):
    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="shares")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="shares")
    can_edit = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_share_a_user", fields=["portfolio", "user"])
        ]

    def __str__(self) -> str:
        return f"{self.portfolio} with {self.user}"


class ShareLink(models.Model):
    """Read-only, for whoever has the address. Only a hash of its secret is kept."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="links")
    name = models.CharField(max_length=100, help_text="Who it is for.")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    show_money = models.BooleanField(default=False)
    expires_at = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()
