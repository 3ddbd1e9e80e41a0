"""Samples made from plain lists, without a database."""

import numpy as np

from analytics.core.alignment import Aligned, Span
from analytics.core.tracks import resample, track_of
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from tests.factories import month_ends

LONG_AFTER = np.datetime64("2100-01-01")


def track(values, dates=None, *, kind="return", frequency="monthly", to=None, name="A", **extras):
    dates = month_ends(len(values)) if dates is None else dates
    adjusted = extras.pop("split_adjusted", False)
    rows = Rows.of(dates, values, **extras)
    raw = track_of(name, rows, Kind(kind), Frequency(frequency), split_adjusted=adjusted)
    return resample(raw, Frequency(to or frequency), LONG_AFTER)


def by_date(of):
    ends = of.dates[1:].astype(str).tolist()
    return {end: value for end, value in zip(ends, of.returns, strict=True) if not np.isnan(value)}


def sample(fund, benchmark, risk_free=0.0, **span):
    def as_track(given, name):
        return track(given, name=name) if isinstance(given, list | np.ndarray) else given

    aligned = Aligned(
        as_track(fund, "Fund"), [as_track(benchmark, "Index")], as_track(risk_free, "Bills")
    )
    return aligned.sample(Span(**span))


def codes(notes):
    return [note.code for note in notes]
