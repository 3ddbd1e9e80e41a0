"""The currency of the first prices of a fund that so far has only been traded."""

import numpy as np

from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.periods import Kind
from portfolios.models import Series
from portfolios.readers.reading import SeriesReading

NEAR_DAYS = 35


def awaits_prices(series: Series) -> bool:
    """A statement only suggests its fund's currency, and each transaction keeps its own."""
    return not series.count and (series.transactions.exists() or series.receipts.exists())


def currency_by_trades(series: Series, found: SeriesReading) -> str:
    """Pence or pounds, where the file does not say and its closes and the trades tell."""
    major = major_unit(series.currency)
    minor = next((code for code, whole in MINOR_UNITS.items() if whole == major), "")
    if not minor or series.count or found.kind is not Kind.PRICE:
        return ""
    trades = series.transactions.filter(currency__in=[major, minor]).exclude(price=None)
    ratios = []
    for day, price, currency in trades.values_list("date", "price", "currency")[:50]:
        away = np.abs((found.rows.date - np.datetime64(day)).astype(int))
        if price and away.min() <= NEAR_DAYS:
            whole = float(price) / (100 if currency == minor else 1)
            ratios.append(found.rows.value[away.argmin()] / whole)
    ratio = np.median(ratios) if ratios else 0
    return minor if 70 < ratio < 140 else major if 0.7 < ratio < 1.4 else ""
