"""Which of a user's funds a file of prices is for: by what it is called, or else by its closes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath

from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Series, User
from portfolios.models.fields import INVESTABLE
from portfolios.readers.cells.words import fold
from portfolios.readers.reading import SeriesReading
from portfolios.services.exchange_rates import Exchange
from portfolios.services.imports.matching import is_generic
from portfolios.services.trade_fit import Fit, fit_of, trades_in

BY_CLOSES = "closes"


@dataclass(frozen=True)
class Finding:
    """With a `doubt`, the fund is only a suggestion."""

    fund: Series | None = None
    by: str = ""
    doubt: str = ""


class Finder:
    def __init__(self, user: User, funds: Sequence[Series]) -> None:
        self._funds, self._exchange = funds, Exchange(user)
        self._trades = cache(lambda fund: trades_in(fund, user.pk))

    def find(self, found: SeriesReading, filename: str) -> Finding:
        """`filename` is empty where the file has several series, and so names none of them."""
        if found.role not in INVESTABLE or found.kind is Kind.YIELD:
            return Finding(doubt="It holds a rate, and no fund’s prices.")
        funds = [one for one in self._funds if not _differ(one.isin, found.isin)]
        for by, named in _named(funds, found, PurePath(filename).stem).items():
            if named:
                return self._check(named, found, by)
        funds = [one for one in funds if not _differ(_root(one.symbol), _root(found.symbol))]
        fits = {one: self._fit(one, found) for one in funds if not one.count}
        matching = [one for one, fit in fits.items() if fit.confirmed]
        if len(matching) != 1:
            what = "the trades in several funds" if matching else "no fund’s trades"
            return Finding(doubt=f"It names none of your funds, and its closes match {what}.")
        # Many securities cost the same on some day, or pass through a price in some month.
        fit = fits[matching[0]]
        sure = fit.agreed == fit.checked >= (2 if found.frequency is Frequency.DAILY else 5)
        doubt = f"Its closes match {matching[0].name}, but on too few trades to be sure."
        return Finding(matching[0], BY_CLOSES, "" if sure else doubt)

    def _check(self, named: list[Series], found: SeriesReading, by: str) -> Finding:
        fits = {one: self._fit(one, found) for one in named}
        possible = [one for one in named if fits[one].confirmed]
        possible = possible or [one for one in named if not fits[one].contradicted]
        if len(possible) > 1:
            return Finding(doubt=f"Several of your funds have its {by}.")
        fund, doubt = (possible or named)[0], ""
        if not possible:
            doubt = f"It has the {by} of {fund.name}, but its closes are not the prices traded at."
        elif (
            _differ(*map(major_unit, (found.currency, fund.currency))) and not fits[fund].confirmed
        ):
            doubt = f"It is in {found.currency}, and {fund.name} in {fund.currency}."
        return Finding(fund, by, doubt)

    def _fit(self, fund: Series, found: SeriesReading) -> Fit:
        """A file that names no currency may be in pounds or in pence."""
        if found.kind is not Kind.PRICE:
            return Fit(0)
        major = major_unit(fund.currency)
        units = [major, *(code for code, whole in MINOR_UNITS.items() if whole == major)]
        fits = (
            fit_of(
                self._trades(fund),
                found.rows,
                currency,
                self._exchange,
                split_adjusted=found.split_adjusted,
                frequency=found.frequency,
            )
            for currency in ([found.currency] if found.currency else units)
        )
        return max(fits, key=lambda fit: fit.agreed)


def _named(funds: list[Series], found: SeriesReading, stem: str) -> dict[str, list[Series]]:
    """By each way of naming, the surest first."""
    words = re.findall(r"[a-z0-9]+", f"{stem} {found.name}".lower())
    # In "aapl_us_d" only the first word is a ticker.
    tickers = {_root(found.symbol), *words[:1], *(word for word in words if len(word) > 2)}
    titles = [f" {fold(text)} " for text in (stem, found.name)]
    return {
        "ISIN": [
            one for one in funds if one.isin and one.isin.lower() in (*words, found.isin.lower())
        ],
        "symbol": [one for one in funds if one.symbol and _root(one.symbol) in tickers],
        "name": [
            one for one in funds if f" {fold(one.name)} " in titles and not is_generic(one.name)
        ],
    }


def _root(symbol: str) -> str:
    return re.split(r"[^a-z0-9]", symbol.lower().lstrip("^"))[0]


def _differ(one: str, other: str) -> bool:
    return bool(one and other and one != other)
