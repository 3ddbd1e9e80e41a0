"""Choosing one series among thousands."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from portfolios.access import check_storable, is_guest, nameable_series
from portfolios.models import Portfolio, Series, User
from portfolios.models.series import SeriesQuerySet

_NUMBERED = re.compile(r"(?:.*#)?(\d{1,18})", re.ASCII | re.DOTALL)
SUGGESTED = 3


def _numbered_name(series: Series) -> str:
    return f"{series.name} #{series.pk}"


def _key(text: str) -> str:
    return text.replace("\0", "").strip().lower()


class SeriesLookup:
    """What typed texts stand for, among some series. `learn` settles many in one query.

    A text that fits two series fits neither, so the symbol 7203 is never taken for the id 7203.
    """

    def __init__(self, series: SeriesQuerySet[Any]) -> None:
        self.series = series
        self._found: dict[str, list[Series]] = {}

    def learn(self, texts: Iterable[str]) -> None:
        typed = {text.replace("\0", "").strip() for text in texts if _key(text) not in self._found}
        keys = {_key(text) for text in typed} - {""}
        if not keys:
            return
        # SQLite lowers only ASCII, so other names must also be asked for as they were typed.
        candidates: Iterable[Series] = self.series.alias(
            low_name=Lower("name"), low_symbol=Lower("symbol")
        ).filter(
            Q(pk__in=[numbered[1] for key in keys if (numbered := _NUMBERED.fullmatch(key))])
            | Q(name__in=typed)
            | Q(symbol__in=typed - {""})
            | Q(low_name__in=keys)
            | Q(low_symbol__in=keys)
            | Q(isin__in=[key.upper() for key in keys])
        )
        known = defaultdict(list)
        for series in candidates:
            names = (series.name, series.symbol, series.isin, _numbered_name(series))
            for key in {*map(_key, names), str(series.pk)}:
                known[key].append(series)
        # `#12` is always an id, so that every series can be named whatever others are called.
        known.update({f"#{series.pk}": [series] for series in candidates})
        self._found.update({key: known[key] for key in keys})

    def find(self, text: str) -> list[Series]:
        self.learn([text])
        return self._found.get(_key(text), [])

    def text_for(self, series: Series) -> str:
        """How a chosen series reads in the box: its name, and its id if that is not enough."""
        for text in (series.name, _numbered_name(series)):
            if self.find(text) == [series]:
                return text
        return f"#{series.pk}"

    def learn_names(self, series: Iterable[Series]) -> None:
        """Prepare `text_for` for all of these."""
        self.learn(text for one in series for text in (one.name, _numbered_name(one)))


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
