"""A series' rows as the cells of a table."""

import re
from typing import Any

import numpy as np

from portfolios.domain import display
from portfolios.domain.periods import Frequency, Kind, missing_between
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.models import Series

VALUE_LABELS = {Kind.RETURN: "Return", Kind.YIELD: "Yield", Kind.PRICE: "Close"}


def value_text(value: float, kind: Kind) -> str:
    """Two decimals, and more where there are more, so that a typing error shows."""
    text = display.number(value, 6) if kind is Kind.PRICE else display.percent(value, 4)
    return re.sub(r"(\.\d\d\d*?)0+(%?)$", r"\1\2", text)


def row_table(series: Series, rows: Rows, positions: Any) -> dict[str, Any]:
    """The headings, and a line for each of these positions in the series' rows."""
    if not len(rows):
        return {"headings": [], "lines": []}
    kind, frequency = Kind(series.kind), Frequency(series.frequency)
    extras = [name for name in PRICE_EXTRAS if not np.isnan(getattr(rows, name)).all()]
    labels = rows.labels(frequency)
    missing = np.append(0, missing_between(rows.date, frequency))

    def remark(position: int) -> str:
        if rows.partial[position]:
            return f"Unfinished {frequency.unit}: left out of analysis"
        gap = int(missing[position])
        return f"{display.counted(gap, frequency.unit)} missing before this" if gap else ""

    return {
        "headings": [VALUE_LABELS[kind], *(name.replace("_", " ") for name in extras)],
        "lines": [
            {
                "date": str(labels[position]),
                "cells": [value_text(getattr(rows, n)[position], kind) for n in ("value", *extras)],
                "remark": remark(position),
            }
            for position in positions
        ],
    }
