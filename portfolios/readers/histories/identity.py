"""What a series is called, and what the file says about it."""

import re
from pathlib import PurePosixPath

import numpy as np

from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.readers.cells import headers
from portfolios.readers.cells.currencies import currency_in, currency_of
from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.headers import Field, field_of
from portfolios.readers.cells.words import fold
from portfolios.readers.histories.raw_series import Draft
from portfolios.readers.reading import Unreadable

_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b")
_ROLES = ("fund", "benchmark", "rate", "factor")
_TICKER = re.compile(r"\^?[A-Z]{1,5}(?:[.-][A-Z]{1,2})?")


def name_of(draft: Draft, filename: str, *, alone: bool, shares_rows: bool) -> str:
    """`alone` if it is the file's only series, `shares_rows` if other columns have its rows."""
    column = draft.source.value
    subject = _own(draft, Field.SUBJECT)
    # Beside an exchange's closes, a "Series" of EQ is a segment of the market.
    owner = _own(draft, Field.NAME) or ("" if draft.source.traded and len(subject) < 3 else subject)
    if draft.key and not (owner and draft.key.isdigit()):
        owner = draft.key
    owner = owner or _own(draft, Field.SYMBOL)
    if owner:
        return f"{owner} {column.subject or column.header}" if shares_rows else owner
    if column.subject:
        return column.subject
    if shares_rows:
        return column.header
    title = next((text for text in draft.table.heading.titles[:3] if _could_be_name(text)), "")
    stem = PurePosixPath(filename.replace("\\", "/")).stem if alone else ""
    stated = _fact(draft, Field.NAME) or _fact(draft, Field.SUBJECT) or _fact(draft, Field.SYMBOL)
    return stated or title or stem or column.header


def symbol_of(draft: Draft, *, alone: bool) -> str:
    column = draft.source.value
    ticker = column.subject if column.field is not Field.OTHER else ""
    symbol = _own(draft, Field.SYMBOL) or (ticker if _TICKER.fullmatch(ticker) else "")
    return symbol or (_fact(draft, Field.SYMBOL) if alone else "")


def isin_of(draft: Draft, *, alone: bool) -> str:
    places = [
        _own(draft, Field.ISIN),
        draft.key,
        draft.source.value.wording,
        draft.source.value.remarks,
    ]
    if alone:
        places += [_fact(draft, Field.ISIN), *draft.table.heading.titles]
    match = _ISIN.search(" ".join(places))
    return match[0] if match else ""


def currency_of_series(draft: Draft, kind: Kind) -> str:
    column = draft.source.value
    listed = {currency_of(text) or _as_code(text) for text in draft.described(Field.CURRENCY)}
    found = listed - {""} or (set() if draft.key else column.numerals.currencies)
    if len(found) > 1 and kind is Kind.PRICE:
        raise Unreadable(f"The prices of “{draft.label}” mix {' and '.join(sorted(found))}.")
    if len(found) == 1:
        return min(found)
    # A fund's base currency is the one that it keeps its books in.
    stated = (_fact(draft, Field.CURRENCY), draft.stated(Field.BASE), _fact(draft, Field.BASE))
    return currency_in(column.wording) or next(filter(None, map(currency_of, stated)), "")


def role_of(draft: Draft, name: str, kind: Kind) -> str:
    if (stated := draft.stated(Field.ROLE).lower()) in _ROLES and kind is not Kind.YIELD:
        return stated
    words = fold(name)
    is_fund = headers.SAYS_FUND.search(words)
    is_bill = headers.RISK_FREE.fullmatch(words) or (headers.BILL.fullmatch(words) and not is_fund)
    if kind is Kind.YIELD or (kind is Kind.RETURN and is_bill):
        return "rate"
    if kind is Kind.RETURN and headers.FACTOR.fullmatch(words):
        return "factor"
    # Quote sites mark an index with a caret.
    is_index = name.startswith("^") or headers.SAYS_BENCHMARK.search(words)
    return "benchmark" if is_index and not is_fund else "fund"


def is_price_only(draft: Draft, name: str, rows: Rows) -> bool:
    if (stated := draft.flag(Field.PRICE_ONLY)) is not None:
        return stated
    bare = np.isnan(rows.adjusted_close).all() and np.isnan(rows.distribution).all()
    return bool(bare) and not _is_total_return(draft, name)


def fixed_price_of(draft: Draft) -> float | None:
    stated = draft.stated(Field.FIXED_PRICE).replace(",", ".")
    return float(stated) or None if re.fullmatch(r"\d{1,15}(\.\d+)?(e-\d+)?", stated) else None


def _is_total_return(draft: Draft, name: str) -> bool:
    levels = [value for key, value in draft.table.facts.items() if "level" in fold(key)]
    words = fold(" ".join([name, draft.source.value.wording, *levels]))
    return bool(headers.SAYS_TOTAL_RETURN.search(words)) or "net" in map(fold, levels)


def _own(draft: Draft, field: Field) -> str:
    return next(iter(draft.described(field)), "")


def _fact(draft: Draft, field: Field) -> str:
    return next((text for key, text in draft.table.facts.items() if field_of(key) is field), "")


def _as_code(text: str) -> str:
    return text if re.fullmatch(r"[A-Z]{3}", text) else ""


def _could_be_name(title: str) -> bool:
    prose = len(title) > 80 or title.endswith(".") or ":" in title
    return not prose and bool(re.match(r"[^\W\d]{2}", title)) and not stamp_of(title)
