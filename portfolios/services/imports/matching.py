"""Which stored series a series in a file continues, if any."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np
from django.db.models import QuerySet

from portfolios.domain.periods import Floats, Frequency, Kind, period_number
from portfolios.domain.rows import Rows
from portfolios.models import PackedRows, Series
from portfolios.readers.reading import SeriesReading
from portfolios.services.imports.restating import steady_ratio
from portfolios.services.observations import NO_ROWS

# A name made only of these could head anyone's column, or be anyone's download.
_GENERIC = re.compile(
    r"((adj|adjusted|close|closing|last|open|high|low|price|value|level|nav|net|asset|total|return"
    r"|ret|tr|yield|rate|change|percent|pct|performance|index|fund|portfolio|benchmark|series"
    r"|column|col|unnamed|untitled|pasted|paste|text|imported|import|export|download|upload|data"
    r"|file|table|sheet|book|chart|quote|history|historical|hist|daily|weekly|monthly|quarterly"
    r"|yearly|annual|my|new|copy|of|in|per|share|report|usd|eur|gbp|kurs|schluss|schlusskurs|wert"
    r"|rendite|mappe|tabelle|cours|clôture|valeur|dernier|último|cierre|precio|valor|chiusura"
    r"|prezzo|koers|slot|zamkniecie)s?)*"
)


def folded(text: str) -> str:
    return " ".join(text.split()).casefold()[:200]


def source_of(found: SeriesReading) -> str:
    return folded(found.isin or found.symbol or found.name)


def is_generic(name: str) -> bool:
    text = re.sub(r"\(\d+\)$", "", folded(name)).strip()
    # "Fund 2030" and a scheme's code are names. "Column 2" and "data (2)" are not.
    if re.fullmatch(r"\d{5,7}|(fund|portfolio|index|benchmark) ?\d+|\d+ (fund|index).*", text):
        return False
    letters = re.sub(r"[\W\d_]", "", text)
    return len(letters) <= 40 and bool(_GENERIC.fullmatch(letters))


def agreement(stored: Rows, fresh: Rows, frequency: Frequency) -> tuple[int, int]:
    """How many periods both have, and in how many of those the value is the same."""
    old, new = _common_values(stored, fresh, frequency)
    return len(old), int(np.isclose(old, new, 1e-6, 0).sum())


def _common_values(stored: Rows, fresh: Rows, frequency: Frequency) -> tuple[Floats, Floats]:
    periods, fresh_periods = (period_number(rows.date, frequency) for rows in (stored, fresh))
    _, old, new = np.intersect1d(periods, fresh_periods, return_indices=True)
    return stored.value[old], fresh.value[new]


def rows_by_series(series: Iterable[Series]) -> dict[int, Rows]:
    ids = {one.pk for one in series}
    packed = PackedRows.objects.in_bulk(ids)
    return {pk: Rows.unpack(packed[pk].content) if pk in packed else NO_ROWS for pk in ids}


class Shelf:
    """The series that one import may continue, read in a fixed number of queries."""

    def __init__(self, scope: QuerySet[Series], found: Sequence[SeriesReading]) -> None:
        self._names: set[str] = set()
        self._ids: dict[tuple[str, str], list[int]] = defaultdict(list)
        listed = scope.values_list(
            "pk", "isin", "symbol", "name", "last_import__source", "base", "currency", "is_blend"
        )
        for pk, isin, symbol, name, source, base, currency, is_blend in listed:
            self._names.add(folded(name))
            if is_blend:
                continue
            pair = base and f"{base}/{currency}"
            texts = {"isin": isin, "symbol": symbol or pair, "name": name, "source": source}
            for field, text in texts.items():
                if text:
                    self._ids[field, folded(text)].append(pk)
        self._series = scope.in_bulk(
            {pk for one in found for ids in self._ranks(one) for pk in ids}
        )
        self._repeats = Counter(source_of(one) for one in found)
        self.rows = rows_by_series(self._series.values())

    def matches(
        self, found: SeriesReading, taken: set[int], *, named: bool = False
    ) -> list[Series]:
        """The best matches: several if nothing tells them apart. `named`: the user chose the name.

        A match may hold another kind or frequency of data, but only when no other one fits.
        """
        ranks = [
            [one for pk in ids if (one := self._series.get(pk)) and pk not in taken]
            for ids in self._ranks(found)
        ]
        ranks = [[one for one in rank if not _told_apart(one, found)] for rank in ranks]
        fitting = [[one for one in rank if fits(one, found)] for rank in ranks]
        for series in (one for rank in fitting for one in rank):
            if self._same_values(series, found):
                return [series]
        unidentified = not (named or found.isin or found.symbol)
        if (unidentified and is_generic(found.name)) or self._repeats[source_of(found)] > 1:
            return []
        best = next(filter(None, [*fitting, *ranks]), [])
        # A name taken from a title or a file name may be that of every download from one site.
        borrowed = unidentified and found.name != found.column and is_generic(found.column)
        return [one for one in best if not (borrowed and self._other_prices(one, found))]

    def free_name(self, name: str) -> str:
        """This name, numbered if a series has it already. It then counts as taken."""
        numbered = (name if n == 1 else f"{name[:190]} ({n})" for n in count(1))
        free = next(one for one in numbered if folded(one) not in self._names)
        self._names.add(folded(free))
        return free

    def _ranks(self, found: SeriesReading) -> list[list[int]]:
        keys = [
            ("isin", found.isin or found.name),
            ("symbol", found.symbol),
            ("name", found.name),
            ("symbol", found.name),
            ("source", source_of(found)),
        ]
        return [self._ids.get((field, folded(text)), []) for field, text in keys]

    def _same_values(self, series: Series, found: SeriesReading) -> bool:
        stored = self.rows[series.pk]
        common, same = agreement(stored, found.rows, found.frequency)
        if same == len(found.rows):
            return True
        # A few zeros, or a constant price of 1, are common to funds that are not related.
        shared_values = np.intersect1d(stored.value, found.rows.value).size
        return min(same, shared_values) >= 3 and same >= 0.8 * common

    def _other_prices(self, series: Series, found: SeriesReading) -> bool:
        if found.kind is not Kind.PRICE or not fits(series, found):
            return False
        old, new = _common_values(self.rows[series.pk], found.rows, found.frequency)
        ratios = new / old
        unlike = ratios.size >= 3 and (np.abs(ratios - 1) > 0.005).mean() > 0.5
        return bool(unlike) and steady_ratio(ratios) is None


def fits(series: Series, found: SeriesReading) -> bool:
    """Whether the series can take these rows beside its own."""
    if not series.count:
        return found.kind in series.kinds
    return series.kind == found.kind and (series.frequency == found.frequency or is_quote(found))


def is_quote(found: SeriesReading) -> bool:
    """One day's price or yield suits any frequency. A return belongs to its own period."""
    lone = len(found.rows) == 1 and found.frequency is Frequency.DAILY
    return lone and found.kind is not Kind.RETURN


def _told_apart(series: Series, found: SeriesReading) -> bool:
    for stored, given in ((series.isin, found.isin), (series.symbol, found.symbol)):
        if stored and given:
            return folded(stored) != folded(given)
    return False
