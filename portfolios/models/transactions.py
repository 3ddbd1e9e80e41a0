from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Q
from django.db.models.functions import Cast
from django.db.models.lookups import GreaterThan, GreaterThanOrEqual
from django.utils import timezone

from portfolios.domain import ledger
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import plain
from portfolios.domain.ledger import Entry, Type
from portfolios.models.fields import INVESTABLE, CurrencyField, reference_fault
from portfolios.models.portfolios import Portfolio
from portfolios.models.series import Series

NUMBERS = ("units", "price", "amount", "fee", "ratio", "to_units", "to_amount", "cost_share")
MAY_BE_ZERO = ("price", "fee", "cost_share")
FUNDS = ("fund", "to_fund")
# The fields that only some types have, each with what it holds where it does not apply.
BLANKS: dict[str, Any] = {**dict.fromkeys((*FUNDS, *NUMBERS)), "to_currency": "", "short": False}
# No bond costs this many times its face value, so a higher price is a quote for 100.
DEAREST_BOND = 3
TOO_DEAR = (
    f"A quote per 100 can be up to {100 * DEAREST_BOND}. For a dearer bond, take that mark off the "
    "fund, and give the price for 1 of face value."
)
EARLIEST = date(1900, 1, 1)
LARGEST = Decimal("1e15")


