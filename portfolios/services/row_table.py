"""Observations in and out of their table by plain SQL.

Building a model object for each row would take most of a large import's time.
"""

from typing import Any

import numpy as np
from django.db import connection

from portfolios.domain.periods import Days, Frequency, period_end
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.models import Observation

TABLE = Observation._meta.db_table


def delete_rows(series_id: int, period_ends: Days | None) -> None:
    """Those of these periods, or with None all."""
    with connection.cursor() as cursor:
        if period_ends is None:
            cursor.execute(f"DELETE FROM {TABLE} WHERE series_id = %s", [series_id])
        else:
            cursor.executemany(
                f"DELETE FROM {TABLE} WHERE series_id = %s AND period_end = %s",
                [(series_id, end) for end in period_ends.astype(str).tolist()],
            )


def insert_rows(series_id: int, frequency: Frequency, rows: Rows) -> None:
    dates, ends = rows.date.astype(str).tolist(), period_end(rows.date, frequency)
    # Only numbers and text, and no column of nulls: the drivers are slow with anything else.
    columns: dict[str, list[Any]] = {
        "series_id": [series_id] * len(rows),
        "period_end": dates if np.array_equal(ends, rows.date) else ends.astype(str).tolist(),
        "date": dates,
        "value": rows.value.tolist(),
        "partial": rows.partial.astype(int).tolist(),
    }
    for name in PRICE_EXTRAS:
        if not (absent := np.isnan(extra := getattr(rows, name))).all():
            columns[name] = np.where(absent, np.array(None), extra).tolist()
    target = f"{TABLE} ({', '.join(map(connection.ops.quote_name, columns))})"
    records = zip(*columns.values(), strict=True)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for record in records:
                    copy.write_row(record)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", list(records))
