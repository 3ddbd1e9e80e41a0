"""Ghostfolio's JSON export, whose activities name their accounts and assets by id, as a table."""

import json
import re
from typing import Any

from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.limits import check_count

_COPIED = ("date", "type", "quantity", "unitPrice", "fee", "currency", "comment", "id")


def ghostfolio_grid(text: str) -> Grid | None:
    """The activities, numbered from 1 in place of lines. None for any other text."""
    if not text.lstrip().startswith("{") or '"activities"' not in text:
        return None
    check_count(text.count(",") + text.count("[") + text.count("{"))
    try:
        export = json.loads(text, parse_float=Typed, parse_int=Typed, parse_constant=str)
    except (ValueError, RecursionError):
        return None
    activities = _listed(export, "activities")
    if not any("unitPrice" in activity for activity in activities):
        return None
    assets = {_cell(each, "symbol"): each for each in _listed(export, "assetProfiles")}
    accounts = {_cell(each, "id"): _cell(each, "name") for each in _listed(export, "accounts")}
    rows = [[*_COPIED, "symbol", "name", "isin", "account"]]
    for activity in activities:
        symbol = _cell(activity, "symbol")
        asset = assets.get(symbol, {})
        name = _cell(asset, "name")
        if activity.get("dataSource") == "MANUAL" and activity.get("type") in ("FEE", "INTEREST"):
            symbol, name = "", name or symbol
        account = accounts.get(_cell(activity, "accountId"), "")
        copied = [_cell(activity, key) for key in _COPIED]
        rows.append([*copied, symbol, name, _cell(asset, "isin"), account])
    return Grid.of(rows, range(len(rows)), usual_decimal="point")


def _listed(export: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = export.get(key)
    return [i if isinstance(i, dict) else {} for i in items] if isinstance(items, list) else []


def _cell(item: dict[str, Any], key: str) -> str:
    value = item.get(key)
    if isinstance(value, Typed):
        return value
    return "" if value is None else re.sub(r"[\0\ud800-\udfff]", "", str(value)).strip()
