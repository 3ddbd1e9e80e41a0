"""Choosing one series among thousands."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse

from portfolios.access import check_storable, is_guest, nameable_series
from portfolios.models import Portfolio, Series, User
from portfolios.services.series_lookup import SeriesLookup

SUGGESTED = 3


def offered_series(
    user: User, roles: Iterable[str], within: Portfolio | None = None
) -> SeriesLookup:
    return SeriesLookup(nameable_series(user, within).filter(role__in=roles))


class SeriesField(forms.CharField):
    """A text box that takes a name, symbol, ISIN or id, and that picker.js gives suggestions.

    Call `offer` before use. Cleans to a Series or None.
    """

    def __init__(self, roles: tuple[str, ...], *, placeholder: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.roles = roles
        self.stored_in: Portfolio | None = None
        self.lookup = SeriesLookup(Series.objects.get_queryset().none())
        self.widget.attrs.update(autocomplete="off", placeholder=placeholder or "Search by name")

    def offer(
        self, user: User, lookup: SeriesLookup | None = None, within: Portfolio | None = None
    ) -> None:
        """Fields that are given one lookup share its queries."""
        self.lookup = lookup or offered_series(user, self.roles, within)
        address = f"{reverse('series-search')}?roles={','.join(self.roles)}"
        if within and is_guest(user, within):
            address += f"&portfolio={within.pk}"
        self.widget.attrs["data-picker"] = address

    def prepare_value(self, value: Any) -> Any:
        text = f"#{value}" if isinstance(value, int) else value
        if isinstance(text, str) and text.removeprefix("#").isdecimal():
            found = self.lookup.find(text)
            value = found[0] if len(found) == 1 else text
        return self.lookup.text_for(value) if isinstance(value, Series) else value

    def clean(self, value: Any) -> Series | None:
        text = super().clean(value)
        if not text:
            return None
        found = self.lookup.find(text)
        if len(found) == 1:
            if self.stored_in:
                check_storable(self.stored_in, found[0])
            return found[0]
        if found:
            raise ValidationError(f"Several match. Type one of these: {self._listed(found)}")
        # A near miss is only suggested: VT is another fund than VTI.
        message = "Nothing of that name or symbol was found."
        if near := list(self.lookup.series.matching(text)[:SUGGESTED]):
            message += f" Did you mean {self._listed(near)}?"
        raise ValidationError(message)

    def _listed(self, series: list[Series]) -> str:
        self.lookup.learn_names(series[:SUGGESTED])
        return " or ".join(f"“{self.lookup.text_for(one)}”" for one in series[:SUGGESTED])


class OffersSeries(forms.BaseForm):
    """A form whose SeriesFields offer what its user may see, in general or `within` a portfolio."""

    # Whether what is chosen becomes part of that portfolio.
    stores = False

    def __init__(
        self, *args: Any, user: User, within: Portfolio | None = None, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.user, self.within = user, within
        for field in self.fields.values():
            if isinstance(field, SeriesField):
                field.offer(user, within=within)
                field.stored_in = within if self.stores else None
