"""A reading as the JSON that a dry run prints."""

from dataclasses import asdict
from typing import Any

import numpy as np

from portfolios.domain.periods import period_end
from portfolios.readers.reading import Reading, SeriesReading


def as_json(reading: Reading, *, observations: bool = True) -> dict[str, Any]:
    notes = [asdict(note) for note in reading.notes]
    notes += [{**asdict(note), "series": s.name} for s in reading.series for note in s.notes]
    return {
        "series": [
            _series(one) | (_observations(one) if observations else {}) for one in reading.series
        ],
        "transactions": [],
        "notes": notes,
        "questions": [
            {**asdict(question), "options": [asdict(option) for option in question.options]}
            for question in reading.questions
        ],
        "skipped": [asdict(row) for row in reading.skipped],
    }


def _series(series: SeriesReading) -> dict[str, Any]:
    return {
        "name": series.name,
        "column": series.column,
        "kind": "fx" if series.base else series.kind.value,
        "frequency": series.frequency.value,
        "unit": series.unit,
        "symbol": series.symbol,
        "currency": series.currency,
        "base": series.base,
        "dividends": series.dividends,
    }


def _observations(series: SeriesReading) -> dict[str, Any]:
    rows = series.rows
    days = period_end(rows.date, series.frequency) if series.frequency.in_months else rows.date
    adjusted = ~np.isnan(rows.adjusted_close)
    values = rows.value
    if adjusted.any():
        # A close among adjusted closes would look like a jump.
        days, values = days[adjusted], rows.adjusted_close[adjusted]
    pairs = zip(days.astype(str).tolist(), values.tolist(), strict=True)
    return {"observations": list(map(list, pairs))}
