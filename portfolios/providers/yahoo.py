"""Yahoo Finance, through the yfinance package, which makes the requests itself."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np

from portfolios.domain.currencies import currency_code
from portfolios.domain.periods import Days, Floats, as_days
from portfolios.domain.rows import Rows
from portfolios.providers.base import History, Provider, currency_pair, with_class_dash
from portfolios.providers.errors import ProviderError, TooManyRequests, Transient, UnknownSymbol
from portfolios.providers.foreign_dividends import conversion, doubting
from portfolios.providers.parsing import closed_days, daily_prices
from portfolios.providers.payouts import checked

T = TypeVar("T")

# Quotes are delayed, and a closing auction follows the session.
SETTLING = timedelta(hours=1)
# Total-return indexes whose names do not say so.
TOTAL_RETURN = ("^GDAXI", "^MDAXI", "^BVSP")
DETAILS = ("currency", "instrumentType", "longName", "shortName", "currentTradingPeriod")
# A search also finds options, futures and the like.
LISTED = ("EQUITY", "ETF", "MUTUALFUND", "MONEYMARKET", "INDEX", "CRYPTOCURRENCY")
MOST_LISTINGS, LONGEST_QUERY = 10, 100


@dataclass(frozen=True)
class Yahoo(Provider):
    code = "yahoo"
    title = "Yahoo Finance"
    covers = "Stocks, ETFs, mutual funds and indexes worldwide, and exchange rates"
    roles = ("fund", "benchmark", "fx")
    terms = (
        "Yahoo’s data is for personal use only. It is fetched with yfinance, which Yahoo does "
        "not endorse: read Yahoo’s terms before you share it with others."
    )
    pattern = r"\^?[A-Z0-9][A-Z0-9&=-]{0,19}(\.[A-Z]{1,4})?"
    examples = "VOO, VWRL.L or ^SP500TR"

    cache_dir: str = ""

    def remedy(self) -> str:
        if find_spec("yfinance"):
            return ""
        return f"{self.title} needs yfinance: run “pip install -r requirements.txt”, and restart."

    def spell(self, text: str) -> str:
        pair = currency_pair(text)
        return f"{''.join(pair)}=X" if pair else with_class_dash(text)

    def listings(self, text: str) -> list[str]:
        query = " ".join(text.split())[:LONGEST_QUERY]

        def search(yfinance: Any) -> Any:
            extras = dict.fromkeys(("news_count", "lists_count", "recommended"), 0)
            timeout = self.downloader.limits.timeout
            return yfinance.Search(query, MOST_LISTINGS, timeout=timeout, **extras).quotes

        with self.asking():
            quotes = self._ask(search) if query else []
            found = [one["symbol"] for one in quotes if one.get("quoteType") in LISTED]
            # The ticker itself, then the same on other exchanges, then in Yahoo's order.
            ticker = self.spell(query)
            found.sort(key=lambda one: (one != ticker, one.partition(".")[0] != ticker))
            return list(filter(self.takes, dict.fromkeys(found)))

    def fetch(self, symbol: str) -> History:
        try:
            table, details = self._ask(lambda yfinance: self._chart(yfinance, symbol))
        except UnknownSymbol:
            raise UnknownSymbol(
                f"{self.title} does not know {symbol}. Outside the US, a ticker ends with its "
                "exchange, as in VWRL.L or SAP.DE."
            ) from None
        if table.empty:
            raise UnknownSymbol(f"{self.title} has no data for {symbol}.")
        instrument = details["instrumentType"]
        if instrument == "CURRENCY":
            return _exchange_rate(symbol, table)
        if not details["currency"]:
            raise ProviderError(f"{self.title} does not say which currency {symbol} is in.")

        currency = currency_code(details["currency"])
        days, zone = _days(table.index), str(table.index.tz)
        codes = [details["paid_in"].get(day, "") for day in days.tolist()]
        rates = conversion(days, codes, currency, self.history)
        dividends, gains = table["Dividends"].to_numpy(), table.get("Capital Gains", 0)

        def rows_paying(amounts: Any) -> Rows:
            paid = np.broadcast_to(amounts, days.shape)
            rows = daily_prices(
                days, table["Close"], table["Adj Close"], paid, table["Stock Splits"]
            )
            return closed_days(rows, zone, _settled(details))

        def by_row(amounts: Any) -> Floats:
            return np.nan_to_num(rows_paying(amounts).distribution)

        name = details["longName"] or details["shortName"] or symbol
        total = symbol in TOTAL_RETURN or re.search(r"(?i)total return|\bN?TRI?\b|TR$", name)
        history = History(
            name=name,
            rows=rows_paying(np.nan_to_num(dividends * rates) + gains),
            currency=currency,
            role="benchmark" if instrument == "INDEX" else "fund",
            split_adjusted=True,
            price_only=instrument == "INDEX" and not (total or symbol.endswith("TR")),
        )
        history = checked(history, by_row(gains), by_row(rates != 1) > 0)
        return doubting(history, by_row(dividends * np.isnan(rates)))

    def _chart(self, yfinance: Any, symbol: str) -> tuple[Any, dict[str, Any]]:
        ticker = yfinance.Ticker(symbol)
        table = ticker.history(
            period="max",
            interval="1d",
            auto_adjust=False,
            actions=True,
            timeout=self.downloader.limits.timeout,
        )
        details = ticker.get_history_metadata()
        # Key by key: copying the whole mapping would set off another request.
        return table, {name: details.get(name) for name in DETAILS} | {"paid_in": _paid_in(ticker)}

    def _ask(self, question: Callable[[Any], T]) -> T:
        return self.downloader.retrying(self.title, lambda _: self._try(question))

    def _try(self, question: Callable[[Any], T]) -> T:
        yfinance = import_module("yfinance")
        # Or else a failed request would look like a symbol without data.
        yfinance.config.debug.hide_exceptions = False
        if self.cache_dir:
            yfinance.set_tz_cache_location(self.cache_dir)
        try:
            return question(yfinance)
        except yfinance.exceptions.YFRateLimitError:
            raise TooManyRequests(self.title) from None
        except Exception as error:  # those of whichever HTTP library it uses, too
            status = getattr(getattr(error, "response", None), "status_code", None)
            if status == 404 or isinstance(error, yfinance.exceptions.YFTickerMissingError):
                raise UnknownSymbol(f"{self.title} has no such data.") from None
            raise Transient(f"{self.title} could not be read ({type(error).__name__}).") from None


def _days(index: Any) -> Days:
    return as_days(index.tz_localize(None).to_numpy())  # an index is in the exchange's zone


def _paid_in(ticker: Any) -> dict[date, str]:
    """The currency of each dividend, where Yahoo names one.

    The table drops it, and `get_dividends` would fetch the whole history again. A test holds this
    private name against the pinned yfinance.
    """
    dividends = getattr(getattr(ticker, "_price_history", None), "_dividends", None)
    if dividends is None or "currency" not in getattr(dividends, "columns", ()):
        return {}
    codes = map(currency_code, dividends["currency"].fillna(""))
    return dict(zip(_days(dividends.index).tolist(), codes, strict=True))


def _exchange_rate(symbol: str, table: Any) -> History:
    if not (pair := currency_pair(symbol)):
        raise UnknownSymbol("An exchange rate is named by both its currencies, as in EUR/USD.")
    rows = daily_prices(_days(table.index), table["Close"], *[0 * table["Close"]] * 3)
    rows = closed_days(rows, str(table.index.tz), time.max)  # this market never closes
    return History("/".join(pair), rows, pair[1], role="fx", base=pair[0])


def _settled(details: dict[str, Any]) -> time:
    """When today's price becomes a close. If that is unknown, not before tomorrow."""
    end = (details["currentTradingPeriod"] or {}).get("regular", {}).get("end")
    # A mutual fund's row repeats yesterday's value until the new one is struck, late at night.
    if not end or details["instrumentType"] == "MUTUALFUND":
        return time.max
    return (end + SETTLING).time() if (end + SETTLING).date() == end.date() else time.max
