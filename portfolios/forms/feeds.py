from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms

from portfolios.domain.refusal import Unanswerable
from portfolios.forms.refusals import refusals_on
from portfolios.providers import PROVIDERS

TICKER = {"autocapitalize": "characters", "autocomplete": "off", "spellcheck": "false"}


class SourceForm(forms.Form):
    symbol = forms.CharField(
        label="Ticker or symbol",
        max_length=40,
        widget=forms.TextInput({**TICKER, "autofocus": True}),
        help_text="Such as VOO. Outside the US, add the exchange: VWRL.L, SAP.DE.",
    )
    provider = forms.ChoiceField(
        label="Source",
        required=False,
        choices=[("", "Automatic"), *((code, one.title) for code, one in PROVIDERS.items())],
        help_text="Automatic goes by the form of the symbol.",
    )

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        try:
            with refusals_on(self):
                yield
        except Unanswerable as refusal:
            self.add_error(None, refusal.detail)


class TickerForm(SourceForm):
    shared = forms.BooleanField(
        label="Add it to the shared catalog, for every user", required=False, initial=True
    )

    def __init__(self, *args: Any, may_share: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not may_share:
            del self.fields["shared"]


class ConnectForm(SourceForm):
    replace = forms.BooleanField(
        label="Replace the stored rows",
        required=False,
        help_text="Deletes them all, corrections too, once the source’s have arrived.",
    )


class LedgerSymbolsForm(forms.Form):
    """A symbol for each unpriced fund, in a field named after the fund's id."""

    def __init__(self, data: Any, symbols: dict[int, str]) -> None:
        super().__init__(data)
        self.fund_ids = list(symbols)
        for pk, symbol in symbols.items():
            self.fields[f"symbol-{pk}"] = forms.CharField(
                required=False, max_length=40, initial=symbol, widget=forms.TextInput(TICKER)
            )

    def symbols(self) -> dict[int, str]:
        return {pk: self.cleaned_data[f"symbol-{pk}"] for pk in self.fund_ids}
