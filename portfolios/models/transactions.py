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
from portfolios.domain.display import plain
from portfolios.domain.ledger import Entry, Type
from portfolios.models.fields import INVESTABLE, CurrencyField, reference_fault
from portfolios.models.portfolios import Portfolio
from portfolios.models.series import Series

NUMBERS = ("units", "price", "amount", "fee", "ratio")
MAY_BE_ZERO = ("price", "fee")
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
        fixed = [name for name in ("fund", *NUMBERS) if name not in optional]
        allowed |= Q(type=kind.value, **{f"{name}__isnull": name not in needed for name in fixed})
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
    type = models.CharField(
        max_length=12, choices=[(kind.value, kind.replace("_", " ").capitalize()) for kind in Type]
    )
    fund = models.ForeignKey(
        Series, models.RESTRICT, null=True, blank=True, related_name="transactions"
    )
    units = ExactDecimalField(null=True, blank=True)
    price = ExactDecimalField(null=True, blank=True, help_text="For one unit.")
    amount = ExactDecimalField(null=True, blank=True)
    fee = ExactDecimalField(null=True, blank=True, help_text="On top of the price or amount.")
    ratio = ExactDecimalField(null=True, blank=True, help_text="New units for each old unit.")
    currency = CurrencyField(blank=True, help_text="By default the fund's, else the portfolio's.")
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
        numbers = {name: getattr(self, name) for name in NUMBERS}
        return Entry(
            position, self.date, self.type, self.fund_id, currency=self.currency, **numbers
        )

    def settle(self) -> dict[str, str]:
        """Round its numbers and fill in its currency. Gives its faults by field. No query."""
        faults = {}
        self.currency = self.currency or (self.fund or self.portfolio).currency
        for name in ("date", "type", "currency", "external_id", "note"):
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
        if self.fund and (fault := reference_fault(self.fund, INVESTABLE, self.portfolio.owner_id)):
            faults["fund"] = fault
        return faults if "type" in faults else self._number_faults() | self._shape_faults() | faults

    def _number_faults(self) -> dict[str, str]:
        faults = {}
        taken = [name for names in ledger.fields_of(self.type) for name in names]
        for name in NUMBERS:
            if (given := getattr(self, name)) is None:
                continue
            number = Decimal(str(given))
            if not number.is_finite() or abs(number) >= LARGEST:
                faults[name] = "This is too large, or no number."
                continue
            number = ledger.rounded(number)
            # Forms and files often hold a zero where a type has no such field.
            setattr(self, name, number if number or name in taken else None)
            if number < 0:
                faults[name] = "Give a positive number: the type gives the direction."
            elif not number and name in taken and name not in MAY_BE_ZERO:
                faults[name] = "This must be above zero."
        return faults

    def _shape_faults(self) -> dict[str, str]:
        needed, optional = ledger.fields_of(self.type)
        what = self.type.replace("_", " ")
        what = what if self.type == Type.INTEREST else f"a {what}"
        faults = {}
        for name in ("fund", *NUMBERS):
            if getattr(self, name) is None and name in needed:
                faults[name] = f"This is needed for {what}."
            elif getattr(self, name) is not None and name not in (*needed, *optional):
                faults[name] = f"This does not apply to {what}."
        return faults
