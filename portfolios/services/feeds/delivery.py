"""Storing what a provider sent: in the series' own unit, all or nothing."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from django.core.exceptions import ValidationError

from portfolios.domain.currencies import major_unit, per_unit
from portfolios.domain.display import number, percent
from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.models import Feed, Role, Series
from portfolios.models.fields import INVESTABLE
from portfolios.providers import History, ProviderError
from portfolios.services.feeds.rows import Mismatch, merge
from portfolios.services.imports.footings import mixed_closes
from portfolios.services.imports.restating import has, with_split_convention
from portfolios.services.observations import (
    NO_ROWS,
    delete_observations,
    lock,
    store_observations,
    stored_rows,
)
from portfolios.services.row_checks import check_rows

# A day's move by this factor is more likely a missed split, or pence for pounds.
SUSPECT_FACTOR = 3
# A trade further than this factor from its day's close was in something else.
TRADE_FACTOR = 1.25
DOUBTS_NAMED = 3


def lock_series(series: Series) -> None:
    """Every write of a feed's rows takes this lock first. Call it in a transaction."""
    lock(series)
    series.refresh_from_db()


def deliver(feed: Feed, history: History, asked_at: datetime, *, afresh: bool = False) -> bool:
    """Whether the series changed. The caller holds its lock, and rolls back on ProviderError."""
    series, revision = feed.series, feed.series.revision
    fresh = _in_own_unit(series, history)
    if afresh:
        delete_observations(series)
    if series.count and (series.kind, series.frequency) != (history.kind, history.frequency):
        raise Mismatch(
            f"The series holds {series.frequency} {series.kind}s, and the source gives "
            f"{history.frequency} {history.kind}s."
        )
    stored, delivered = stored_rows(series), delivered_rows(feed)
    wanted: dict[str, object] = {"source_doubts": _doubts(series, history)}
    if not (len(delivered) and series.count):
        covered = not series.count or stored.date[0] >= fresh.date[0]
        wanted["price_only"] = history.price_only or (series.price_only and not covered)
    if series.split_adjusted != history.split_adjusted:
        wanted["split_adjusted"] = history.split_adjusted
        # Where only the mark was edited, the rows still are as the provider gave them.
        if has(stored, "split") and not _as_delivered(stored, delivered):
            stored = with_split_convention(stored, split_adjusted=history.split_adjusted)
    try:
        check_rows(fresh, history.kind, history.frequency)
        merged = merge(stored, delivered, fresh, history.kind, history.frequency)
        store_observations(series, history.kind, merged.rows, history.frequency, replace_all=True)
    except ValidationError as error:
        raise ProviderError(f"The source’s data was refused. {error.messages[0]}") from None
    worst = sorted(history.doubts, key=lambda doubt: -doubt.size)[:DOUBTS_NAMED]
    remarks = [*history.remarks, *map(str, worst), *merged.remarks, *_jumps(merged.rows, history)]
    # Sources give closes as they were traded, and the adjusted ones beside them.
    if series.total_return and (not len(delivered) or afresh or has(fresh, "adjusted_close")):
        older = int((merged.rows.date < merged.delivered.date[0]).sum())
        wanted["total_return"] = mostly = 2 * older > len(merged.rows)
        remarks += [mixed_closes(total_return=mostly).message] * bool(older)
    if updates := [name for name in wanted if getattr(series, name) != wanted[name]]:
        for name in updates:
            setattr(series, name, wanted[name])
        series.save(update_fields=updates)

    feed.delivered = merged.delivered.pack()
    feed.remarks = remarks
    feed.last_attempt = feed.last_success = asked_at
    feed.save()
    return series.revision != revision


def delivered_rows(feed: Feed) -> Rows:
    return Rows.unpack(feed.delivered) if feed.delivered else NO_ROWS


def check_against_trades(series: Series, history: History) -> None:
    """A broker's symbol can be another company's at the source, which its own trades reveal."""
    if series.shared:
        return  # the trades are other people's
    rows = _in_own_unit(series, history)
    if history.split_adjusted:
        rows = with_split_convention(rows, split_adjusted=False)
    trades = series.transactions.filter(type__in=("buy", "sell"), price__gt=0).order_by("-date")
    ratios = []
    for day, price, currency in trades.values_list("date", "price", "currency")[:50]:
        closes = rows.value[rows.date == np.datetime64(day)]
        if price and closes.size and major_unit(currency) == major_unit(series.currency):
            ratios.append(closes[0] * per_unit(currency) / per_unit(series.currency) / float(price))
    if ratios and not 1 / TRADE_FACTOR < (ratio := float(np.median(ratios))) < TRADE_FACTOR:
        raise ProviderError(
            f"The source’s closes for “{history.name}” are {number(ratio)} times the prices that "
            "you traded at, so it may be another security. Use “Change source” to correct the "
            "symbol, or to confirm it."
        )


def _in_own_unit(series: Series, history: History) -> Rows:
    if series.role != history.role and not {series.role, history.role} <= set(INVESTABLE):
        raise ProviderError(
            f"This symbol is of the kind “{Role(history.role).label}”, and the series of the kind "
            f"“{series.get_role_display()}”."
        )
    if (major_unit(series.currency), series.base) != (major_unit(history.currency), history.base):
        theirs, ours = ("/".join(filter(None, (s.base, s.currency))) for s in (history, series))
        raise ProviderError(
            f"The source quotes “{history.name}” in {theirs}, but the series is in {ours}. Nothing "
            "was changed. Use the symbol of the right exchange, or correct the series’ currency."
        )
    rows, times, over = history.rows, per_unit(series.currency), per_unit(history.currency)
    if history.kind is not Kind.PRICE or times == over:
        return rows
    amounts = ("value", "adjusted_close", "distribution")
    return replace(rows, **{name: getattr(rows, name) * times / over for name in amounts})


def _doubts(series: Series, history: History) -> list[list[object]]:
    """Those about days that the reply lacks stay, as their rows do."""
    judged = set(history.rows.date[1:].astype(str)) if series.source_doubts else set()
    kept = [doubt for doubt in series.source_doubts if doubt[0] not in judged]
    return sorted([*kept, *map(list, history.doubts)])


def _as_delivered(stored: Rows, delivered: Rows) -> bool:
    _, mine, theirs = np.intersect1d(stored.date, delivered.date, return_indices=True)
    return bool(mine.size) and bool((stored.value[mine] == delivered.value[theirs]).any())


def _jumps(rows: Rows, history: History) -> list[str]:
    if history.kind is not Kind.PRICE:
        return []
    growth = rows.adjusted_close[1:] / rows.adjusted_close[:-1]
    split = 1 if history.split_adjusted else np.nan_to_num(rows.split[1:], nan=1)
    growth = np.where(np.isnan(growth), rows.value[1:] * split / rows.value[:-1], growth)
    return [
        f"The price moves {percent(growth[i] - 1, 0, signed=True)} on {rows.date[i + 1]}. If that "
        "is a split or a change of unit, correct the row: it counts as a return."
        for i in np.flatnonzero(np.abs(np.log(growth)) > np.log(SUSPECT_FACTOR))[-3:]
    ]
