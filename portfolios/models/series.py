"""Funds, benchmarks, rates, factors and exchange rates: five roles of one table."""

from typing import Any, ClassVar, TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import F, Q
from django.urls import reverse

from portfolios.domain.currencies import MINOR_UNITS
from portfolios.domain.periods import Frequency, Kind
from portfolios.models.changes import BLENDED_FROM, AnnouncingQuerySet, announcing, note_change
from portfolios.models.fields import (
    BLENDABLE,
    INVESTABLE,
    RISK_FREE,
    CurrencyField,
    check_references,
    validate_expense_ratio,
    validate_fixed_price,
    validate_isin,
)
from portfolios.models.revisions import Revised
from portfolios.models.roles import KINDS_BY_ROLE, Role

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


class SeriesQuerySet(AnnouncingQuerySet[S]):
    def blends(self) -> "SeriesQuerySet[S]":
        return self.filter(is_blend=True)

    def unblended(self) -> "SeriesQuerySet[S]":
        return self.filter(is_blend=False)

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
    # And these only when a blend is remade.
    BLEND_STATE = ("is_blend", "blend_fault")
    # And this only with a source's rows.
    SOURCE_STATE = ("source_doubts",)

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
    is_blend = models.BooleanField("blend", default=False, db_default=False, editable=False)
    blend_fault = models.TextField(
        blank=True, default="", db_default="", editable=False, help_text="Why a blend is empty."
    )
    # Each is the fields of a `Doubt`. Not on the feed: they change reports, and outlast it.
    source_doubts = models.JSONField(default=list, db_default=[], blank=True, editable=False)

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
                if not field.primary_key
                and field.name not in (*self.SUMMARY, *self.BLEND_STATE, *self.SOURCE_STATE)
            ]
        written = BLENDED_FROM.intersection(options.get("update_fields") or ())
        if not written or (self.is_blend and written == {"count"}):
            super().save(**options)
            return
        with announcing() as changes:
            if self.role == Role.FX and "owner" in written:
                stored = Series.objects.filter(pk=self.pk)
                changes.rate_owners.update(stored.values_list("owner", flat=True))
            super().save(**options)
            note_change(changes, self.pk, self.role, self.owner_id)

    def get_absolute_url(self) -> str:
        return reverse("fund" if self.role in INVESTABLE else "series-data", args=[self.pk])

    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        with transaction.atomic(), announcing() as changes:
            if self.role == Role.FX:
                changes.rate_owners.add(self.owner_id)
            return super().delete(*args, **options)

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
        if self.pk and self.role in BLENDABLE:
            self._check_sharing()
        if self.role == Role.FX:
            if not self.base or self.base == self.currency:
                raise ValidationError({"base": "An exchange rate needs two different currencies."})
            if {self.base, self.currency} & MINOR_UNITS.keys():
                raise ValidationError({"base": "Give the rate in whole units: pounds, not pence."})

    def listed_parts(self) -> list[Any]:
        """A blend's parts with their series. Never one that has become someone else's."""
        if not self.is_blend:
            return []
        usable = Q(series__owner=None) | Q(series__owner=self.owner_id)
        return list(self.parts.filter(usable).select_related("series"))

    def check_own_rows(self) -> None:
        """Before rows are written to it, or a source is connected."""
        if self.is_blend:
            message = f"{self.name} is a blend, whose returns come from its parts. Change those."
            raise ValidationError({"observations": message}, code="blend")

    def _check_sharing(self) -> None:
        if self.is_blend:
            private = self.parts.exclude(series__owner=None).exclude(series__owner=self.owner_id)
            if private.exists():
                raise ValidationError("A blend can only use shared series, and its owner's.")
        elif self.owner_id and self.part_of.exclude(blend__owner=self.owner_id).exists():
            raise ValidationError(f"{self.name} must stay shared while others' blends use it.")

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
