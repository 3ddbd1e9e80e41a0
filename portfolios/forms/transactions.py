"""Entering and editing one transaction."""

import json
import re
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from portfolios.access import is_guest
from portfolios.domain import ledger
from portfolios.domain.ledger import Type
from portfolios.forms.dates import DayField
from portfolios.forms.picker import OffersSeries, SeriesField
from portfolios.forms.refusals import refusals_on
from portfolios.forms.transaction_fields import (
    RATIO_HELP,
    ExactField,
    ExactPercentField,
    RatioField,
)
from portfolios.models import Fund, Portfolio, Transaction
from portfolios.models.fields import INVESTABLE, CurrencyField, validate_isin
from portfolios.models.transaction_text import price_to_edit, total_of
from portfolios.models.transactions import FUNDS
from portfolios.services.errors import BadRows
from portfolios.services.series import save_series
from portfolios.services.transactions import add_transactions, update_transaction

TYPES = [(kind.value, kind.label) for kind in Type]
# Not a type that is stored: it stands for a dividend and a buy.
REINVESTED = "reinvested"
REINVESTED_FIELDS = (("fund", "units", "price"), ("amount", "fee"))
# What forms.js calls a field once it knows the type.
LABELS = {
    **{kind: {"price": "Cost per unit"} for kind in sorted(ledger.TRANSFERS)},
    Type.EXCHANGE: {
        "fund": "Fund given up",
        "units": "Units given up",
        "price": "Value of each",
        "amount": "Cash received",
    },
    Type.SPIN_OFF: {"fund": "Parent fund"},
    Type.CONVERSION: {"amount": "Amount paid", "currency": "Currency paid"},
}
_TICKER = re.compile(r"[A-Z0-9][A-Z0-9.^=-]{0,11}")


class FundField(SeriesField):
    """With `may_be_new`, a name that is not known cleans to a Fund that is not stored yet."""

    may_be_new = False

    def is_unknown(self, text: str) -> bool:
        return bool(text.strip()) and "\0" not in text and not self.lookup.find(text)

    def clean(self, value: Any) -> Any:
        if not (self.may_be_new and self.is_unknown(value or "")):
            return super().clean(value)
        fund = Fund(name=value.strip())
        with suppress(ValidationError):
            validate_isin(fund.name)
            fund.isin = fund.name
        if not fund.isin and _TICKER.fullmatch(fund.name):
            fund.symbol = fund.name
        Fund._meta.get_field("name").run_validators(fund.name)
        return fund


class Offer(NamedTuple):
    """To create the fund that was typed into a field."""

    field: str
    name: str
    accepted: bool


class TransactionForm(OffersSeries, forms.Form):
    """Adds to the ledger, or edits `stored`. The services judge whether the fields fit the type."""

    date = DayField()
    type = forms.ChoiceField(choices=TYPES)
    fund = FundField(INVESTABLE, required=False, placeholder="Name, symbol or ISIN")
    units = ExactField(required=False)
    price = ExactField(required=False)
    amount = ExactField(required=False)
    ratio = RatioField(required=False, label="Split", help_text=RATIO_HELP)
    short = forms.BooleanField(required=False, label="Short sale")
    to_fund = FundField(
        INVESTABLE, required=False, label="Fund received", placeholder="Name, symbol or ISIN"
    )
    to_units = ExactField(required=False, label="Units received")
    cost_share = ExactPercentField(required=False, label="Share of the cost, %")
    to_amount = ExactField(required=False, label="Amount received")
    to_currency = forms.CharField(required=False, label="Currency received")
    fee = ExactField(required=False)
    currency = forms.CharField(required=False)
    note = forms.CharField(required=False)
    # Each holds the name offered, so that a tick does not carry over to another typing error.
    create_fund = forms.CharField(required=False)
    create_to_fund = forms.CharField(required=False)

    stores = True

    def __init__(
        self, data: Any, portfolio: Portfolio, stored: Transaction | None = None, **options: Any
    ) -> None:
        super().__init__(data, within=portfolio, **options)
        self.portfolio, self.stored = portfolio, stored
        self.new_funds: list[Fund] = []
        kinds = list(TYPES)
        if stored:
            self.initial = {name: getattr(stored, name, None) for name in self.fields}
            self.initial["price"] = price_to_edit(stored)
        else:
            kinds.insert(3, (REINVESTED, "Reinvested dividend"))
        fields: Any = self.fields
        fields["type"].choices = kinds
        fields["type"].widget.attrs["data-takes"] = json.dumps(
            {kind: _fields_of(kind) for kind, _ in kinds}
        )
        fields["type"].widget.attrs["data-labels"] = json.dumps(LABELS)
        self.offers = [offer for name in FUNDS if (offer := self._offer(name))]
        for offer in self.offers:
            fields[offer.field].may_be_new = offer.accepted
        fields["currency"].widget.attrs.update(
            {"autocomplete": "off", "data-default": reverse("ledger-currency", args=[portfolio.pk])}
        )

    def _offer(self, name: str) -> Offer | None:
        """If no fund has the name that was typed, and this user may make one for the ledger."""
        field: Any = self.fields[name]
        text = self.data.get(name, "").strip()
        if is_guest(self.user, self.portfolio) or not field.is_unknown(text):
            return None
        return Offer(name, text, self.data.get(f"create_{name}") == text)

    def clean_currency(self) -> str:
        return CurrencyField(blank=True).clean(self.cleaned_data["currency"], None)

    def save(self) -> list[Transaction]:
        """What was stored; or nothing, with the reasons on the form."""
        if not self.is_valid():
            return []
        values = {k: v for k, v in self.cleaned_data.items() if not k.startswith("create_")}
        with refusals_on(self), transaction.atomic():
            self._create_funds(values)
            return self._edit(self.stored, values) if self.stored else self._add(values)
        return []

    def _create_funds(self, values: dict[str, Any]) -> None:
        first = values["fund"]
        currency = values["currency"] or (first if first and first.pk else self.portfolio).currency
        for name in FUNDS:
            if not (fund := values[name]) or fund.pk:
                continue
            if self.new_funds and fund.name.casefold() == first.name.casefold():
                values[name] = first  # to be refused as the same fund, and not made twice
                continue
            fund.owner_id, fund.currency = self.portfolio.owner_id, currency
            save_series(fund)
            self.new_funds.append(fund)

    def _edit(self, stored: Transaction, values: dict[str, Any]) -> list[Transaction]:
        changed = copy(stored)
        for name, value in values.items():
            setattr(changed, name, value)
        return [update_transaction(changed)]

    def _add(self, values: dict[str, Any]) -> list[Transaction]:
        new = self._reinvest(values) if values["type"] == REINVESTED else [Transaction(**values)]
        try:
            return add_transactions(self.portfolio, new)
        except BadRows as refusal:
            raise ValidationError({name: text for _, name, text in refusal.faults}) from None

    def _reinvest(self, values: dict[str, Any]) -> list[Transaction]:
        """The dividend is what the purchase cost, unless another amount is given."""
        buy = Transaction(**values | {"type": Type.BUY, "amount": None}, portfolio=self.portfolio)
        if faults := buy.settle():
            raise ValidationError(faults)
        amount = total_of(buy) if values["amount"] is None else values["amount"]
        shared = {name: values[name] for name in ("date", "fund", "currency", "note")}
        return [Transaction(type=Type.DIVIDEND, amount=amount, **shared), buy]


def _fields_of(kind: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return REINVESTED_FIELDS if kind == REINVESTED else ledger.fields_of(kind)
