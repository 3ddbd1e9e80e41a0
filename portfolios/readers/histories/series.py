"""Drafts to finished series: kind, frequency and unit are settled, then the rows are made."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from portfolios.domain.periods import Frequency, Kind
from portfolios.readers.cells.headers import Field
from portfolios.readers.decisions import OMIT, Decisions, LeftOut
from portfolios.readers.histories import identity
from portfolios.readers.histories.adjustments import (
    as_period_returns,
    holds_dividends,
    is_split_adjusted,
    with_distributions_settled,
)
from portfolios.readers.histories.anomalies import anomalies
from portfolios.readers.histories.caveats import caveats
from portfolios.readers.histories.currency_pairs import pairs_of
from portfolios.readers.histories.dividends import with_dividends_settled
from portfolios.readers.histories.frequencies import frequencies_of
from portfolios.readers.histories.kinds import kinds_of
from portfolios.readers.histories.observations import rows_of
from portfolios.readers.histories.rate_periods import with_rate_periods
from portfolios.readers.histories.raw_series import ALL_LEFT_OUT, Draft
from portfolios.readers.histories.units import units_of
from portfolios.readers.reading import SeriesReading, Unreadable

T = TypeVar("T")


def series_of(drafts: list[Draft], filename: str, decisions: Decisions) -> list[SeriesReading]:
    drafts, kinds, frequencies, units = _settled(drafts, filename, decisions)
    rates = [draft for draft, kind in zip(drafts, kinds, strict=True) if kind == "fx"]
    pairs = dict(zip(rates, pairs_of(rates, filename, decisions), strict=True))
    sharing = Counter((draft.table, draft.key) for draft in drafts)
    alone = len(drafts) == 1

    read: dict[Draft, SeriesReading] = {}
    names: Counter[str] = Counter()
    for draft, kind, frequency, unit in zip(drafts, kinds, frequencies, units, strict=True):
        shares_rows = sharing[draft.table, draft.key] > 1
        name = identity.name_of(draft, filename, alone=alone, shares_rows=shares_rows)
        stored = Kind.PRICE if kind == "fx" else Kind(kind)
        if OMIT in pairs.get(draft, ()):
            continue
        try:
            series = _series(draft, name, stored, frequency, unit, decisions, alone=alone)
        except LeftOut:
            continue
        if series is None:
            decisions.note("no_prices", "Series whose prices are all zero were left out.")
            for at in range(len(draft.rows) if draft.key else 0):
                draft.skip(at, "A price of zero", decisions)
            continue
        if draft in pairs:
            series = _as_exchange_rate(series, draft, *pairs[draft])
        names[series.name] += 1
        if names[series.name] > 1:
            series = replace(series, name=f"{series.name} ({names[series.name]})")
        if not series.base or series.base != series.currency:
            read[draft] = series
    if not read:
        chosen = decisions.has_noted("left_out")
        raise Unreadable(ALL_LEFT_OUT if chosen else "The table has dates but no values.")
    found = with_dividends_settled(read, decisions)
    if {"SMB", "RMW", "CMA"} <= names.keys():
        # This size factor is built differently from the three-factor model's of the same name,
        # and must not be taken for a correction of it.
        found = [
            replace(one, name="SMB (5 factors)") if one.name == "SMB" else one for one in found
        ]
    return found


def _settled(
    drafts: list[Draft], filename: str, decisions: Decisions
) -> tuple[list[Draft], list[str], list[Frequency], list[str]]:
    """The drafts that the user does not leave out, with the kind, frequency and unit of each."""
    kinds = kinds_of(drafts, filename, decisions)
    drafts, kinds = _kept(drafts, kinds), _kept(kinds, kinds)
    spacings = frequencies_of(drafts, kinds, decisions)
    drafts, kinds = _kept(drafts, spacings), _kept(kinds, spacings)
    frequencies = list(filter(None, spacings))
    units = units_of(drafts, kinds, frequencies, decisions)
    drafts, kinds = _kept(drafts, units), _kept(kinds, units)
    frequencies, units = _kept(frequencies, units), _kept(units, units)
    kinds = with_rate_periods(drafts, kinds, frequencies, units, decisions)
    return _kept(drafts, kinds), _kept(kinds, kinds), _kept(frequencies, kinds), _kept(units, kinds)


def _kept(items: list[T], answers: Sequence[object]) -> list[T]:
    return [one for one, said in zip(items, answers, strict=True) if said not in (OMIT, None)]


def _series(
    draft: Draft,
    name: str,
    kind: Kind,
    frequency: Frequency,
    unit: str,
    decisions: Decisions,
    *,
    alone: bool,
) -> SeriesReading | None:
    rows, notes = rows_of(draft, kind, frequency, unit, decisions)
    if not len(rows):
        return None
    split_adjusted = price_only = total_return = False
    role = identity.role_of(draft, name, kind)
    if kind is Kind.PRICE:
        rows = with_distributions_settled(draft, rows, frequency, decisions)
        split_adjusted = is_split_adjusted(draft, rows, decisions)
        total_return = holds_dividends(draft, rows, is_index=role == "benchmark")
        price_only = identity.is_price_only(draft, name, rows)
        if total_return and draft.flag(Field.DIVIDENDS_INCLUDED) is None:
            # What restates closes for dividends does so for the splits that it does not list.
            split_adjusted |= bool(np.isnan(rows.split).all())
            price_only = False
    elif kind is Kind.RETURN:
        rows = as_period_returns(draft, rows, frequency, decisions)
    currency = identity.currency_of_series(draft, kind)
    notes += caveats(draft, kind, frequency, currency)
    notes += anomalies(rows, kind, frequency, split_adjusted=split_adjusted)
    return SeriesReading(
        name=name,
        column=(draft.source.preferred if kind is Kind.PRICE else draft.source.value).header,
        kind=kind,
        frequency=frequency,
        rows=rows,
        unit=unit,
        symbol=identity.symbol_of(draft, alone=alone),
        isin=identity.isin_of(draft, alone=alone),
        currency=currency,
        split_adjusted=split_adjusted,
        price_only=price_only,
        role=role,
        notes=tuple(notes),
        total_return=total_return,
        fixed_price=identity.fixed_price_of(draft),
        per_100=bool(draft.flag(Field.PER_100)),
    )


def _as_exchange_rate(series: SeriesReading, draft: Draft, base: str, quote: str) -> SeriesReading:
    # A pegged rate is not stale, and a currency pays no dividend.
    notes = tuple(note for note in series.notes if note.code != "stale_prices")
    series = replace(series, total_return=False)
    name = series.name if draft.stated(Field.ROLE) else f"{base}/{quote}"
    return replace(
        series, name=name, base=base, currency=quote, role="fx", price_only=False, notes=notes
    )
