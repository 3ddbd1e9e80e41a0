"""Funds, benchmarks, rates, factors and exchange rates: five roles of one table."""

from typing import Any, ClassVar, TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from portfolios.domain.currencies import MINOR_UNITS
from portfolios.domain.periods import Frequency, Kind
from portfolios.models.fields import (
    INVESTABLE,
    RISK_FREE,
    CurrencyField,
    check_references,
    validate_expense_ratio,
    validate_fixed_price,
    validate_isin,
)
from portfolios.models.revisions import Revised, RevisedQuerySet

S = TypeVar("S", bound="Series")

KIND_CHOICES = [(kind.value, f"{kind.title()}s") for kind in Kind]
FREQUENCY_CHOICES = [(frequency.value, frequency.title()) for frequency in Frequency]

# Offered in forms. A category is free text, since every country has its own.
USUAL_CATEGORIES = (
    "US large-cap",
    "US small-cap",
    "Technology",
    "International",
    "Emerging markets",
    "Global",
    "Bonds",
    "Alternative",
)


class Role(models.TextChoices):
    FUND = "fund"
    BENCHMARK = "benchmark"
    RATE = "rate", "Risk-free rate"
    FACTOR = "factor"
    FX = "fx", "Exchange rate"


KINDS_BY_ROLE: dict[str, tuple[Kind, ...]] = {
    Role.FUND: (Kind.RETURN, Kind.PRICE),
    Role.BENCHMARK: (Kind.RETURN, Kind.PRICE),
    Role.RATE: (Kind.YIELD, Kind.RETURN, Kind.PRICE),
    Role.FACTOR: (Kind.RETURN, Kind.PRICE),
    Role.FX: (Kind.PRICE,),
}


class SeriesQuerySet(RevisedQuerySet[S]):
    def investable(self) -> "SeriesQuerySet[S]":
        """What can be held, or measured against."""
        return self.filter(role__in=INVESTABLE)

    def matching(self, text: str) -> "SeriesQuerySet[S]":
        """Series whose name, symbol or ISIN holds each word."""
        found = self
        for word in text.replace("\0", "").split()[:10]:
            found = found.filter(
                Q(name__icontains=word) | Q(symbol__icontains=word) | Q(isin__iexact=word)
            )
        return found


class SeriesManager(models.Manager[S]):
    def get_queryset(self) -> SeriesQuerySet[S]:
        everything: SeriesQuerySet[S] = SeriesQuerySet(self.model, using=self._db)
        return everything.filter(role=self.model.ROLE) if self.model.ROLE else everything


