"""Recognizing a statement's money-market funds, and its bonds that are quoted per 100."""

import re
from collections import defaultdict
from copy import copy
from decimal import Decimal

import numpy as np

from portfolios.access import can_edit
from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.ledger import TRADES, TRANSFERS
from portfolios.domain.notes import Note
from portfolios.domain.rows import Rows
from portfolios.models import Series, User
from portfolios.models.transactions import DEAREST_BOND
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.statements.statement import Line, Security
from portfolios.services.statements.plan import Mark, Match, Plan
from portfolios.services.transactions import stored_prices

_MONEY_MARKET = any_of(
    r"""money (market|mkt|fund|fd)s?, mmkt, mmf, m mkt, cash (reserves?|fund), liquidity fund,
    liquid reserves?, geldmarkt\w*, monetaire, monetario"""
)
_MONEY_MARKET_TICKER = re.compile("[A-Z]{3}XX")
# A coupon and a maturity, or a word that only bonds have.
_BOND = re.compile(
    r"(?i)^(?!.*\b(pfd|pref\w*|etf|fund)\b).*?"
    r"(\d ?%.*(\d/\d\d|20\d\d)|\bdue \d|\b(gilt|t-?bill|treasury (bill|note))\b)"
)
_PER_100 = Decimal("0.01")
_VALUES = {"fixed_price": 1.0, "per_100": True}
_MEANINGS = {
    "fixed_price": "a money-market fund, always worth 1",
    "per_100": "a bond: its units are face value, and its closes are per 100 of that",
}


def mark_funds(user: User | None, plan: Plan, matches: dict[Security, Match]) -> None:
    """Before the rows are made, since a bond's mark changes how their prices are read."""
    priced: dict[int, list[Line]] = defaultdict(list)
    for line in plan.statement.lines:
        if line.security and line.price and line.type in TRADES:
            priced[matches[line.security].number].append(line)
    sharing: dict[int, list[Match]] = defaultdict(list)
    for match in plan.matches:
        if not match.skip:
            sharing[match.number].append(match)
    for number, own in sharing.items():
        match, lines = own[0], priced[number]
        name = _recognized(match, lines)
        if not name or getattr(match.fund, name):
            continue
        value = _VALUES[name]
        if not match.creates:
            if obstacle := _obstacle(user, match.fund, name, lines):
                message = (
                    f"{match.key} looks like {_MEANINGS[name]}. It is not marked, as {obstacle}."
                )
                plan.notes.append(Note("fund_not_marked", message))
                continue
            # A fund that the user chose outlives this plan.
            fund = copy(match.fund)
            plan.marks.append(Mark(fund, name, getattr(fund, name), value))
            for one in own:
                one.fund = fund
        setattr(match.fund, name, value)
        plan.notes.append(Note(name, f"{match.key} is marked as {_MEANINGS[name]}."))


def _recognized(match: Match, lines: list[Line]) -> str:
    if _is_money_market(match, lines):
        return "fixed_price"
    return "per_100" if _is_bond(match, lines) else ""


def _is_money_market(match: Match, lines: list[Line]) -> bool:
    security, fund = match.security, match.fund
    if not lines or any(one.price != 1 or one.currency not in ("", fund.currency) for one in lines):
        return False
    named = _MONEY_MARKET.search(fold(f"{security.name} {fund.name}"))
    return bool(named or _MONEY_MARKET_TICKER.fullmatch(security.symbol))


def _is_bond(match: Match, lines: list[Line]) -> bool:
    if not lines or any(line.scale and (line.price or 0) > DEAREST_BOND for line in lines):
        return False
    if _BOND.search(match.security.name) and all(map(_is_in_face_value, lines)):
        return True
    if any((line.price or 0) > DEAREST_BOND and line.type not in TRANSFERS for line in lines):
        return False
    # Shares that are quoted in pence give the same totals.
    in_pence = major_unit(match.fund.currency) in MINOR_UNITS.values()
    in_pence |= match.security.isin[:2] in ("GB", "JE", "GG") or match.key.endswith(".L")
    round_lots = (line.scale == _PER_100 and not (line.units or 0) % 100 for line in lines)
    return not in_pence and any(round_lots)


def _per_1(line: Line) -> float:
    price = float(line.price or 0)
    return price / 100 if price > DEAREST_BOND else price


def _is_in_face_value(line: Line) -> bool:
    return (line.units or 0) >= 1000 and 0.4 < _per_1(line) < 1.6


def _obstacle(user: User | None, fund: Series, name: str, lines: list[Line]) -> str:
    if not (user and can_edit(user, fund)):
        return "you cannot change that fund"
    prices = stored_prices([fund.pk]).get(fund.pk)
    stored = [price for price in fund.transactions.values_list("price", flat=True) if price]
    if name == "fixed_price":
        fits = all(price == 1 for price in stored)
        fits &= prices is None or bool(np.allclose(prices.value, 1, atol=0.005))
    else:
        fits = all(price <= DEAREST_BOND for price in stored)
        fits &= prices is None or _is_hundredfold(prices, lines[0])
    return "" if fits else "its stored prices do not agree"


def _is_hundredfold(prices: Rows, trade: Line) -> bool:
    at = min(int(np.searchsorted(prices.date, np.datetime64(trade.date))), len(prices) - 1)
    return bool(50 < prices.value[at] / _per_1(trade) < 200)
