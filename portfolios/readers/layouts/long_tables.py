"""Telling apart the series of a long table, whose rows are a date, a name and a value."""

from unicodedata import normalize

import numpy as np
import pandas as pd

from portfolios.domain.periods import Days, Ints
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.headers import KEYS, Field
from portfolios.readers.cells.words import unguarded
from portfolios.readers.layouts.columns import Column
from portfolios.readers.reading import Unreadable


def key_of(keys: list[Column], row: int) -> str:
    return " ".join(unguarded(column.cells[row]) for column in keys).strip()


def groups_of(texts: list[Column], days: Days) -> tuple[list[Ints], list[Column]]:
    """The rows of each series of a long table, and the columns that tell them apart."""
    day_codes = pd.factorize(days)[0]

    def combined(codes: Ints, more: Ints) -> Ints:
        return pd.factorize(codes * len(days) + more)[0]

    def repeats(codes: Ints) -> int:
        return len(days) - int(combined(codes, day_codes).max()) - 1

    def rank(column: Column) -> int:
        # A company keeps its number when its name or ticker changes.
        if column.field is Field.SYMBOL and column.is_whole:
            return -1
        return KEYS.index(column.field) if column.field in KEYS else len(KEYS)

    candidates = [c for c in texts if c.field in (*KEYS, Field.OTHER, Field.CURRENCY)][:20]
    coded = {column: _codes(column) for column in candidates}
    groups = np.zeros(len(days), dtype=np.int64)
    keys: list[Column] = []
    while coded:
        left = repeats(groups)
        best = min(coded, key=lambda c: (repeats(combined(groups, coded[c])), rank(c)))
        finer = combined(groups, coded.pop(best))
        if best.field in KEYS:
            # Two funds are two series even if their dates never meet.
            useful = repeats(finer) < left or (not keys and finer.any())
        else:
            # A comment that happens to differ between two repeats of a date is no key.
            useful = left >= len(days) / 4 and repeats(finer) <= left / 2
        if useful:
            groups = finer
            keys.append(best)
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), keys


def _codes(column: Column) -> Ints:
    """Number a column's texts. A name written once above blanks holds for those rows too."""
    cells = column.cells
    if column.field in KEYS:
        cells = cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]
    codes, texts = pd.factorize(cells)
    # Typed by hand, one fund's name varies in case, spacing and a closing full stop.
    alike = [" ".join(normalize("NFKC", text).casefold().split()).rstrip(".") for text in texts]
    return pd.factorize(np.array(alike, dtype=object))[0][codes]


def refuse_damaged_names(groups: list[Ints], keys: list[Column], days: Days) -> None:
    """A stray byte in a name would take its row out of the fund and make another fund of it."""
    names = [key_of(keys, rows[0]) for rows in groups]
    named = list(zip(names, groups, strict=True))
    odd = [(name, rows[0]) for name, rows in named if len(rows) == 1 and not name.isascii()]
    for name, row in odd[:20]:
        for other, rows in named:
            if len(rows) > 1 and _is_garbled(name, other) and days[row] not in days[rows]:
                raise Unreadable(
                    f"Line {keys[0].lines[row]}: the name “{shortened(name)}” looks like a damaged "
                    f"“{shortened(other)}”. Correct it in the file."
                )


def _is_garbled(name: str, other: str) -> bool:
    """Whether one character that is not a plain letter was added, or replaced one or two."""
    places = (at for at, letter in enumerate(name[:200]) if not letter.isascii())
    return any(
        name[:at] + name[at + 1 :] == other[:at] + other[at + lost :]
        for at in places
        for lost in range(3)
    )
