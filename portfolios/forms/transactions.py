"""Entering and editing one transaction."""

import json
import re
from contextlib import suppress
from copy import copy
from typing import Any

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
from portfolios.forms.transaction_fields import RATIO_HELP, ExactField, RatioField
from portfolios.models import Fund, Portfolio, Transaction
from portfolios.models.fields import INVESTABLE, CurrencyField, validate_isin
from portfolios.models.transaction_text import total_of
from portfolios.services.errors import BadRows
from portfolios.services.series import save_series
from portfolios.services.transactions import add_transactions, update_transaction

TYPES = [(kind.value, Transaction(type=kind).get_type_display()) for kind in Type]
# Not a type that is stored: it stands for a dividend and a buy.
REINVESTED = "reinvested"
REINVESTED_FIELDS = (("fund", "units", "price"), ("amount", "fee"))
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


class TransactionForm(OffersSeries, forms.Form):
    """Adds to the ledger, or edits `stored`. The services judge whether the fields fit the type."""

    date = DayField()
    type = forms.ChoiceField(choices=TYPES)
    fund = FundField(INVESTABLE, required=False, placeholder="Name, symbol or ISIN")
    units = ExactField(required=False)
    price = ExactField(required=False)
    amount = ExactField(required=False)
    ratio = RatioField(required=False, label="Split", help_text=RATIO_HELP)
    fee = ExactField(required=False)
    currency = forms.CharField(required=False)
    note = forms.CharField(required=False)
    # Holds the name that was offered, so that a tick does not carry over to another typing error.
    create_fund = forms.CharField(required=False)

    stores = True

    def __init__(
        self, data: Any, portfolio: Portfolio, stored: Transaction | None = None, **options: Any
    ) -> None:
        super().__init__(data, within=portfolio, **options)
        self.portfolio, self.stored = portfolio, stored
        self.new_fund: Fund | None = None
        kinds = list(TYPES)
        if stored:
            self.initial = {name: getattr(stored, name, None) for name in self.fields}
        else:
            kinds.insert(3, (REINVESTED, "Reinvested dividend"))
        fields: Any = self.fields
        fields["type"].choices = kinds
        fields["type"].widget.attrs["data-takes"] = json.dumps(
            {kind: _fields_of(kind) for kind, _ in kinds}
        )
        fields["fund"].may_be_new = self.creates_fund
        fields["currency"].widget.attrs.update(
            {"autocomplete": "off", "data-default": reverse("ledger-currency", args=[portfolio.pk])}
        )

    @property
    def unknown_fund(self) -> str:
        """The name that was typed, if no fund has it and this user may make one for the ledger."""
        if is_guest(self.user, self.portfolio):
            return ""
        field: Any = self.fields["fund"]
        text = self.data.get("fund", "")
        return text.strip() if field.is_unknown(text) else ""

    @property
    def creates_fund(self) -> bool:
        return bool(self.unknown_fund) and self.data.get("create_fund") == self.unknown_fund

    def clean_currency(self) -> str:
        return CurrencyField(blank=True).clean(self.cleaned_data["currency"], None)

    def save(self) -> list[Transaction]:
        """What was stored; or nothing, with the reasons on the form."""
        if not self.is_valid():
            return []
        values = {name: self.cleaned_data[name] for name in self.fields if name != "create_fund"}
        with refusals_on(self), transaction.atomic():
            if (fund := values["fund"]) and not fund.pk:
                fund.owner_id = self.portfolio.owner_id
                fund.currency = values["currency"] or self.portfolio.currency
                save_series(fund)
                self.new_fund = fund
            return self._edit(self.stored, values) if self.stored else self._add(values)
        return []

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
