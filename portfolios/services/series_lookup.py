"""Which series a typed name, symbol, ISIN or id stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.db.models.functions import Lower

from portfolios.models.series import Series, SeriesQuerySet

_NUMBERED = re.compile(r"(?:.*#)?(\d{1,18})", re.ASCII | re.DOTALL)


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
