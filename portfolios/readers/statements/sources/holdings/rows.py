"""One row of a list of holdings to a holding, held against its own figures."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from portfolios.domain.currencies import CURRENCIES, MINOR_UNITS, major_unit
from portfolios.domain.ledger import ZERO
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import is_missing, is_word
from portfolios.readers.cells.words import fold, unguarded
from portfolios.readers.statements.figures import CENTS, CONTRACT, ONE, PER_100, Money
from portfolios.readers.statements.securities import security_of
from portfolios.readers.statements.sources.holdings import words
from portfolios.readers.statements.sources.holdings.columns import Columns, gains
from portfolios.readers.statements.sources.holdings.finding import NAMING, Listing, is_day
from portfolios.readers.statements.sources.source import Contradicted, Unfit
from portfolios.readers.statements.sources.sums import proven_scale, scale_of, slack
from portfolios.readers.statements.statement import Holding, Security


class Entry:
    """A row, with the cells and figures that have each role."""

    def __init__(
        self, listing: Listing, columns: Columns, texts: dict[str, int], place: int
    ) -> None:
        self.row = row = listing.rows[place]
        self._columns, self._place, self._headers = columns, place, listing.headers
        self.texts = {
            role: unguarded(cell) if cell.startswith("'") else cell
            for role, at in texts.items()
            if (cell := row.cells[at][:300]) and (cell.isalpha() or not is_missing(cell))
            # A lot may have its date in place of a name.
            if not (role in NAMING and is_day(cell))
        }
        self.account = self.texts.get("account") or listing.accounts[row.line]
        self.labels = [self.texts[role] for role in NAMING if role in self.texts]
        self.units, self.price, self.value = map(self.number, ("units", "price", "value"))
        self.figures = [
            figure
            for column in columns.figures.values()
            if isinstance(figure := column[place], Money)
        ]
        self._words = [cell[:300] for cell in row.cells if is_word(cell)]

    def number(self, role: str) -> Decimal | None:
        return self._columns.number(self._columns.roles.get(role), self._place)

    def money(self, role: str) -> Money | None:
        return self._columns.money(self._columns.roles.get(role), self._place)

    @cached_property
    def is_total(self) -> bool:
        """A fund may be called "Total Market", but then it has units, and more than that word."""
        said = [fold(cell) for cell in self._words[:4]]
        if not self.units:
            said = said[:1] if len(self.labels) > 1 else said
            return any(map(words.TOTAL.search, said)) or not (self.labels or self.is_cash)
        return not self.price and any(map(words.TOTAL.fullmatch, said))

    @cached_property
    def is_cash(self) -> bool:
        if self.price not in (None, 0, 1):
            return False
        if not self.units:
            marked = any(label.endswith("**") or label in CURRENCIES for label in self.labels)
            return marked or any(
                words.CASH.search(fold(cell)) for cell in self.labels or self._words
            )
        # CASH is a ticker too.
        at_par = self.price == 1 or (self.price is None and self.value == self.units)
        named = (words.ONLY_CASH.fullmatch(one) or one in CURRENCIES for one in self.labels)
        return at_par and any(named)

    def check_cells(self) -> None:
        # The last header may span a currency and its figure.
        width = max(at for at, header in enumerate(self._headers) if header) + 1
        width += width in (*self._columns.roles.values(), *self._columns.currencies.values())
        if any(map(str.isalnum, "".join(self.row.cells[width:]))):
            raise Unfit("It has more cells than there are headers, so they may have shifted.")
        for role, at in self._columns.roles.items():
            cell = self._columns.figures[at][self._place]
            # Brokers write such words as "Incomplete" for a cost that they do not know.
            if isinstance(cell, str) and (role in ("units", "value") or re.search(r"\d", cell)):
                header = self._headers[at]
                raise Unfit(f"“{shortened(cell)}” under “{header}” is not a number.")

    def cash(self) -> Holding:
        money = self.money("value") or self.money("units")
        if not money and len(self.figures) != 1:
            raise Unfit("It is cash, but has no value.")
        amount, currency = money or self.figures[0]
        currency = currency or next((label for label in self.labels if label in CURRENCIES), "")
        return Holding(self.row.line, None, amount, amount, None, currency, self.account)

    def security(self) -> Security | None:
        symbol, isin, cusip, name = (self.texts.get(role, "") for role in NAMING)
        # Fidelity marks an option with a minus, and a footnote with stars.
        return security_of(symbol.strip("*").lstrip("- "), isin, cusip, name, "")

    def holding(self) -> tuple[Holding, bool]:
        """With whether the row's own figures confirm it."""
        if not self.units:
            raise Unfit("It has a value but no units.")
        if not (security := self.security()):
            raise Unfit("It names no security.")
        if any(words.LINKED.search(fold(label)) for label in self.labels):
            raise Unfit("It stands for a linked account, whose holdings may be listed as well.")
        units = -abs(self.units) if self.texts.get("side", "").lower() == "short" else self.units
        price, value, cost, each = map(self.money, ("price", "value", "cost", "unit_cost"))
        if value and value.value < 0 < units:
            raise Contradicted("Its value is negative, but its units are not.")
        scale, value, confirmed = self._scale_and_value(security, units, price, value)
        within = CENTS
        if each and each.value and not (cost and cost.value):
            if scale is None:
                raise Unfit("No value shows whether its cost is for a unit, a contract or 100.")
            cost, within = (
                Money(units * each.value * scale, each.currency),
                slack(units, each.value, scale),
            )
        elif each and each.value and cost and _alike(each, cost):
            scales = (scale or ONE, ONE, PER_100, CONTRACT)
            if not scale_of(units, each.value, cost.value, scales):
                raise Contradicted("Its units × their average cost is not its cost.")
        if cost and cost.value and value and not _alike(cost, value):
            # The cost is what a ledger keeps, so the value follows its currency or is left out.
            value = None
            if price and scale and price.currency == cost.currency:
                value = Money(units * price.value * scale, cost.currency)
        elif cost and cost.value and value and (gain := self.money("gain")) and _alike(gain, value):
            worth = value.value.copy_sign(units)
            if not gains(worth, cost.value, gain.value, within):
                # A price paid leaves out the commissions, which the gain allows for.
                charged = worth - gain.value - cost.value.copy_sign(units)
                if self.number("cost") or not 0 < charged <= abs(cost.value) / 50:
                    raise Contradicted("Its value less its cost is not its gain.")
                cost = cost._replace(value=worth - gain.value)
            confirmed = True
        stated = [one for one in (value, cost if cost and cost.value else None, price) if one]
        holding = Holding(self.row.line, security, units, account=self.account)
        return replace(
            holding,
            value=value.value.copy_sign(units) if value else None,
            cost=cost.value.copy_sign(units) if cost and cost.value else None,
            currency=next((one.currency for one in stated if one.currency), ""),
            per_100=scale == PER_100 and self._is_bond(security),
        ), confirmed

    def _scale_and_value(
        self, security: Security, units: Decimal, price: Money | None, value: Money | None
    ) -> tuple[Decimal | None, Money | None, bool]:
        """A scale needs a cause: a price 100 times too high may also be a wrong column."""
        option = any(map(words.OPTION.search, self.labels))
        bond, stated = self._is_bond(security), abs(self.number("multiplier") or ZERO)
        scales = [stated] if stated else [ONE, CONTRACT, Decimal(10)] if option else [ONE]
        in_pence = security.isin[:2] in ("GB", "JE", "GG") or security.symbol.endswith(".L")
        if bond or in_pence or (value and value.currency in MINOR_UNITS.values()):
            scales.append(PER_100)
        likely = None if (bond and not security.symbol) or (option and not stated) else scales[0]
        if not (price and price.value):
            return likely, None if self._may_be_converted(value) else value, False
        if not value:
            return (
                likely,
                Money(units * price.value * likely, price.currency) if likely else None,
                False,
            )
        rate = abs(self.number("exchange_rate") or ONE)
        if rate != 1 and not scale_of(units, price.value, value.value, scales):
            for converted in (value.value * rate, value.value / rate):
                for scale in scales:
                    if abs(abs(converted / (units * price.value * scale)) - 1) < Decimal("0.005"):
                        return self._converted(scale, units, price, value)
            raise Contradicted("Its units × price is not its value at its exchange rate.")
        if not _alike(price, value):
            return likely, value, False
        return proven_scale(units, price.value, value.value, scales), value, True

    def _may_be_converted(self, value: Money | None) -> bool:
        """With no price to show it, a value may be in the currency that another header names."""
        codes = self._columns.currencies
        named = {major_unit(code) for code in codes.values() if isinstance(code, str)}
        shared = value and isinstance(codes.get(self._columns.roles["value"]), int)
        return bool(shared and value and named - {value.currency})

    def _converted(
        self, scale: Decimal, units: Decimal, price: Money, value: Money
    ) -> tuple[Decimal, Money, bool]:
        if not _alike(price, value):
            return scale, value, True
        if self.number("cost") and not self.number("unit_cost"):
            raise Unfit("Its value is converted, and the file does not name its cost's currency.")
        return scale, Money(units * price.value * scale, price.currency), True

    def _is_bond(self, security: Security) -> bool:
        """A fund of bonds has such words too, but also a ticker."""
        coded = bool(security.cusip and not security.symbol)
        percent = (at := self._columns.roles.get("price")) is not None and "%" in self.row.cells[at]
        named = not security.symbol.isalpha() and any(map(words.BOND.search, self._words))
        return coded or percent or named


def _alike(one: Money, other: Money) -> bool:
    return one.currency == other.currency or not (one.currency and other.currency)
