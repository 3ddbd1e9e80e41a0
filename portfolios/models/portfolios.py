from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse

from portfolios.domain.currencies import MINOR_UNITS
from portfolios.models.fields import (
    INVESTABLE,
    RISK_FREE,
    CurrencyField,
    check_references,
    validate_target_beta,
)
from portfolios.models.revisions import Revised, RevisedQuerySet
from portfolios.models.series import Series


class Portfolio(Revised):
    class Kind(models.TextChoices):
        ALLOCATION = "allocation"
        LEDGER = "ledger"
        GROUP = "group"

    class ForeignCash(models.TextChoices):
        CONVERTED = "converted", "Converted at once"
        HELD = "held", "Held in each currency"

    class CostMethod(models.TextChoices):
        FIFO = "fifo", "First in, first out"
        AVERAGE = "average", "Average cost"

    class Rebalance(models.TextChoices):
        MONTHLY = "monthly"
        QUARTERLY = "quarterly"
        YEARLY = "yearly"
        NEVER = "never"

    class Review(models.TextChoices):
        MONTHLY = "monthly"
        QUARTERLY = "quarterly"
        HALF_YEARLY = "half_yearly", "Half-yearly"
        YEARLY = "yearly"
        NEVER = "never"

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="portfolios")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.ALLOCATION)
    currency = CurrencyField(default="USD", help_text="Returns are measured in this currency.")
    benchmark = models.ForeignKey(
        Series, models.RESTRICT, null=True, blank=True, related_name="benchmarked_portfolios"
    )
    risk_free = models.ForeignKey(
        Series,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="discounted_portfolios",
        verbose_name="risk-free rate",
    )
    rebalance = models.CharField(
        max_length=10,
        choices=Rebalance,
        default=Rebalance.MONTHLY,
        help_text="How often holdings are traded back to their weights.",
    )
    track_cash = models.BooleanField(
        default=False, help_text="For a ledger: count uninvested cash as part of the portfolio."
    )
    foreign_cash = models.CharField(
        max_length=10,
        choices=ForeignCash,
        default=ForeignCash.CONVERTED,
        help_text="Where cash is tracked: what becomes of money in another currency.",
    )
    borrows = models.BooleanField(
        default=False,
        help_text="Where cash is tracked: spending more than there is makes a loan, not a deposit.",
    )
    cost_method = models.CharField(
        max_length=10,
        choices=CostMethod,
        default=CostMethod.FIFO,
        help_text="For a ledger: which cost a sale takes with it.",
    )
    members = models.ManyToManyField(
        "self",
        symmetrical=False,
        blank=True,
        related_name="groups",
        help_text="For a group: its owner's ledgers that it shows as one.",
    )
    target_beta = models.FloatField(null=True, blank=True, validators=[validate_target_beta])
    review_interval = models.CharField(max_length=12, choices=Review, default=Review.QUARTERLY)
    reviewed_on = models.DateField("last reviewed", null=True, blank=True)
    # Both are set by the import that made it.
    account = models.CharField(
        max_length=100,
        blank=True,
        editable=False,
        help_text="For a ledger: the broker's name of it.",
    )
    holdings_as_of = models.DateField(
        null=True, editable=False, help_text="The day of the list of holdings that it began as."
    )
    last_fetch = models.JSONField(
        null=True,
        editable=False,
        help_text="Of the last fetch of all that it needs: `obstacle`, a sentence on the sources "
        "that were off or out of reach, and `unfound`, the reason for each fund's id.",
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects = RevisedQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("portfolio", args=[self.pk])

    @property
    def is_ledger(self) -> bool:
        return self.kind == self.Kind.LEDGER

    @property
    def is_group(self) -> bool:
        return self.kind == self.Kind.GROUP

    @property
    def has_money(self) -> bool:
        """Whether transactions lie behind it, and not weights."""
        return self.is_ledger or self.is_group

    def clean(self) -> None:
        check_references(self, self.owner_id, benchmark=INVESTABLE, risk_free=RISK_FREE)
        for kind, related, reason in (
            (self.Kind.ALLOCATION, "holdings", "has holdings"),
            (self.Kind.LEDGER, "transactions", "has transactions"),
            (self.Kind.LEDGER, "groups", "is in a group"),
            (self.Kind.GROUP, "members", "has members"),
        ):
            if self.pk and self.kind != kind and getattr(self, related).exists():
                raise ValidationError({"kind": f"Its kind cannot change while it {reason}."})
        if self.currency in MINOR_UNITS:
            raise ValidationError({"currency": f"Use {MINOR_UNITS[self.currency]} here."})


class Holding(models.Model):
    """One fund's weight in the set of weights that starts at `since`."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="holdings")
    fund = models.ForeignKey(Series, models.RESTRICT, related_name="holdings")
    weight = models.FloatField()
    since = models.DateField(null=True, blank=True, help_text="Empty for: from the beginning.")

    class Meta:
        ordering = [models.F("since").asc(nulls_first=True), "id"]
        constraints = [
            models.CheckConstraint(name="weight_in_range", condition=Q(weight__range=(0, 1))),
            models.UniqueConstraint(name="one_weight_a_set", fields=["portfolio", "fund", "since"]),
            models.UniqueConstraint(
                name="one_weight_in_the_first_set",
                fields=["portfolio", "fund"],
                condition=Q(since=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.weight:.2%} {self.fund}"
