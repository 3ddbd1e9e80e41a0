"""The lines of a series' data page: one for each stored row, and some for new ones."""

import math
from typing import Any

from django import forms

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.forms.dates import DayField, PeriodField
from portfolios.forms.lines import Line
from portfolios.forms.numbers import NumberField, PercentField

VALUE_LABELS = {Kind.RETURN: "Return, %", Kind.PRICE: "Close", Kind.YIELD: "Yield, % a year"}
FIGURES = ("value", *PRICE_EXTRAS)


def figures_at(rows: Rows, position: int) -> dict[str, float | None]:
    figures = {name: float(getattr(rows, name)[position]) for name in FIGURES}
    return {name: None if math.isnan(figure) else figure for name, figure in figures.items()}


def shown_figures(rows: Rows, position: int) -> dict[str, float | None]:
    """Without floating-point noise. What is stored keeps every digit until it is edited."""
    figures = figures_at(rows, position).items()
    return {name: figure and float(f"{figure:.10g}") for name, figure in figures}


class FigureLine(Line):
    """Posts what it showed beside what was typed, so that an edit is told from a stale page."""

    def __init__(self, kind: Kind, *, extras: bool, **options: Any) -> None:
        super().__init__(empty_permitted=True, **options)
        self.kind = kind
        self.figure_names = FIGURES if extras else FIGURES[:1]
        for name in self.figure_names:
            percent = name == "value" and kind is not Kind.PRICE
            self.fields[name] = (PercentField if percent else NumberField)(
                label=VALUE_LABELS[kind]
                if name == "value"
                else name.replace("_", " ").capitalize(),
                required=False,
                show_hidden_initial=True,
            )

    def figures(self) -> list[forms.BoundField]:
        return [self[name] for name in self.figure_names]

    def edited(self, name: str) -> bool:
        shown = self.data.get(self[name].html_initial_name, "")
        return str(self[name].data or "").strip() != shown

    def _require(self, name: str, message: str) -> None:
        if name not in self.errors and self.cleaned_data.get(name) is None:
            self.add_error(name, message)


class StoredLine(FigureLine):
    date = DayField(widget=forms.HiddenInput)
    title = forms.CharField(required=False, widget=forms.HiddenInput)
    partial = forms.BooleanField(required=False, widget=forms.HiddenInput)
    whole = forms.BooleanField(label="Mark as whole", required=False)
    delete = forms.BooleanField(label="Delete", required=False)

    def __init__(self, kind: Kind, **options: Any) -> None:
        super().__init__(kind, extras=kind is Kind.PRICE, **options)
        self.label_inputs(f": {self['title'].value()}")

    def is_partial(self) -> bool:
        return self["partial"].value() in (True, "True")

    def has_changed(self) -> bool:
        return any(map(self.edited, (*self.figure_names, "whole", "delete")))

    def clean(self) -> None:
        for name in self.figure_names:
            if self.cleaned_data["delete"] or not self.edited(name):
                self.errors.pop(name, None)
                self.cleaned_data.pop(name, None)
            elif name == "value":
                self._require(name, "Enter a value, or tick Delete.")


class NewLine(FigureLine):
    # The period whose stored row the user has seen and agreed to replace.
    replace = forms.CharField(required=False)

    def __init__(self, kind: Kind, frequency: Frequency, **options: Any) -> None:
        super().__init__(kind, **options)
        self.taken = ""  # the period, if it turns out to have a row already
        self.fields["date"] = PeriodField(
            frequency, label="Date", required=False, show_hidden_initial=True
        )
        self.label_inputs(" of a new row")

    def has_changed(self) -> bool:
        """A suggested date alone does not make a row."""
        typed = any(map(self.edited, self.figure_names))
        return typed or (self.edited("date") and bool((self["date"].data or "").strip()))

    def clean(self) -> None:
        self._require("date", "Enter a date.")
        self._require("value", "Enter a value.")
        for name in PRICE_EXTRAS:
            if self.kind is not Kind.PRICE and self.cleaned_data.get(name) is not None:
                self.add_error(name, "Only prices have this.")