class Series(Revised):
    ROLE: ClassVar[Role | None] = None
    # These describe the observations, and are written only together with them.
    SUMMARY = ("kind", "frequency", "count", "first_date", "last_date", "gaps")

    role = models.CharField(max_length=10, choices=Role, editable=False)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="series",
        help_text="Empty for the shared catalog.",
    )
    name = models.CharField(max_length=200)
    symbol = models.CharField(max_length=40, blank=True)
    isin = models.CharField("ISIN", max_length=12, blank=True, validators=[validate_isin])
    category = models.CharField(max_length=80, blank=True)
    currency = CurrencyField(default="USD", help_text="GBX for prices in pence.")
    base = CurrencyField(blank=True, help_text="The currency that an exchange rate prices.")
    expense_ratio = models.FloatField(
        null=True, blank=True, validators=[validate_expense_ratio], help_text="The yearly fee."
    )
    benchmark = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="default benchmark",
    )
    risk_free = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="default risk-free rate",
    )
    hedged = models.BooleanField("currency-hedged", default=False)
    market_neutral = models.BooleanField("market-neutral", default=False)
    absolute_return = models.BooleanField("absolute-return", default=False)
    uses_leverage = models.BooleanField(default=False)
    uses_derivatives = models.BooleanField(default=False)
    price_only = models.BooleanField(
        "price only", default=False, help_text="Its figures leave out dividends."
    )
    split_adjusted = models.BooleanField(
        "split-adjusted closes",
        default=False,
        help_text="Earlier closes are already restated for later splits, as Yahoo's are.",
    )
    total_return = models.BooleanField(
        "closes include dividends",
        default=False,
        help_text="Earlier closes are already restated for dividends, as in an Adj Close column.",
    )
    fixed_price = models.FloatField(
        null=True,
        blank=True,
        validators=[validate_fixed_price],
        help_text="For a money-market fund: what a unit is always worth, such as 1.",
    )
    per_100 = models.BooleanField(
        "quoted per 100",
        default=False,
        help_text="For a bond: units are face value, and closes are for 100 of it.",
    )
    simulated = models.BooleanField(default=False, editable=False)

    kind = models.CharField(max_length=10, choices=KIND_CHOICES, blank=True, editable=False)
    frequency = models.CharField(
        max_length=10, choices=FREQUENCY_CHOICES, blank=True, editable=False
    )
    count = models.PositiveIntegerField("rows", default=0, editable=False)
    first_date = models.DateField(null=True, editable=False)
    last_date = models.DateField(null=True, editable=False)
    gaps = models.PositiveIntegerField(
        default=0, editable=False, help_text="Periods missing between the first and the last."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects: ClassVar[SeriesManager[Any]] = SeriesManager()

    class Meta:
        verbose_name_plural = "series"
        ordering = ["name", "id"]
        indexes = [models.Index(fields=["role", "name"])]
        constraints = [
            models.CheckConstraint(name="series_role", condition=Q(role__in=Role.values)),
            models.CheckConstraint(
                name="only_exchange_rates_have_a_base",
                condition=Q(role="fx") & ~Q(base="") & ~Q(base=F("currency"))
                | ~Q(role="fx") & Q(base=""),
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        self._fill_in()
        if not self._state.adding and options.get("update_fields") is None:
            # An edit of the name must not put back a summary that was read before an import.
            options["update_fields"] = [
                field.name
                for field in self._meta.concrete_fields
                if not field.primary_key and field.name not in self.SUMMARY
            ]
        super().save(**options)

    def get_absolute_url(self) -> str:
        return reverse("fund" if self.role in INVESTABLE else "series-data", args=[self.pk])

    @property
    def shared(self) -> bool:
        return self.owner_id is None

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """The kinds of data that its role can hold, the usual one first."""
        return KINDS_BY_ROLE[self.ROLE or self.role]

    def clean_fields(self, exclude: Any = None) -> None:
        self._fill_in()
        super().clean_fields(exclude)

    def clean(self) -> None:
        self._fill_in()
        check_references(self, self.owner_id, benchmark=INVESTABLE, risk_free=RISK_FREE)
        if self.pk and self.benchmark_id == self.pk:
            raise ValidationError({"benchmark": "A fund cannot be its own benchmark."})
        if self.role == Role.FX:
            if not self.base or self.base == self.currency:
                raise ValidationError({"base": "An exchange rate needs two different currencies."})
            if {self.base, self.currency} & MINOR_UNITS.keys():
                raise ValidationError({"base": "Give the rate in whole units: pounds, not pence."})

    def _fill_in(self) -> None:
        self.role = self.ROLE or self.role
        self.isin = self.isin.strip().upper()
        if self.role == Role.FX and not self.name:
            self.name = f"{self.base}/{self.currency}".upper()


class Fund(Series):
    """Anything that can be held: a fund, an ETF or a single stock."""

    ROLE = Role.FUND

    class Meta:
        proxy = True


class Benchmark(Series):
    ROLE = Role.BENCHMARK

    class Meta:
        proxy = True


class RiskFreeRate(Series):
    ROLE = Role.RATE

    class Meta:
        proxy = True
        verbose_name = "risk-free rate"


class Factor(Series):
    """A long-short return, such as size or value. It is an excess return already."""

    ROLE = Role.FACTOR

    class Meta:
        proxy = True


class ExchangeRate(Series):
    """Its prices are units of `currency`, the quote, for one unit of `base`."""

    ROLE = Role.FX

    class Meta:
        proxy = True
