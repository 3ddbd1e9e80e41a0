"""Readings made by hand, so that the service is tested apart from the reader."""

import numpy as np

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.readers.reading import Reading, SeriesReading
from portfolios.services.imports.flow import apply_import, plan_import
from portfolios.services.observations import stored_rows
from tests.factories import month_ends, weekdays

TABLE = "Date,Growth,Income\n2020-01-31,1.5%,0.5%\n2020-02-29,-2%,0.25%\n2020-03-31,3%,-0.75%\n"
AMBIGUOUS = "Date,Acme Close\n03/04/2020,100\n04/04/2020,101\n"


def returns(name, values, start="2015-01", **fields):
    rows = Rows.of(month_ends(len(values), start), values)
    return SeriesReading(name, name, Kind.RETURN, Frequency.MONTHLY, rows, **fields)


def price_rows(closes, first=0, **extras):
    """Daily closes from the weekday numbered `first`."""
    return Rows.of(weekdays(first + len(closes))[first:], closes, **extras)


def prices(name, rows, column="Close", **fields):
    return SeriesReading(name, column, Kind.PRICE, Frequency.DAILY, rows, **fields)


def walk(count, seed=1):
    return 100 * np.cumprod(1 + np.random.default_rng(seed).normal(0, 0.01, count))


def plan(user, *found, targets=(), shared=False):
    return plan_import(user, Reading(list(found)), targets, shared=shared)


def run(user, *found, **options):
    return apply_import(plan(user, *found, **options), "file.csv").steps


def values(series):
    return stored_rows(series).value.tolist()


def codes(notes):
    return [note.code for note in notes]
