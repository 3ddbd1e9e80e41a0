"""The options of the What if page, and the form that saves its result."""

import re
from typing import Any

import numpy as np
from django import forms
from django.http import QueryDict
from django.utils.http import urlencode

from analytics.core.construction import rounded
from analytics.forms import ReportBar
from analytics.reports.what_if import Reweighting, proposals
from analytics.reports.what_if.proposals import MOST_ADDED, PARAMETERS, Betas, Method, Proposal
from portfolios.access import nameable_series
from portfolios.domain.display import plain
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.forms.picker import SeriesField, offered_series
from portfolios.models import Portfolio, Series, User
from portfolios.models.fields import INVESTABLE, NOT_FOUND, validate_target_beta

METHODS = {
    Method.TARGET_BETA: "Reach a target beta",
    Method.EQUAL_BETA: "Equal beta × weight",
    Method.CORE_SATELLITE: "Core and satellites",
    Method.CUSTOM: "Type my own weights",
}
BETAS = [("", "Expected next year"), (Betas.PAST.value, "As in the past")]
_WEIGHT = re.compile(r"weight-([1-9][0-9]{0,17})")


def typed_weights(holdings: list[Reweighting]) -> dict[str, str]:
    """The proposed weights as they would be typed: to two places, and adding up to 100."""
    weights = rounded(np.array([one.proposed_weight for one in holdings])).tolist()
    return {
        f"weight-{one.fund}": plain(round(weight * 100, 2))
        for one, weight in zip(holdings, weights, strict=True)
    }


class WhatIfBar(ReportBar):
    """It has only the fields of the method chosen, and always one empty box to add a fund."""

    method = forms.ChoiceField(choices=list(METHODS.items()), required=False)
    betas = forms.ChoiceField(choices=[(one.value, one.value) for one in Betas], required=False)
    target = NumberField(label="Target beta", required=False, validators=[validate_target_beta])
    core = SeriesField(INVESTABLE, label="Core fund", required=False)
    core_weight = PercentField(
        label="Core weight, %", required=False, validators=[proposals.check_core_weight]
    )

    data: QueryDict
    proposal = Proposal()

    def __init__(self, data: QueryDict, *, user: User, within: Portfolio | None = None) -> None:
        super().__init__(data.copy(), user=user, within=within)
        self.fields["betas"].widget.choices = BETAS
        asked = self.data.get("method", "")
        self.chosen = Method(asked) if asked in METHODS else Method.TARGET_BETA
        for name in {"target", "core", "core_weight"} - set(PARAMETERS[self.chosen]):
            del self.fields[name]
        self._offer_additions()
        self._weighed: dict[str, Series | None] = {}
        if self.chosen is Method.CUSTOM:
            self._read_weights()

    def _offer_additions(self) -> None:
        typed = (self.data.pop(f"add-{n}", [""])[-1].strip() for n in range(MOST_ADDED))
        texts = list(filter(None, typed))
        lookup = offered_series(self.user, INVESTABLE, self.within)
        lookup.learn(texts)
        for n, text in enumerate([*texts, ""][:MOST_ADDED]):
            field = SeriesField(INVESTABLE, label="Added fund" if text else "Add a fund")
            field.required = False
            field.offer(self.user, lookup, self.within)
            self.fields[f"add-{n}"], self.data[f"add-{n}"] = field, text

    def _read_weights(self) -> None:
        ids = {name: int(found[1]) for name in self.data if (found := _WEIGHT.fullmatch(name))}
        funds = nameable_series(self.user, self.within).investable().in_bulk(ids.values())
        for name, pk in ids.items():
            self._weighed[name] = fund = funds.get(pk)
            self._weight_field(name, fund.name if fund else "Unknown fund")

    def _weight_field(self, name: str, fund: str) -> None:
        self.fields[name] = PercentField(
            label=fund, required=False, validators=[proposals.check_weight]
        )

    def offer_weights(self, holdings: list[Reweighting]) -> None:
        """A box for each fund in play, filled in if it was not there before."""
        for one, (name, text) in zip(holdings, typed_weights(holdings).items(), strict=True):
            if name not in self.fields:
                self._weight_field(name, one.name)
                self.data[name] = text

    def clean(self) -> None:
        super().clean()
        given, weights = self.cleaned_data, {}
        for name, fund in self._weighed.items():
            if fund:
                weights[fund] = given.get(name) or 0.0
            elif given.get(name):
                self.add_error(name, NOT_FOUND)
        if self.errors:
            return
        if self._weighed:
            proposals.check_total(weights)
        self.proposal = Proposal(
            self.chosen,
            target=given.get("target"),
            core=given.get("core"),
            core_weight=given.get("core_weight"),
            weights=weights,
            add=tuple(filter(None, (given[field.name] for field in self.additions))),
            betas=Betas(given["betas"] or Betas.OUTLOOK),
        )

    def _named(self, *starts: str) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(starts)]

    @property
    def parameters(self) -> list[forms.BoundField]:
        return self._named("target", "core")

    @property
    def additions(self) -> list[forms.BoundField]:
        return self._named("add-")

    @property
    def weights(self) -> list[forms.BoundField]:
        return self._named("weight-")

    def query_with(self, **changes: Any) -> str:
        return urlencode(QueryDict(self.query()).dict() | changes)

    def api_query(self) -> str:
        """What the API needs besides the options that all reports take."""
        asked = self.proposal
        given: dict[str, Any] = {
            "method": asked.method.value,
            "betas": asked.betas.value,
            "target": asked.target,
            "core": asked.core and asked.core.pk,
            "core_weight": asked.core_weight,
            "weights": ",".join(f"{fund.pk}:{weight}" for fund, weight in asked.weights.items()),
            "add": ",".join(str(fund.pk) for fund in asked.add),
        }
        return urlencode({name: value for name, value in given.items() if value not in (None, "")})


class SaveForm(forms.ModelForm):
    class Meta:
        model = Portfolio
        fields = ("name",)