class ExactDecimalField(models.DecimalField):
    """Ten places. SQLite would keep a float, so there it is text: never sum or sort it in SQL."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **{**options, "max_digits": 26, "decimal_places": 10})

    def get_internal_type(self) -> str:
        return "ExactDecimalField"

    def db_type(self, connection: Any) -> str:
        return "text" if connection.vendor == "sqlite" else "numeric(26, 10)"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        return value if value is None or hasattr(value, "as_sql") else plain(value)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        return self.get_db_prep_value(value, connection)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(value)


class TransactionQuerySet(models.QuerySet["Transaction"]):
    """Every write gives the ledgers that it touches a new revision."""

    def entries(self) -> list[Entry]:
        return [Entry(*row) for row in self.order_by("id").values_list(*Entry._fields)]

    def behind(self, portfolio: Portfolio) -> "TransactionQuerySet":
        """A ledger's own, or those of a group's members."""
        if portfolio.is_group:
            return self.filter(portfolio__in=portfolio.members.values("pk"))
        return self.filter(portfolio=portfolio)

    def naming(self, funds: Iterable[Any]) -> "TransactionQuerySet":
        return self.filter(Q(fund__in=funds) | Q(to_fund__in=funds))

    def funds_named(self) -> Q:
        """The condition on series that picks those which these transactions name."""
        return Q(pk__in=self.values("fund")) | Q(
            pk__in=self.exclude(to_fund=None).values("to_fund")
        )

    def _revise(self) -> None:
        Portfolio.objects.filter(pk__in=self.values("portfolio")).update()

    @transaction.atomic
    def update(self, **values: Any) -> int:
        self._revise()
        return super().update(**values)

    @transaction.atomic
    def delete(self) -> tuple[int, dict[str, int]]:
        self._revise()
        return super().delete()

    @transaction.atomic
    def bulk_create(self, objs: Iterable["Transaction"], *args: Any, **options: Any) -> Any:
        created: list[Any] = list(objs)
        Portfolio.objects.filter(pk__in={one.portfolio_id for one in created}).update()
        return super().bulk_create(created, *args, **options)


def _shapes() -> Q:
    """Each type has the fields that it needs, and none that it does not take."""
    allowed = Q()
    for kind in Type:
        needed, optional = ledger.fields_of(kind)
        shape = Q(type=kind.value)
        for name, blank in BLANKS.items():
            if name not in optional:
                is_blank = Q((f"{name}__isnull", True) if blank is None else (name, blank))
                shape &= ~is_blank if name in needed else is_blank
        allowed |= shape
    return allowed


def _signs() -> Q:
    above = {name: GreaterThanOrEqual if name in MAY_BE_ZERO else GreaterThan for name in NUMBERS}
    return Q(*(test(Cast(name, models.FloatField()), 0) for name, test in above.items()))


class Transaction(models.Model):
    """Values are positive: the type gives the direction. Write through `services.transactions`."""

    portfolio = models.ForeignKey(
        Portfolio, models.CASCADE, related_name="transactions", db_index=False
    )
    date = models.DateField()
    type = models.CharField(max_length=20, choices=[(kind.value, kind.label) for kind in Type])
    fund = models.ForeignKey(
        Series, models.RESTRICT, null=True, blank=True, related_name="transactions"
    )
    units = ExactDecimalField(null=True, blank=True)
    price = ExactDecimalField(null=True, blank=True, help_text="For one unit.")
    amount = ExactDecimalField(null=True, blank=True)
    fee = ExactDecimalField(null=True, blank=True, help_text="On top of the price or amount.")
    ratio = ExactDecimalField(null=True, blank=True, help_text="New units for each old unit.")
    currency = CurrencyField(blank=True, help_text="By default the fund's, else the portfolio's.")
    to_fund = models.ForeignKey(
        Series,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="receipts",
        verbose_name="fund received",
    )
    to_units = ExactDecimalField("units received", null=True, blank=True)
    to_amount = ExactDecimalField("amount received", null=True, blank=True)
    to_currency = CurrencyField("currency received", blank=True)
    cost_share = ExactDecimalField(
        null=True,
        blank=True,
        help_text="The fraction of the cost that a spin-off takes. By default by market value.",
    )
    short = models.BooleanField(
        "short sale", default=False, help_text="Lets a sale exceed what is held."
    )
    external_id = models.CharField(
        max_length=200, blank=True, help_text="The broker's. A repeated one adds nothing."
    )
    note = models.CharField(max_length=500, blank=True)
    batch = models.UUIDField(null=True, editable=False, help_text="The import that added it.")

    objects = TransactionQuerySet.as_manager()

    class Meta:
        ordering = ["-date", "-id"]
        indexes = [
            models.Index(fields=["portfolio", "date"]),
            models.Index(fields=["portfolio", "fund", "currency"]),
        ]
        constraints = [
            models.CheckConstraint(name="transaction_fits_its_type", condition=_shapes()),
            models.CheckConstraint(name="transaction_is_positive", condition=_signs()),
            models.UniqueConstraint(
                name="one_transaction_an_external_id",
                fields=["portfolio", "external_id"],
                condition=~Q(external_id=""),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_type_display()} of {self.date}"

    @transaction.atomic
    def save(self, **options: Any) -> None:
        Portfolio.objects.filter(pk=self.portfolio_id).update()
        super().save(**options)

    @transaction.atomic
    def delete(self, *args: Any, **options: Any) -> tuple[int, dict[str, int]]:
        Portfolio.objects.filter(pk=self.portfolio_id).update()
        return super().delete(*args, **options)

    def entry(self, position: int) -> Entry:
        return Entry(position, *(self.serializable_value(name) for name in Entry._fields[1:]))

    def settle(self) -> dict[str, str]:
        """Round its numbers and fill in its currency. Gives its faults by field. No query."""
        faults = {}
        self.currency = self.currency or (self.fund or self.portfolio).currency
        for name in ("date", "type", "currency", "to_currency", "external_id", "note"):
            field: Any = self._meta.get_field(name)
            try:
                setattr(self, name, field.clean(getattr(self, name), self))
            except ValidationError as error:
                faults[name] = error.messages[0]
        if "date" not in faults:
            # A day's grace, for users east of the server.
            if self.date > timezone.localdate() + timedelta(1):
                faults["date"] = f"{self.date} is in the future."
            elif self.date < EARLIEST:
                faults["date"] = f"{self.date} is too long ago. Is the year mistyped?"
        for name in FUNDS:
            fund = getattr(self, name)
            if fund and (fault := reference_fault(fund, INVESTABLE, self.portfolio.owner_id)):
                faults[name] = fault
        if "type" in faults:
            return faults
        return self._number_faults() | self._pair_faults() | self._shape_faults() | faults

    def _number_faults(self) -> dict[str, str]:
        faults = {}
        needed, optional = ledger.fields_of(self.type)
        for name in NUMBERS:
            if (given := getattr(self, name)) is None:
                continue
            number = Decimal(str(given))
            if not number.is_finite() or abs(number) >= LARGEST:
                faults[name] = "This is too large, or no number."
                continue
            if name == "price" and number > DEAREST_BOND and self.fund and self.fund.per_100:
                if number > 100 * DEAREST_BOND:
                    faults[name] = TOO_DEAR
                    continue
                number /= 100
            number = ledger.rounded(number)
            # Forms and files often hold a zero for a field that is not in use.
            kept = number or name in needed or (name in optional and name in MAY_BE_ZERO)
            setattr(self, name, number if kept else None)
            if number < 0:
                faults[name] = "Give a positive number: the type gives the direction."
            elif not number and name in needed and name not in MAY_BE_ZERO:
                faults[name] = "This must be above zero."
            elif name == "cost_share" and number > 1:
                faults[name] = "A share of the cost lies between 0% and 100%."
        return faults

    def _pair_faults(self) -> dict[str, str]:
        if self.to_fund and self.to_fund == self.fund:
            return {"to_fund": "Choose another fund. New units of the same one are a split."}
        if self.to_currency and major_unit(self.to_currency) == major_unit(self.currency):
            return {"to_currency": "A conversion needs two different currencies."}
        return {}

    def _shape_faults(self) -> dict[str, str]:
        needed, optional = ledger.fields_of(self.type)
        article = {Type.INTEREST: "", Type.EXCHANGE: "an "}.get(kind := Type(self.type), "a ")
        what = article + kind.label.lower()
        faults = {}
        for name, blank in BLANKS.items():
            given = getattr(self, name) != blank
            if not given and name in needed:
                faults[name] = f"This is needed for {what}."
            elif given and name not in (*needed, *optional):
                faults[name] = f"This does not apply to {what}."
        return faults
