"""The controls of a statement's preview. Those that were changed are kept on the upload."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portfolios.access import owned_portfolios
from portfolios.domain.currencies import MINOR_UNITS, currency_code
from portfolios.domain.ledger import ZERO
from portfolios.forms.picker import OffersSeries, SeriesField, offered_series
from portfolios.models import Portfolio, Upload
from portfolios.models.fields import INVESTABLE, CurrencyField
from portfolios.readers.statements.statement import COLUMN_ROLES, SKIP, Mappings
from portfolios.services.series_lookup import SeriesLookup
from portfolios.services.statements.answers import TYPE_ANSWERS, number
from portfolios.services.statements.flow import with_roles
from portfolios.services.statements.instructions import (
    DIFFERENCES,
    FundChoice,
    Instructions,
    OpeningAnswer,
)

NEW, NEW_GROUP, NEW_ALLOCATION = "new", "new-group", "new-allocation"
# Of an opening position: add none.
NOTHING = "nothing"
# An empty value means "as shown", so a column that is not used needs a value of its own.
UNUSED = "unused"
FUND_ACTIONS = {"existing": "Use a fund", NEW: "Create a fund", SKIP: "Skip its rows"}
FUND_FIELDS = ("action", "fund", "name", "currency")
OPENING_FIELDS = ("action", "units", "price")
TICKS = ("skip_unread", "remove_openings", "holdings_today")


def control(group: str, key: str) -> str:
    """The name of a control for some text of the file, which may hold any character."""
    return f"{group}-{key.encode(errors='replace').hex()}"


def mark(values: Mapping[str, str]) -> str:
    """Sent back with a fund's controls, to tell whether they were touched."""
    return hashlib.sha256(repr([values[name] for name in FUND_FIELDS]).encode()).hexdigest()[:12]


def currency_of(text: str) -> str:
    code = currency_code(text)
    CurrencyField().run_validators(code)
    return code


