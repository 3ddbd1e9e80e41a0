"""Transactions. The services try each write first, so that a refusal shows on the page."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.forms.models import construct_instance
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from portfolios.access import administered_portfolios, signed_in
from portfolios.admin.base import StaffAdmin
from portfolios.admin.references import SearchSelect, as_id, offer_series
from portfolios.admin.row_form import iso_date_field
from portfolios.domain.display import counted, number
from portfolios.forms.refusals import refusals_on
from portfolios.forms.stray_dates import warn_of_stray_date
from portfolios.forms.transaction_fields import (
    RATIO_HELP,
    ExactField,
    ExactPercentField,
    RatioField,
)
from portfolios.models import Portfolio, Transaction, User
from portfolios.models.transaction_text import (
    describe,
    exact_text,
    price_to_edit,
    ratio_text,
    total_of,
)
from portfolios.models.transactions import FUNDS
from portfolios.services.transactions import (
    add_transactions,
    delete_transactions,
    lock_ledger,
    update_transaction,
)

# The confirmation posts a field for each, and a request may have only so many fields.
MOST_DELETED = 5000


def transaction_links(ledger: Portfolio) -> str:
    return format_html(
        '<a href="{}">{}</a> · <a href="{}">Add one</a>',
        reverse("admin:portfolios_transaction_changelist", query={"portfolio": ledger.pk}),
        counted(ledger.transactions.count(), "transaction"),
        reverse("admin:portfolios_transaction_add", query={"portfolio": ledger.pk}),
    )


@contextmanager
def rehearsal(ledger: Portfolio) -> Iterator[None]:
    """Undo what is written inside. The ledger stays locked, so the real write ends the same."""
    lock_ledger(ledger)
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _store(one: Transaction) -> None:
    if one.pk:
        update_transaction(one)
    elif not add_transactions(one.portfolio, [one]):
        raise ValidationError({"external_id": "Another transaction has this id."})


def _by_ledger(doomed: Iterable[Transaction]) -> list[tuple[Portfolio, QuerySet[Transaction]]]:
    ids = defaultdict(list)
    # In one order, so that two deletions never wait for each other's locks.
    for one in sorted(doomed, key=lambda one: one.portfolio_id):
        ids[one.portfolio].append(one.pk)
    return [(ledger, ledger.transactions.filter(pk__in=pks)) for ledger, pks in ids.items()]


class TransactionForm(forms.ModelForm):
    user: User
    date = iso_date_field()
    units = ExactField(required=False)
    price = ExactField(
        required=False,
        help_text="For one unit; in a transfer, its cost. For a bond, a quote if above 3.",
    )
    amount = ExactField(required=False)
    fee = ExactField(required=False, help_text="On top of the price or amount.")
    ratio = RatioField(required=False, help_text=RATIO_HELP)
    to_units = ExactField(required=False, label="Units received")
    to_amount = ExactField(required=False, label="Amount received")
    cost_share = ExactPercentField(
        required=False, label="Share of the cost (%)", help_text="If empty, by market value."
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.pk:
            ledger = self.instance.portfolio
            self.initial["price"] = price_to_edit(self.instance)
        else:
            ledgers = administered_portfolios(self.user).filter(kind=Portfolio.Kind.LEDGER)
            self.fields["portfolio"] = forms.ModelChoiceField(
                ledgers,
                widget=SearchSelect(Transaction._meta.get_field("portfolio"), admin.site),
                error_messages={"invalid_choice": "Choose a portfolio that is a ledger."},
            )
            asked = as_id(self.data.get("portfolio") or self.initial.get("portfolio"))
            ledger = ledgers.filter(pk=asked or 0).first()
        offer_series(self, ledger.owner_id if ledger else self.user.pk)

    def _post_clean(self) -> None:
        if not self.errors:
            construct_instance(self, self.instance)
            with refusals_on(self, [self]), rehearsal(self.instance.portfolio):
                _store(copy(self.instance))


@admin.register(Transaction)
class TransactionAdmin(StaffAdmin):
    form = TransactionForm
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "portfolio",
                    ("date", "type"),
                    "fund",
                    ("units", "price"),
                    ("amount", "fee"),
                    ("currency", "ratio"),
                    "short",
                    "external_id",
                    "note",
                )
            },
        ),
        ("For an exchange or a spin-off", {"fields": ("to_fund", ("to_units", "cost_share"))}),
        ("For a conversion", {"fields": (("to_amount", "to_currency"),)}),
    )
    list_display = ("date", "portfolio", "owner", "type", "fund", "quantity", "total", "currency")
    list_filter = ("type", "date")
    search_fields = (
        "portfolio__name",
        "portfolio__owner__username",
        "fund__name",
        "fund__symbol",
        "to_fund__name",
        "to_fund__symbol",
        "external_id",
        "note",
    )
    search_help_text = "By portfolio, owner, fund, external id or note."
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Transaction]:
        ledgers = administered_portfolios(signed_in(request))
        reached = Transaction.objects.filter(portfolio__in=ledgers)
        return reached.select_related("portfolio__owner", *FUNDS)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("portfolio",) if obj else ()

    def owner(self, one: Transaction) -> User:
        return one.portfolio.owner

    @admin.display(description="units")
    def quantity(self, one: Transaction) -> str:
        return ratio_text(one.ratio) if one.ratio else exact_text(one.units)

    def total(self, one: Transaction) -> str:
        return number(total_of(one))

    def save_model(self, request: HttpRequest, obj: Transaction, form: Any, change: bool) -> None:
        _store(obj)
        edit = reverse("admin:portfolios_transaction_change", args=[obj.pk])
        warn_of_stray_date(request, obj, edit)

    @transaction.atomic
    def response_action(self, request: HttpRequest, *args: Any, **options: Any) -> Any:
        # Django gives its other writes a transaction, but not a list's actions.
        return super().response_action(request, *args, **options)

    def describe_deletion(self, obj: Transaction) -> str:
        return f"{obj.portfolio.name}: {describe(obj)}"

    def refuse_deletion(self, request: HttpRequest, doomed: Sequence[Transaction]) -> list[str]:
        if len(doomed) > MOST_DELETED:
            return [f"Delete at most {MOST_DELETED:,} at a time, or delete the whole portfolio."]
        reasons = []
        for ledger, transactions in _by_ledger(doomed):
            try:
                with rehearsal(ledger):
                    delete_transactions(ledger, transactions)
            except ValidationError as error:
                reasons += [f"{ledger.name}: {message}" for message in error.messages]
        return reasons

    def delete_model(self, request: HttpRequest, obj: Transaction) -> None:
        delete_transactions(obj.portfolio, Transaction.objects.filter(pk=obj.pk))

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Transaction]) -> None:
        for ledger, transactions in _by_ledger(queryset):
            delete_transactions(ledger, transactions)
