"""Fields that point at a series: a search box that offers only what the owner may use."""

import re
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import reverse

from portfolios.access import administered_users, signed_in, usable_series
from portfolios.models import Series
from portfolios.models.fields import BLENDABLE, INVESTABLE, NOT_FOUND, RISK_FREE

ROLES_BY_FIELD = {
    **dict.fromkeys(("fund", "to_fund", "benchmark"), INVESTABLE),
    "risk_free": RISK_FREE,
    "series": BLENDABLE,
}
SUGGESTIONS = 20


def as_id(text: object) -> int | None:
    return int(str(text)) if re.fullmatch(r"[0-9]{1,18}", str(text)) else None


def series_label(series: Series) -> str:
    marks = [series.symbol, series.currency, "" if series.shared else "private"]
    return f"{series.name} ({', '.join(filter(None, marks))})"


class SearchSelect(AutocompleteSelect):
    def format_value(self, value: Any) -> list[str]:
        # Django's widget looks up whatever was posted, and fails on what is not a number.
        return [str(value)] if as_id(value) else []


class SeriesSelect(SearchSelect):
    def __init__(self, field: Any, query: str, stored: Series | None) -> None:
        super().__init__(field, admin.site)
        self.query = query
        self.stored = stored

    def get_url(self) -> str:
        return f"{reverse('admin:suggestions')}?{self.query}"

    def optgroups(self, name: str, value: Any, attrs: Any = None) -> Any:
        if self.stored is None or value != [str(self.stored.pk)]:
            return super().optgroups(name, value, attrs)
        # It is at hand, so a portfolio's page needs no query for each holding.
        chosen = self.create_option(name, self.stored.pk, series_label(self.stored), True, 1)
        return [(None, [self.create_option(name, "", "", False, 0), chosen], 0)]


class SeriesChoiceField(forms.ModelChoiceField):
    default_error_messages = {"invalid_choice": NOT_FOUND}

    def label_from_instance(self, obj: Series) -> str:
        return series_label(obj)


def offer_series(form: forms.ModelForm, owner_id: int | None) -> None:
    """Make each of the form's references to a series a search among those of this owner."""
    for name in ROLES_BY_FIELD.keys() & form.fields.keys():
        roles, stock = ROLES_BY_FIELD[name], form.fields[name]
        form.fields[name] = SeriesChoiceField(
            usable_series(owner_id).filter(role__in=roles),
            required=stock.required,
            label=stock.label,
            widget=SeriesSelect(
                form.instance._meta.get_field(name),
                urlencode({"roles": ",".join(roles), "owner": owner_id or ""}),
                getattr(form.instance, name, None),
            ),
        )


def suggest_series(request: HttpRequest) -> JsonResponse:
    """One page of matches, in the shape that the admin's search box reads."""
    owner_id = as_id(request.GET.get("owner"))
    if owner_id and not administered_users(signed_in(request)).filter(pk=owner_id).exists():
        raise Http404
    roles = re.findall(r"[a-z]+", request.GET.get("roles", ""))[:10]
    found = usable_series(owner_id).filter(role__in=roles).matching(request.GET.get("term", ""))
    start = (min(as_id(request.GET.get("page")) or 1, 10_000) - 1) * SUGGESTIONS
    page = list(found[start : start + SUGGESTIONS + 1])
    return JsonResponse(
        {
            "results": [{"id": str(s.pk), "text": series_label(s)} for s in page[:SUGGESTIONS]],
            "pagination": {"more": len(page) > SUGGESTIONS},
        }
    )
