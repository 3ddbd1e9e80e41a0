"""Which columns are the units, the price, the value and the cost: those that add up."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from statistics import median

from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.ledger import ZERO
from portfolios.readers.cells.currencies import currency_in, currency_of
from portfolios.readers.cells.numerals import is_missing, is_number
from portfolios.readers.decisions import Decisions
from portfolios.readers.statements.figures import (
    CENTS,
    CONTRACT,
    ONE,
    PER_100,
    Figures,
    Money,
    marks_of,
    without_unit,
)
from portfolios.readers.statements.sources.holdings.finding import Listing
from portfolios.readers.statements.sources.holdings.words import hint_of
from portfolios.readers.statements.sources.sums import distance, scale_of, slack
from portfolios.readers.statements.tables import Row

SCALES = (ONE, PER_100, CONTRACT)
_FIGURES = (
    *("units", "price", "value", "worth", "cost", "some_cost", "unit_cost", "gain"),
    *("amount", "multiplier", "exchange_rate"),
)
# Every choice of columns is tried on the first rows.
_MOST_RIVALS, _MOST_ROWS = 6, 30


@dataclass
class Columns:
    """The figures of each numeric column, and the column that has each role."""

    rows: list[Row]
    figures: dict[int, list[Money | str | None]]
    roles: dict[str, int]
    # For a column of figures, the column of its currency, or else the currency in its header.
    currencies: dict[int, int | str]

    def number(self, at: int | None, place: int) -> Decimal | None:
        figure = None if at is None else self.figures[at][place]
        return figure.value if isinstance(figure, Money) else None

    def money(self, at: int | None, place: int) -> Money | None:
        """In pounds, if it is in pence."""
        if at is None or not isinstance(figure := self.figures[at][place], Money):
            return None
        code = self.currencies.get(at, "")
        if isinstance(code, int):
            cell = self.rows[place].cells[code]
            code = currency_of(cell) or (cell if re.fullmatch("[A-Z]{3}|ZAc", cell) else "")
        code = (figure.currency or code).upper()
        return Money(figure.value / 100 if code in MINOR_UNITS else figure.value, major_unit(code))

    def agreement(self, test: Callable[..., float], *columns: int) -> float:
        """The share of the rows with all these figures that pass the test."""
        rows = zip(*(self.figures[at][:_MOST_ROWS] for at in columns), strict=True)
        whole = [[one.value for one in row if isinstance(one, Money) and one.value] for row in rows]
        passed = [float(test(*row)) for row in whole if len(row) == len(columns)]
        return sum(passed) / len(passed) if passed and len(set(columns)) == len(columns) else 0

    def best(self, test: Callable[..., float], *rivals: Iterable[int]) -> tuple[int, ...]:
        """The likeliest of the choices that fit the most rows, if that is about half or more."""
        shares = {choice: self.agreement(test, *choice) for choice in product(*rivals)}
        return (
            max(shares, key=shares.__getitem__) if max(shares.values(), default=0) >= 0.45 else ()
        )


def columns_of(listing: Listing, usual_mark: str | None, decisions: Decisions) -> Columns | None:
    """None if no column can be the units."""
    hints = _hints(listing)
    numeric = {}
    for at, role in enumerate(hints):
        if role not in (*_FIGURES, "", "currency", "aside"):
            continue
        # A bond's price may be written as a percentage.
        bare = role in ("units", "price", "unit_cost")
        cells = [without_unit(cell) if bare else cell for cell in listing.column(at)]
        found = [
            is_number(cell) and "%" not in cell for cell in cells[:200] if not is_missing(cell)
        ]
        if any(found) and (role in _FIGURES or 2 * sum(found) > len(found)):
            numeric[at] = Figures(cells)
    marks = marks_of(numeric, usual_mark, decisions)
    figures = {at: column.read(marks[at]) for at, column in numeric.items()}
    columns = Columns(listing.rows, figures, {}, _currencies(listing, list(figures)))

    def having(*roles: str) -> list[int]:
        found = [at for at in figures if hints[at] in roles]
        order = {at: (roles.index(hints[at]), hint_of(listing.headers[at]).rank) for at in found}
        return sorted(found, key=order.__getitem__)[:_MOST_RIVALS]

    _choose_value(columns, having)
    if "units" not in columns.roles:
        return None
    _choose_cost(columns, having, listing, decisions)
    columns.roles |= {
        role: at for role in ("multiplier", "exchange_rate") for at in having(role)[:1]
    }
    return columns


def _hints(listing: Listing) -> list[str]:
    hints = [hint_of(header).role for header in listing.headers]
    for at, header in enumerate(listing.headers):
        # One header spans a currency and its figure.
        if at and not header and _holds_currencies(listing, at - 1):
            hints[at] = hints[at - 1]
    return hints


def _holds_currencies(listing: Listing, at: int) -> bool:
    cells = listing.sample(at)
    role = hint_of(listing.headers[at]).role
    coded = 2 * sum(currency_of(cell) is not None for cell in cells) > len(cells)
    return coded and role in (*_FIGURES, "", "currency")


def _currencies(listing: Listing, numeric: list[int]) -> dict[int, int | str]:
    coded = [at for at in range(len(listing.headers)) if _holds_currencies(listing, at)]
    found: dict[int, int | str] = {}
    if len(coded) == 1:
        found = dict.fromkeys(numeric, coded[0])
    elif coded:
        # Each stands beside its figure, and all on the same side.
        step = max((-1, 1), key=lambda step: sum(at + step in numeric for at in coded))
        found = {at + step: at for at in coded}
    for at in numeric:
        if code := currency_in(listing.headers[at]):
            found[at] = code
    return found


def _multiplies(units: Decimal, each: Decimal, total: Decimal) -> float:
    """A fit at another scale than 1 is more often chance."""
    scale = scale_of(units, each, total, SCALES)
    return 0 if scale is None else 1 if scale == ONE else 0.9


def _differ_by(value: Decimal, cost: Decimal, gain: Decimal, within: Decimal = CENTS) -> bool:
    return abs(abs(abs(value) - abs(cost)) - abs(gain)) <= within


def gains(value: Decimal, cost: Decimal, gain: Decimal, within: Decimal) -> bool:
    """A short position gains what a long one loses, and its cost may have either sign."""
    return abs(value - cost.copy_sign(value) - gain) <= within


def _choose_value(columns: Columns, having: Callable[..., list[int]]) -> None:
    """Of a price and a value, one may have a header that says nothing. So may the units."""
    units, prices, values = having("units"), having("price"), having("value", "worth")
    unknown = having("amount", "", "currency")
    # In another currency, only the rows in that currency add up, so the best fit is taken.
    found = columns.best(
        _multiplies, units or unknown, prices, values + unknown * bool(units)
    ) or columns.best(_multiplies, units, unknown, values)
    if not (found or units) and len(amounts := having("amount")) == 1 and prices and values:
        units = amounts
    if found:
        columns.roles |= dict(zip(("units", "price", "value"), found, strict=True))
    elif units:
        hinted = {"units": units, "price": prices, "value": values}
        columns.roles |= {role: rivals[0] for role, rivals in hinted.items() if rivals}


def _choose_cost(
    columns: Columns, having: Callable[..., list[int]], listing: Listing, decisions: Decisions
) -> None:
    roles = columns.roles
    free = [at for at in having("") if at not in roles.values()]
    units, value = [roles["units"]], [roles["value"]] if "value" in roles else []
    totals, each, unsure = having("cost"), having("unit_cost"), having("some_cost")

    def gains_each(units: Decimal, value: Decimal, cost: Decimal, gain: Decimal) -> bool:
        return any(_differ_by(value, units * cost * s, gain, slack(units, cost, s)) for s in SCALES)

    if found := columns.best(_differ_by, value, totals + unsure + free, having("gain")):
        roles["cost"], roles["gain"] = found[1:]
    elif found := columns.best(gains_each, units, value, each + unsure + free, having("gain")):
        roles["unit_cost"], roles["gain"] = found[2:]
    elif found := (
        columns.best(_multiplies, units, each, totals + unsure + free)
        or columns.best(_multiplies, units, unsure + free, totals + unsure)
    ):
        roles["unit_cost"], roles["cost"] = found[1:]
    elif totals or each:
        roles |= {"cost": totals[0]} if totals else {"unit_cost": each[0]}
    elif unsure:
        question = f"Is “{listing.headers[unsure[0]]}” the cost of one unit, or of all the units?"
        role = decisions.settle("cost", _by_size(columns, unsure[0]), question)
        roles["unit_cost" if role == "each" else "cost"] = unsure[0]
    if "cost" in roles and (found := columns.best(_multiplies, units, each, [roles["cost"]])):
        roles["unit_cost"] = found[1]


def _by_size(columns: Columns, at: int) -> str | None:
    """A cost is near the value, or near the price. None if it is as near to one as the other."""
    leanings = []
    for place in range(min(len(columns.figures[at]), _MOST_ROWS)):
        units = columns.number(columns.roles["units"], place)
        found = (columns.roles.get("price"), columns.roles.get("value"), at)
        price, value, cost = ((columns.money(one, place) or Money(ZERO)).value for one in found)
        if units and cost and (value := value or units * price):
            leanings.append(distance(cost, value) / distance(cost * units, value))
    leaning = median(leanings or [ONE])
    return "each" if leaning > 2 else "all" if 2 * leaning < 1 else None
