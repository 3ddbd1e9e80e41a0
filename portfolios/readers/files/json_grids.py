"""JSON to grids: lists of records or of rows, objects keyed by date, and parallel arrays."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.cells.headers import Field, field_of
from portfolios.readers.cells.words import fold
from portfolios.readers.limits import MAX_COLUMNS, MAX_TABLES, check_count
from portfolios.readers.reading import Unreadable

Record = dict[str, str]
_HEADER_KEYS = ("columns", "column names", "fields", "headers", "header")
_EVENTS = (Field.DISTRIBUTION, Field.SPLIT)


def json_grids(text: str) -> list[Grid]:
    """A grid's lines count its records, after one for the header."""
    check_count(text.count(",") + text.count("[") + text.count("{"))
    grids = []
    try:
        for grid in _grids(_parse(text), "", {}):
            grids.append(replace(grid, usual_decimal="point"))
            check_count(len(grids), MAX_TABLES, "tables")
            check_count(sum(grid.cells.size for grid in grids))
    except RecursionError:
        raise Unreadable("The JSON is nested too deeply.") from None
    if not grids:
        raise Unreadable(f"The JSON holds no list of dated values: {' '.join(text[:200].split())}")
    return grids


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(parse_float=Typed, parse_int=Typed, parse_constant=str)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            with suppress(json.JSONDecodeError):
                return [decoder.decode(line) for line in text.splitlines() if line.strip()]
        raise Unreadable(f"Line {error.lineno}: the JSON is not valid ({error.msg}).") from None


def _grids(node: Any, name: str, facts: Record) -> Iterator[Grid]:
    if isinstance(node, list):
        yield from _from_list(node, name, facts)
    elif isinstance(node, dict):
        facts = _scalars(node) | {k: v for k, v in facts.items() if k not in node}
        if records := _keyed_by_date(node) or _columns_keyed_by_date(node):
            yield _grid(records, name, {k: v for k, v in facts.items() if not stamp_of(k)})
        elif records := _rows_with_header(node) or _parallel_arrays(node):
            yield _grid(records + list(_events(node)), name, facts)
        else:
            for key, child in node.items():
                yield from _grids(child, key, facts)


def _from_list(items: list[Any], name: str, facts: Record) -> Iterator[Grid]:
    if items and all(_is_flat(item) for item in items):
        yield Grid.of([[_cell(cell) for cell in row] for row in items], name=name, facts=facts)
        return
    records = [item for item in items if isinstance(item, dict)]
    holds_dates = any(_is_dated_list(*entry) for r in records[:5] for entry in r.items())
    rows = [_scalars(record) for record in records]
    dated = rows and any(_is_date(key, cell) for key, cell in rows[0].items())
    if dated and not holds_dates:
        yield _grid(rows, name, facts)
    else:
        for item in items:
            yield from _grids(item, name, facts)


def _is_date(key: str, cell: str) -> bool:
    stamp = stamp_of(cell)
    return stamp is not None and (not stamp.bare or field_of(key) is Field.DATE or key == "x")


def _is_dated_list(key: str, node: Any) -> bool:
    if not isinstance(node, list) or not node:
        return False
    first = _scalars(node[0]) if isinstance(node[0], dict) else {key: _cell(node[0])}
    return any(_is_date(*entry) for entry in first.items())


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(item, list | dict) for item in node)


def _cell(value: Any) -> str:
    if isinstance(value, Typed):
        return value
    # JSON can spell half of a surrogate pair, which no database will take.
    return "" if value is None else re.sub(r"[\0\ud800-\udfff]", "", str(value)).strip()


def _scalars(node: dict[str, Any]) -> Record:
    """An object's plain values, and those of the objects directly within it."""
    found = {_cell(k): _cell(v) for k, v in node.items() if not isinstance(v, list | dict)}
    for outer, child in node.items():
        if isinstance(child, dict) and not stamp_of(next(iter(child), "")):
            for key, value in child.items():
                if not isinstance(value, list | dict):
                    found[_cell(f"{outer} {key}" if key in found else key)] = _cell(value)
    return found


def _keyed_by_date(node: dict[str, Any]) -> list[Record]:
    if not node or not all(map(stamp_of, list(node)[:5])):
        return []
    records = []
    for day, value in node.items():
        cells = _scalars(value) if isinstance(value, dict) else {"Value": _cell(value)}
        dated = any(field_of(key) is Field.DATE for key in cells)
        records.append(cells if dated else {"Date": _cell(day), **cells})
    return records


