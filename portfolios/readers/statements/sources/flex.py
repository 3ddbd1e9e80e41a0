"""Interactive Brokers' Flex XML: which of its records are booked, each of them once."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from decimal import Decimal

from portfolios.domain.ledger import ZERO
from portfolios.readers.decisions import Decisions
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.figures import CENTS, decimal_of
from portfolios.readers.statements.sources.dating import days_of
from portfolios.readers.statements.sources.elements import Element, flex_statements
from portfolios.readers.statements.sources.flex_rows import (
    COMMISSION,
    HEADERS,
    WHEN,
    FlexRows,
    day_text,
)
from portfolios.readers.statements.sources.source import Cell, Sheet, Source, Unfit
from portfolios.readers.statements.tables import Row

# A query may ask for a section at several levels of detail. The first that it has is read.
_LEVELS = (
    ("", "EXECUTION", "DETAIL", "TRANSFER", "CURRENCY"),
    ("ORDER", "ORDER_SUMMARY"),
    ("SUMMARY",),
    ("LOT",),
)
_LEVEL_OF_TAG = {
    **{"order": "ORDER", "lot": "CLOSED_LOT", "washsale": "WASH_SALE", "transferlot": "LOT"},
    **{"symbolsummary": "SYMBOL_SUMMARY", "assetsummary": "ASSET_SUMMARY"},
}
_READ = (
    *("trades", "tradeconfirms", "optioneae", "transactiontaxes", "cashtransactions"),
    *("corporateactions", "transfers", "openpositions", "cashreport"),
)
# Sections that move no cash and no units of their own.
_DESCRIBING = re.compile(
    r"accountinformation|securitiesinfo|conversionrates|changein\w+|\w+summary\w*|\w+accrual\w*"
    r"|\w+details?|\w+positions|fxtransactions|pendingexcercises|unsettledtransfers|slb\w+"
    r"|routingcommissions|fdicinsured\w+|depositsonhold"
)
_PRICE, _KIND = "tradeprice price", "transactiontype"


def is_flex(start: str) -> bool:
    return bool(re.match(r"\W*?<", start) and re.search(r"<Flex(QueryResponse|Statement)", start))


def read_flex(text: str, decisions: Decisions) -> Source:
    statements = flex_statements(text)
    everything = (each for head, records in statements for each in (head, *records))
    dated = (day_text(each[name]) for each in everything for name in (WHEN, "todate", "fromdate"))
    days = days_of(dated, decisions)
    sheet = Sheet(*HEADERS)
    statements.sort(key=lambda one: days.get(day_text(one[0]["todate"]), date.min))
    last = {head["accountid"]: head for head, _ in statements}
    for head, records in statements:
        _read(FlexRows(sheet, head, days), records, is_last=last[head["accountid"]] is head)
    if not (sheet.rows or sheet.holdings or sheet.unread):
        raise Unreadable("The Flex statement holds no transactions and no positions.")
    # The file lists trades by security, and the order within a day matters.
    sheet.rows.sort(key=lambda row: (row[1]["date"], row[1]["time"]))
    return sheet.source()


def _read(rows: FlexRows, records: list[Element], *, is_last: bool) -> None:
    sheet, first_row = rows.sheet, len(rows.sheet.rows)
    sections: dict[str, list[Element]] = defaultdict(list)
    for record in records:
        sections[record.within].append(record)
    _report_unread(sections, sheet)
    own = {name: _at_one_level(sections[name], sheet) for name in _READ}

    def each(records: list[Element], read: Callable[[Element], object]) -> None:
        for record in records:
            try:
                read(record)
            except Unfit as reason:
                sheet.ask(record.row, reason)

    trades = own["trades"]
    for name in ("tradeconfirms", "optioneae"):
        trades = trades + _without(own[name], trades, _terms, "It is among the trades too.", sheet)
    taxed = [trade for trade in trades if _figure(trade["taxes tax"])]
    taxes = _without(own["transactiontaxes"], taxed, _place, "It is in its trade's taxes.", sheet)
    each(_standing(trades, rows), rows.trade)
    each(taxes, rows.tax)
    each(own["cashtransactions"], rows.payment)
    codes: dict[tuple[str, str], set[str]] = defaultdict(set)
    for action in own["corporateactions"]:
        codes[_event(action)].add(action["isin cusip conid"])
    each(own["corporateactions"], lambda one: rows.action(one, len(codes[_event(one)]) > 1))
    each(own["transfers"], rows.transfer)

    moved = _cash_moved(sheet, first_row)
    balances = [one for one in own["cashreport"] if one["currency"] != "BASE_SUMMARY"]
    if moved:
        each(balances, lambda one: _check_cash(one, moved[one["currency"]]))
    if is_last:
        each(own["openpositions"], rows.position)
        each(balances, rows.cash)
    else:
        for record in own["openpositions"]:
            sheet.skip(record.row, "A later statement in the file lists the positions again.")


def _report_unread(sections: dict[str, list[Element]], sheet: Sheet) -> None:
    """Once for each section."""
    # The statement of funds lists the trades and the cash transactions again.
    repeats = {"stmtfunds"} if {"trades", "cashtransactions"} <= set(sections) else set()
    for name, records in sections.items():
        row = Row(records[0].line, [f"{name}: {len(records):,} in all", *records[0].row.cells[1:]])
        if name in repeats or (name not in _READ and _DESCRIBING.fullmatch(name)):
            sheet.skip(row, "Its section sums up or describes other rows.")
        elif name not in _READ:
            sheet.ask(row, f"The section “{name[:40]}” is not read, and it may move cash or units.")


def _at_one_level(records: list[Element], sheet: Sheet) -> list[Element]:
    levels = {
        one: one["levelofdetail"].upper() or _LEVEL_OF_TAG.get(one.tag, "") for one in records
    }
    best = next((names for names in _LEVELS if set(names) & set(levels.values())), ())
    for record, level in levels.items():
        if not best and record.within != "cashreport":
            sheet.ask(record.row, "It is a summary or a lot, and the file lacks the single rows.")
        elif level not in best:
            sheet.skip(record.row, "It repeats other rows at another level of detail.")
    return [record for record, level in levels.items() if level in best]


def _figure(text: str) -> Decimal:
    """For comparing records. One that is no number is reported when it is read."""
    return decimal_of(text, "point") or ZERO


def _place(record: Element) -> Hashable:
    return record["symbol conid"], day_text(record[WHEN])


def _terms(trade: Element) -> Hashable:
    if trade[_KIND] == "Cash Settlement":
        return _place(trade), _figure(trade["proceeds"])
    return _place(trade), _figure(trade[_PRICE]), _figure(trade["quantity"]) > 0


def _event(action: Element) -> tuple[str, str]:
    return day_text(action[WHEN]), action["actionid"] or action["description"].split("(")[0]


def _without(
    records: list[Element],
    booked: list[Element],
    key: Callable[[Element], Hashable],
    reason: str,
    sheet: Sheet,
) -> list[Element]:
    """The records that none of those booked repeats, by its id or its terms."""
    known = {key(one) for one in booked} | {one["tradeid"] for one in booked if one["tradeid"]}
    fresh = []
    for record in records:
        by_id = record["tradeid"] in known and record[_KIND] != "Cash Settlement"
        if by_id or key(record) in known:
            sheet.skip(record.row, reason)
        else:
            fresh.append(record)
    return fresh


def _standing(trades: list[Element], rows: FlexRows) -> list[Element]:
    """Without each cancellation and its trade, which it names by an id or else by its day."""

    def key(trade: Element, sign: int, code: str) -> Hashable:
        units, price = _figure(trade["quantity"]), _figure(trade[_PRICE])
        return trade["symbol conid"], sign * units, price, code

    cancels = [one for one in trades if re.search(r"Ca\.|Cancel", one["buysell"] + one[_KIND])]
    gone = set(cancels)
    waiting: dict[Hashable, list[Element]] = defaultdict(list)
    for trade in reversed(trades):
        for code in {trade["tradeid"], trade["transactionid"], day_text(trade[WHEN])} - {""}:
            waiting[key(trade, 1, code)].append(trade)
    for cancel in cancels:
        codes = cancel["origtradeid"], cancel["origtransactionid"]
        found = None
        for code in (*codes, day_text(cancel[f"origtradedate {WHEN}"])):
            alike = waiting[key(cancel, -1, code)]
            while alike and not found:
                found = None if (trade := alike.pop()) in gone else trade
        if not found:
            rows.sheet.ask(cancel.row, "It cancels a trade that is not in this file.")
            continue
        gone.add(found)
        rows.sheet.skip(found.row, f"Line {cancel.line} cancels it.")
        if kept := _figure(found[COMMISSION]) + _figure(cancel[COMMISSION]):
            rows.commission(cancel, kept)
        else:
            rows.sheet.skip(cancel.row, f"It cancels line {found.line}.")
    return [trade for trade in trades if trade not in gone]


def _cash_moved(sheet: Sheet, first_row: int) -> dict[Cell, Decimal]:
    moved: dict[Cell, Decimal] = defaultdict(Decimal)
    for _, cells in sheet.rows[first_row:]:
        for currency, key in (("currency", "net_amount"), ("to_currency", "to_amount")):
            if isinstance(amount := cells.get(key), Decimal):
                moved[cells[currency]] += amount
    return moved


def _check_cash(balance: Element, moved: Decimal) -> None:
    start, end = balance.number("startingcash"), balance.number("endingcash")
    if start is not None and end is not None and abs(end - start - moved) > CENTS:
        raise Unfit(
            f"The cash report has a change of {end - start:,.2f} {balance['currency']}, but the "
            f"rows that were read give {moved:,.2f}. The query may lack a section."
        )
