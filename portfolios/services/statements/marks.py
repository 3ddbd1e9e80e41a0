"""Recognizing a statement's money-market funds, and its bonds that are quoted per 100."""

import re
from collections import defaultdict
from copy import copy
from dataclasses import replace
from decimal import Decimal

import numpy as np

from portfolios.access import can_edit
from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.display import plain, units_text
from portfolios.domain.ledger import TRADES, TRANSFERS, ZERO, Type
from portfolios.domain.notes import Note
from portfolios.domain.rows import Rows
from portfolios.models import Series, User
from portfolios.models.transactions import DEAREST_BOND
from portfolios.readers.cells.words import any_of, fold
from portfolios.readers.statements.statement import Line, Security
from portfolios.services.statements.lists import per_unit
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
    r"(\d ?%.*(\d/\d\d|20\d\d)|\bdue \d|\b(gilt|t-?bill|treasury (bill|note))\b"
    # As traders write it: "T 4 1/2 02/15/34".
    r"|^[a-z]{1,7} (\d[\d.]* (\d/\d )?)?\d\d?/\d\d?/\d{2,4}$)"
)
# The two characters after the issuer's six are digits for shares, and have a letter for debt.
_DEBT_CUSIP = re.compile(r"\d{3}\w{3}([A-Z]\w|\d[A-Z])\d")
_SHARE_TICKER = re.compile(r"[A-Z]{1,5}([.-][A-Z]{1,2})?")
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
        if line.security and line.price and line.type in (*TRADES, *TRANSFERS):
            priced[matches[line.security].number].append(line)
    valued: dict[int, list[Line]] = defaultdict(list)
    bonds = set()
    for held in plan.statement.holdings:
        if held.security and (price := per_unit(held.value or held.cost, held.units)):
            line = Line(held.line, plan.day, Type.BUY, units=abs(held.units), price=price)
            number = matches[held.security].number
            valued[number].append(replace(line, currency=held.currency, scale=Decimal(1)))
            bonds |= {number} if held.per_100 else set()
    sharing: dict[int, list[Match]] = defaultdict(list)
    for match in plan.matches:
        if not match.skip:
            sharing[match.number].append(match)
    for number, own in sharing.items():
        match, lines = own[0], priced[number] or valued[number]
        name = "per_100" if number in bonds else _recognized(match, lines)
        if not match.fund.per_100 and name != "fixed_price":
            plan.notes += _bond_doubt(match, lines, marked=bool(name))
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
    if _is_named_as_bond(match) and _are_in_face_value(match, lines):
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


def _is_named_as_bond(match: Match) -> bool:
    security = match.security
    cusip = security.cusip or (security.isin[2:11] if security.isin[:2] == "US" else "")
    return bool(_BOND.search(security.name) or _DEBT_CUSIP.fullmatch(cusip))


def _are_in_face_value(match: Match, lines: list[Line]) -> bool:
    dearest, most = max(map(_per_1, lines)), max(line.units or 0 for line in lines)
    if is_quoted(lines):
        dearest = max(float(line.price or 0) / (1 if line.scale else 100) for line in lines)
    # Funds of bills, and notes in pieces of 25, have such names too, and a ticker like a share's.
    if _SHARE_TICKER.fullmatch(match.security.symbol):
        return most >= 1000 and 0.4 < dearest < 1.6
    return most >= 100 and dearest < 1.6


def is_quoted(lines: list[Line]) -> bool:
    """Whether a bond's prices, where no total explains them, are per 100."""
    return any(not line.scale and (line.price or 0) > DEAREST_BOND for line in lines)


def _bond_doubt(match: Match, lines: list[Line], *, marked: bool) -> list[Note]:
    unchecked = [line for line in lines if not line.scale]
    if not unchecked or not _is_named_as_bond(match) or any(line.scale for line in lines):
        return []
    if marked and not is_quoted(lines):
        return []
    line = unchecked[0]
    units, price = line.units or ZERO, line.price or ZERO
    worth = units * price / (100 if marked else 1)
    message = (
        f"{match.key} looks like a bond, but no total shows how it is priced. {units_text(units)} "
        f"at {plain(price)} on line {line.line} is taken to be worth {worth:,.2f}. If that is "
        "wrong, add a column with each row's total."
    )
    return [Note("bond_unchecked", message)]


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