class LedgerForm(OffersSeries, forms.Form):
    ledger = forms.ChoiceField(label="Into", required=False)
    name = forms.CharField(max_length=200, required=False)
    currency = forms.CharField(max_length=3, required=False)
    benchmark = SeriesField(INVESTABLE, required=False, placeholder="Your default")
    track_cash = forms.BooleanField(
        label="Track cash",
        required=False,
        help_text="Counts uninvested cash too. It needs every deposit and withdrawal.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        ledgers = owned_portfolios(self.user).exclude(kind=Portfolio.Kind.ALLOCATION)
        self.ledgers = {str(one.pk): one for one in ledgers}
        self.offer(accounts=2, is_list=True)
        self.fields["ledger"].error_messages["invalid_choice"] = "That is gone. Choose another."
        for name in ("name", "currency"):
            self.fields[name].widget.attrs["data-live"] = True

    def offer(self, *, accounts: int, is_list: bool) -> None:
        """Narrow the choices to those that suit the file, once that is read."""
        new = {NEW: "A new ledger"}
        if accounts > 1:
            new = {NEW_GROUP: "A ledger for each account", NEW: "One new ledger"}
        if is_list:
            new[NEW_ALLOCATION] = "A new allocation"
        stored = {
            pk: f"{one} (group)" if one.is_group else str(one)
            for pk, one in self.ledgers.items()
            if accounts or one.is_ledger
        }
        field = self.fields["ledger"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [*new.items(), *stored.items()]

    def clean_currency(self) -> str:
        if (code := currency_of(self.cleaned_data["currency"])) in MINOR_UNITS:
            raise ValidationError(f"Use {MINOR_UNITS[code]} here.")
        return code

    def clean(self) -> None:
        if self.cleaned_data.get("ledger") in self.ledgers:
            self.errors.clear()  # they are in fields that only a new ledger has


def remember_statement_controls(upload: Upload, posted: Mapping[str, Any]) -> None:
    def typed(name: str) -> str:
        return str(posted.get(name, "")).replace("\0", "").strip()[:300]

    kept = upload.controls
    if "ledger" in posted:
        kept["ledger"] = {name: typed(name) for name in LedgerForm.base_fields}
        kept.update({name: name in posted for name in TICKS})
    if typed("differences") in DIFFERENCES:
        kept["differences"] = typed("differences")
    for name in posted:
        group, _, rest = name.partition("-")
        coded, _, part = rest.partition("-")
        key = None
        with suppress(ValueError):
            key = bytes.fromhex(coded).decode()
        if key is None or "\0" in key:
            continue
        if group in ("column", "doubt") and typed(name) in (*COLUMN_ROLES, UNUSED):
            role = typed(name).replace(UNUSED, "")
            kept["columns"] = with_roles(kept.get("columns", {}), {key: role})
        elif group == "type" and typed(name) in TYPE_ANSWERS:
            kept.setdefault("types", {})[key] = typed(name)
        elif group == "fund" and part == "mark":
            values = {field: typed(f"fund-{coded}-{field}") for field in FUND_FIELDS}
            if values["action"] in FUND_ACTIONS and mark(values) != typed(name):
                kept.setdefault("funds", {})[key] = values
        elif group == "opening" and part == "units":
            values = {field: typed(f"opening-{coded}-{field}") for field in OPENING_FIELDS}
            openings = kept.setdefault("openings", {})
            shown = openings.get(key, {}).get("units", typed(f"{name}-shown"))
            changed = values["units"] != shown
            changed |= values["price"] != openings.get(key, {}).get("price", "")
            # Typing a number is answer enough.
            if values["units"] and (changed or posted.get("do") == "suggested"):
                values["action"] = values["action"] or "add"
            openings[key] = values
            # An untouched suggestion goes on following the other choices.
            if values == {"action": "", "units": typed(f"{name}-shown"), "price": ""}:
                del openings[key]
    if posted.get("do") == "reset":
        upload.controls = {}


class StatementControls:
    """What the kept controls amount to, and by key the errors of those that make no sense."""

    def __init__(self, upload: Upload) -> None:
        kept = upload.controls
        self.funds: dict[str, dict[str, str]] = kept.get("funds", {})
        self.openings: dict[str, dict[str, str]] = kept.get("openings", {})
        self.fund_errors: dict[str, str] = {}
        self.opening_errors: dict[str, str] = {}
        self.lookup = offered_series(upload.user, INVESTABLE)
        self.lookup.learn(values["fund"] for values in self.funds.values())
        shown = kept.get("ledger") or {"ledger": str(upload.ledger_id or "")}
        self.form = LedgerForm(shown, user=upload.user)
        self.form.is_valid()
        data = self.form.cleaned_data
        self.chosen = chosen = data.get("ledger", "")
        ledger = self.form.ledgers.get(chosen)
        self.instructions = Instructions(
            filename=upload.filename,
            ledger=ledger,
            new_ledger=chosen in (NEW, NEW_GROUP),
            split_accounts=ledger.is_group if ledger else chosen == NEW_GROUP,
            allocation=chosen == NEW_ALLOCATION,
            name=data.get("name", ""),
            currency=data.get("currency", ""),
            benchmark=data.get("benchmark"),
            track_cash=data["track_cash"],
            mappings=Mappings(kept.get("columns", {}), kept.get("types", {})),
            funds=self._fund_choices(),
            openings=self._opening_answers(),
            stated_openings=True,
            differences=kept.get("differences", ""),
            **{name: kept.get(name, False) for name in TICKS},
        )

    def _fund_choices(self) -> dict[str, FundChoice]:
        choices = {}
        for key, values in self.funds.items():
            try:
                choices[key] = _fund_choice(values, self.lookup)
            except ValidationError as error:
                self.fund_errors[key] = error.messages[0]
        return choices

    def _opening_answers(self) -> dict[str, OpeningAnswer]:
        answers = {}
        for key, values in self.openings.items():
            if values["action"] == SKIP:
                answers[key] = OpeningAnswer(skip=True)
            elif values["action"] == NOTHING:
                answers[key] = OpeningAnswer(units=ZERO)
            elif values["action"] == "add":
                try:
                    units, price = number(values["units"]), number(values["price"])
                    answers[key] = OpeningAnswer(units=units, price=price)
                except ValidationError as error:
                    self.opening_errors[key] = error.messages[0]
        return answers


def _fund_choice(values: Mapping[str, str], lookup: SeriesLookup) -> FundChoice:
    if values["action"] == SKIP:
        return FundChoice(skip=True)
    if values["action"] == NEW:
        return FundChoice(name=values["name"], currency=currency_of(values["currency"]))
    field = SeriesField(INVESTABLE, error_messages={"required": "Choose the fund."})
    field.lookup = lookup
    return FundChoice(fund=field.clean(values["fund"]))