def _columns_keyed_by_date(node: dict[str, Any]) -> list[Record]:
    """{"Fund": {"2024-01-31": 0.01}}, as data frames are written."""
    days: dict[str, Record] = {}
    for name, column in node.items():
        if not isinstance(column, dict) or not _is_flat(list(column.values())):
            return []
        if not column or not all(map(stamp_of, list(column)[:5])):
            return []
        for day, value in column.items():
            days.setdefault(day, {"Date": _cell(day)})[_cell(name)] = _cell(value)
    return list(days.values())


def _rows_with_header(node: dict[str, Any]) -> list[Record]:
    header = next((v for k, v in node.items() if fold(k) in _HEADER_KEYS and _is_flat(v)), None)
    for rows in node.values() if header else ():
        if isinstance(rows, list) and rows and all(map(_is_flat, rows)):
            names = [_cell(name) for name in header or ()]
            records = [dict(zip(names, map(_cell, row), strict=False)) for row in rows]
            if _is_flat(index := node.get("index")) and index and len(index) == len(rows):
                return [{"Date": _cell(d), **r} for d, r in zip(index, records, strict=True)]
            return records
    return []


def _parallel_arrays(node: dict[str, Any]) -> list[Record]:
    """An array of dates, with every array of its length at or below the same object."""
    for key, days in node.items():
        if _is_flat(days) and _is_dated_list(key, days):
            arrays: dict[str, list[Any]] = {}
            for name, array in _arrays(node, ""):
                if len(array) == len(days):
                    arrays[_cell(f"{name} ({len(arrays)})" if name in arrays else name)] = array
            rows = zip(*arrays.values(), strict=True)
            return [dict(zip(arrays, map(_cell, row), strict=True)) for row in rows]
    return []


def _arrays(node: Any, name: str) -> Iterator[tuple[str, list[Any]]]:
    if _is_flat(node):
        yield name, node
    elif isinstance(node, list):
        for child in node:
            yield from _arrays(child, name)
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _arrays(child, _cell(node.get("name") or key) if key == "data" else key)


def _events(node: dict[str, Any]) -> Iterator[Record]:
    """Dividends and splits that are listed apart from the prices, each as a row of its own."""
    for key, child in node.items():
        if (field := field_of(key)) not in _EVENTS:
            yield from _events(child) if isinstance(child, dict) else ()
            continue
        listed = child.values() if isinstance(child, dict) else child
        for event in listed if isinstance(child, list | dict) else ():
            if isinstance(event, dict):
                cells = _scalars(event)
                size = cells.get("amount") or cells.get("value") or cells.get("ratio", "?")
                if "numerator" in cells:
                    size = f"{cells['numerator']}:{cells.get('denominator', '')}"
                yield {"": cells.get("date", ""), field.name.capitalize(): size}


def _grid(records: list[Record], name: str, facts: Record) -> Grid:
    keys = list(dict.fromkeys(key for record in records for key in record if key))
    check_count(len(keys), MAX_COLUMNS, "columns")
    check_count(len(keys) * len(records))
    rows = [[record.get(key, "") for key in keys] for record in records]
    dated = [at for at, key in enumerate(keys) if _is_date(key, rows[0][at])]
    zone = _zone(facts)
    for record, row in zip(records, rows, strict=True):
        for at in dated:
            row[at] = _local_day(record.get("", row[at]), zone)
    header = ["Date" if at in dated and key == "x" else key for at, key in enumerate(keys)]
    return Grid.of([header, *rows], name=_cell(name), facts=facts)


def _zone(facts: Record) -> tzinfo | None:
    """The exchange's time zone, in which the day of a Unix time is the trading day."""
    for key, value in facts.items():
        if "zone" in key.lower() and re.fullmatch(r"\w{1,20}(/[\w+-]{1,30}){1,2}", value):
            with suppress(LookupError, ValueError, OSError):
                return ZoneInfo(value)
    for key, value in facts.items():
        if fold(key).replace(" ", "") in ("gmtoffset", "utcoffset"):
            with suppress(ValueError, OverflowError):
                return timezone(timedelta(seconds=int(value)))
    return None


def _local_day(cell: str, zone: tzinfo | None) -> str:
    if zone is None or not re.fullmatch(r"-?[0-9]{1,10}|-?[0-9]{12,13}", cell):
        return cell
    if (stamp := stamp_of(cell)) and stamp.clock is None and len(cell) == 8 and stamp.second <= 12:
        return cell
    seconds = int(cell) // 1000 if len(cell.lstrip("-")) > 10 else int(cell)
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return moment.astimezone(zone).date().isoformat()
