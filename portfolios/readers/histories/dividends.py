"""Whether prices that stand alone include dividends. Few files show it, so it is a choice."""

from dataclasses import replace

import numpy as np

from portfolios.domain.notes import Note
from portfolios.domain.periods import Kind
from portfolios.readers.cells.headers import Field
from portfolios.readers.decisions import Decisions
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.reading import SeriesReading

_NOTES = {
    "unknown": Note(
        "price_only",
        "The file does not show whether these prices include dividends. Unless “Dividends” is "
        "set to “included”, reports warn that returns may be too low.",
    ),
    "excluded": Note("price_only", "The prices leave out dividends, so returns are too low."),
    "included": Note(
        "total_return",
        "The closes are marked as including dividends. A ledger's dividends are then not counted "
        "a second time.",
    ),
}


def with_dividends_settled(
    found: dict[Draft, SeriesReading], decisions: Decisions
) -> list[SeriesReading]:
    bare = [draft for draft, series in found.items() if _stands_alone(series)]
    inferred = [_shown(draft, found[draft]) for draft in bare]
    labels = [draft.label for draft in bare]
    chosen = decisions.settle_each("dividends", inferred, "", labels, default="unknown")
    settled = dict(found)
    for draft, own, answer in zip(bare, inferred, chosen, strict=True):
        series = replace(found[draft], dividends=answer)
        if answer != (own or "unknown"):
            included = answer == "included"
            series = replace(series, total_return=included, price_only=not included)
        stated = series.total_return and draft.flag(Field.DIVIDENDS_INCLUDED)
        if (series.price_only or series.total_return) and not stated:
            series = replace(series, notes=(*series.notes, _NOTES[answer]))
        told = answer != "unknown" and decisions.was_answered("dividends", draft.label)
        settled[draft] = replace(series, dividends_answered=told)
    for draft, series in found.items():
        if draft not in bare and series.total_return and not draft.flag(Field.DIVIDENDS_INCLUDED):
            settled[draft] = replace(series, notes=(*series.notes, _NOTES["included"]))
    return list(settled.values())


def _stands_alone(series: SeriesReading) -> bool:
    rows = series.rows
    same = np.isnan(rows.adjusted_close).all() or (
        series.total_return and np.array_equal(rows.adjusted_close, rows.value)
    )
    is_price = series.kind is Kind.PRICE and not series.base
    return bool(is_price and same and np.isnan(rows.distribution).all())


def _shown(draft: Draft, series: SeriesReading) -> str | None:
    if not series.price_only:
        return "included"
    return "excluded" if draft.flag(Field.PRICE_ONLY) else None
