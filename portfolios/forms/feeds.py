from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms

from portfolios.access import can_edit
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.refusals import refusals_on
from portfolios.models import Portfolio, Series
from portfolios.providers import PROVIDERS
from portfolios.services.feeds.completion.listings import own_symbol
from portfolios.services.feeds.completion.needs import why_unlisted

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
    """For each fund that lacks prices, a symbol to try in place of its own.

    The boxes start empty, since a symbol that was typed is trusted where no trade can check it.
    """

    def __init__(self, data: Any, portfolio: Portfolio, funds: list[Series]) -> None:
        super().__init__(data)
        unfound = (portfolio.last_fetch or {}).get("unfound", {})
        self.lines: list[tuple[Series, str, forms.BoundField | None]] = []
        for fund in funds:
            feed, name = getattr(fund, "feed", None), f"symbol-{fund.pk}"
            reason = unfound.get(str(fund.pk)) or why_unlisted(fund)
            if feed and not reason:
                reason = feed.last_error if feed.failing else f"It follows {feed.symbol}."
            if can_edit(portfolio.owner, fund):
                box = forms.TextInput({**TICKER, "placeholder": own_symbol(fund) or "Ticker"})
                self.fields[name] = forms.RegexField(
                    r"\A[\w^][\w.:/&=-]*( [ABab])?\Z",
                    required=False,
                    strip=True,
                    max_length=40,
                    widget=box,
                    error_messages={"invalid": "This takes a symbol such as VOO or VWRL.L."},
                )
            self.lines.append((fund, reason, self[name] if name in self.fields else None))

    def symbols(self) -> dict[int, str]:
        return {fund.pk: self.cleaned_data[box.name] for fund, _, box in self.lines if box}
