"""A series as a table that the importer reads back to the same series."""

from typing import Any

import numpy as np

from portfolios.domain.periods import Floats, Frequency, Kind
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.exports.tables import Table
from portfolios.models import Role, Series


def _cells(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), np.array(None), values).tolist()


def series_table(series: Series, kind: Kind, rows: Rows) -> Table:
    """The headers state the unit and the rows repeat the rest, so reading it needs no guess."""
    frequency = Frequency(series.frequency or Frequency.MONTHLY)
    columns: dict[str, Any] = {"Date": rows.labels(frequency).tolist()}
    columns["Close" if kind is Kind.PRICE else f"{kind.title()} (fraction)"] = _cells(rows.value)
    for name in PRICE_EXTRAS:
        if not np.isnan(extra := getattr(rows, name)).all():
            columns[name.replace("_", " ").capitalize()] = _cells(extra)
    if rows.partial.any():
        columns["Partial"] = [partial or None for partial in rows.partial.tolist()]
    facts: dict[str, Any] = {
        "Name": series.name,
        "Symbol": series.symbol,
        "ISIN": series.isin,
        "Role": Role(series.role).value,
        "Base currency": series.base,
        "Currency": series.currency,
        "Frequency": frequency.value,
    }
    if kind is Kind.PRICE:
        facts |= {"Split-adjusted": series.split_adjusted, "Price only": series.price_only}
        facts["Dividends included"] = series.total_return
    facts |= {"Fixed unit price": series.fixed_price or "", "Quoted per 100": series.per_100 or ""}
    columns |= {header: [fact] * len(rows) for header, fact in facts.items() if fact != ""}
    return Table(list(columns), list(zip(*columns.values(), strict=True)))
