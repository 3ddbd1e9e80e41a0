from django.contrib.auth.models import AbstractUser
from django.db import models

from portfolios.models.fields import (
    INVESTABLE,
    RISK_FREE,
    CurrencyField,
    check_references,
    validate_tax_rate,
)


class Defaults(models.Model):
    """What a report uses when the fund or portfolio names nothing."""

    benchmark = models.ForeignKey(
        "portfolios.Series",
        models.SET_NULL,
        related_name="+",
        null=True,
        blank=True,
        verbose_name="default benchmark",
    )
    risk_free = models.ForeignKey(
        "portfolios.Series",
        models.SET_NULL,
        related_name="+",
        null=True,
        blank=True,
        verbose_name="default risk-free rate",
    )

    class Meta:
        abstract = True


class User(AbstractUser, Defaults):
    currency = CurrencyField(default="USD", help_text="For new funds and portfolios.")
    income_tax_rate = models.FloatField(
        null=True,
        blank=True,
        validators=[validate_tax_rate],
        help_text="On dividends and interest.",
    )
    gains_tax_rate = models.FloatField(
        "capital gains tax rate", null=True, blank=True, validators=[validate_tax_rate]
    )
    review_email = models.BooleanField("email me when a portfolio needs a review", default=False)
    review_email_sent = models.JSONField(
        default=dict, editable=False, help_text="What the last one said, so as not to repeat it."
    )

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.username

    def clean(self) -> None:
        super().clean()
        check_references(self, self.pk, benchmark=INVESTABLE, risk_free=RISK_FREE)


class SiteDefaults(Defaults):
    """One row, kept by staff."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "site defaults"
        constraints = [models.CheckConstraint(name="one_site", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return "Site defaults"

    def save(self, **options: object) -> None:
        self._state.adding = False  # update the one row if it is there, insert it if not
        super().save(**options)  # type: ignore[arg-type]

    @classmethod
    def current(cls) -> "SiteDefaults":
        return cls.objects.first() or cls()

    def clean(self) -> None:
        check_references(self, None, benchmark=INVESTABLE, risk_free=RISK_FREE)
