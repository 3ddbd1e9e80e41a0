"""Choosing one series among thousands."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.urls import reverse

from portfolios.access import visible_series
from portfolios.models import Series, User

_ID = re.compile(r"(?:.*#)?(\d{1,18})", re.ASCII | re.DOTALL)


def picker_text(series: Series) -> str:
    """How a chosen series reads in the box. The id tells two of one name apart."""
    return f"{series.name} #{series.pk}"


class SeriesField(forms.CharField):
    """A text box that takes a name, symbol, ISIN or id, and that picker.js gives suggestions.

    Call `offer` before use. Cleans to a Series or None.
    """

    def __init__(self, roles: tuple[str, ...], *, placeholder: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.roles = roles
        self.series = Series.objects.none()
        self.widget.attrs.update(autocomplete="off", placeholder=placeholder or "Search by name")

    def offer(self, user: User) -> None:
        self.series = visible_series(user).filter(role__in=self.roles)
        self.widget.attrs["data-picker"] = (
            f"{reverse('series-search')}?roles={','.join(self.roles)}"
        )

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, int) or (isinstance(value, str) and re.fullmatch(r"\d{1,18}", value)):
            value = self._find(str(value))[:1] or [value]
            value = value[0]
        return picker_text(value) if isinstance(value, Series) else value

    def clean(self, value: Any) -> Series | None:
        text = super().clean(value)
        if not text:
            return None
        found = self._find(text)
        if not found:
            raise ValidationError("Nothing of that name or symbol was found.")
        if len(found) > 1:
            names = "; ".join(map(picker_text, found))
            raise ValidationError(f"Several match. Type one in full, such as: {names}")
        return found[0]

    def _find(self, text: str) -> list[Series]:
        numbered = _ID.fullmatch(text)
        if numbered and (found := list(self.series.filter(pk=numbered[1]))):
            return found
        exact = self.series.filter(Q(name__iexact=text) | Q(symbol__iexact=text))
        return list(exact[:3]) or ([] if numbered else list(self.series.matching(text)[:3]))


class OffersSeries(forms.BaseForm):
    """A form whose SeriesFields offer what its user may see."""

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.user = user
        for field in self.fields.values():
            if isinstance(field, SeriesField):
                field.offer(user)
