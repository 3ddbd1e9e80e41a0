"""The symbols under which a fund may be listed, the likeliest first."""

import re
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

from django.core.exceptions import ValidationError

from portfolios.domain.currencies import major_unit
from portfolios.models import Series
from portfolios.models.fields import validate_isin
from portfolios.providers.base import with_class_dash
from portfolios.services.feeds.completion.asking import Asker

# Yahoo's endings for the exchanges that quote in each currency. American listings have none.
ENDINGS = {
    "USD": ("",),
    "EUR": (".DE", ".AS", ".PA", ".MI", ".MC"),
    "GBP": (".L",),
    "CAD": (".TO", ".V"),
    "INR": (".NS", ".BO"),
    **{"AUD": (".AX",), "CHF": (".SW",), "DKK": (".CO",), "HKD": (".HK",), "JPY": (".T",)},
    **{"NOK": (".OL",), "NZD": (".NZ",), "PLN": (".WA",), "SEK": (".ST",), "SGD": (".SI",)},
    **{"BRL": (".SA",), "ILS": (".TA",), "MXN": (".MX",), "ZAR": (".JO",)},
}
_EXCHANGE_FIRST = re.compile(r"\A(NYSE\w*|NASDAQ|AMEX|BATS|LON|LSE|ETR|FRA|AMS|EPA|TSE|TSX|ASX):")


class Lead(IntEnum):
    """How a symbol came to mind. The higher, the surer that it is the same security."""

    GUESSED = 0
    OWN = 1
    ISIN = 2
    TYPED = 3


class Listing(NamedTuple):
    source: str
    symbol: str
    lead: Lead


def listings_of(fund: Series, typed: str, asker: Asker) -> Iterator[Listing]:
    """Lazily, since a search is a request."""
    seen = set()
    for symbol, lead in _symbols(fund, typed.strip().upper(), asker):
        scheme = symbol.isdecimal() and (fund.currency == "INR" or lead is Lead.TYPED)
        for code in ["mfapi"] * scheme + ["tiingo", "yahoo"]:
            source = asker.sources[code]
            if source.takes(symbol) and (key := (code, source.symbol(symbol))) not in seen:
                seen.add(key)
                yield Listing(*key, lead)


def own_symbol(fund: Series) -> str:
    """An imported series is often named by its ticker, with no symbol."""
    if feed := getattr(fund, "feed", None):
        return feed.symbol
    return fund.symbol or (fund.name if re.fullmatch(r"[A-Z0-9.^-]{1,12}", fund.name) else "")


def _symbols(fund: Series, typed: str, asker: Asker) -> Iterator[tuple[str, Lead]]:
    text = typed or own_symbol(fund).upper()
    coded = as_isin(text)
    isin = coded or ("" if typed else fund.isin)
    ticker = "" if coded else with_class_dash(re.sub(r" (?=[AB]\Z)", ".", text))
    root = _root(ticker)
    endings = ENDINGS.get(major_unit(fund.currency), ())
    # A bare ticker means the American listing, which elsewhere is often another company's.
    if ticker and (typed or ticker != root or "" in endings or ticker.isdecimal()):
        yield ticker, Lead.TYPED if typed else Lead.OWN
    found = asker.listings("yahoo", isin) if isin else []
    found.sort(key=lambda one: one.removeprefix(_root(one)) not in endings)
    yield from ((one, Lead.ISIN) for one in found[:4])
    if typed and ticker != root:
        return
    # A search by ISIN tends to give one exchange, and the ticker is often the same on others.
    for stem in filter(None, dict.fromkeys([root, *map(_root, found[:1])])):
        yield from ((stem + ending, Lead.GUESSED) for ending in endings)
    if root:
        yield root, Lead.GUESSED
        others = asker.listings("yahoo", root)
        yield from ((one, Lead.GUESSED) for one in others if _root(one) == root)


def _root(ticker: str) -> str:
    return re.split(r"[.:]", _EXCHANGE_FIRST.sub("", ticker))[0]


def as_isin(code: str) -> str:
    """An ISIN itself, or that of an American CUSIP."""
    cusip = re.fullmatch(r"\d{3}[0-9A-Z]{5}\d", code)
    for isin in [f"US{code}{digit}" for digit in range(10)] if cusip else [code]:
        with suppress(ValidationError):
            validate_isin(isin)
            return isin
    return ""
