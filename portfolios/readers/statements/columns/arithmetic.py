"""The roles of the columns of figures, by which of them make the rows add up."""

from itertools import product

import numpy as np

from portfolios.domain.periods import Floats
from portfolios.readers.statements.checks.sums import CENTS
from portfolios.readers.statements.columns.equations import Fit, Terms, best_fit, near
from portfolios.readers.statements.columns.roles import CASH, Columns
from portfolios.readers.statements.columns.sheet import Sheet
from portfolios.readers.statements.headers import is_idle, is_net, meaning_of

# Every choice of four is tried, and then every set of charges.
_MOST_FREE = 10
_MOST_TRIED = 150
# Of the trades that have a figure in a column, so many must add up for it to get a role.
_MOSTLY = 0.8


def fit_figures(columns: Columns, sheet: Sheet) -> Fit | None:
    """Correct and complete the roles. Returns how the trades add up, if any do."""
    _drop_misnamed(columns, sheet)
    fit = _Search(columns, sheet).best() if sheet.trades.any() else None
    if fit:
        _adopt(columns, sheet, fit)
    _fit_income(columns, sheet)
    _fit_balance(columns, sheet)
    return fit


def _free(columns: Columns, sheet: Sheet) -> list[int]:
    return sheet.filled(columns.free())


def _drop_misnamed(columns: Columns, sheet: Sheet) -> None:
    units, price, total = map(columns.one, ("units", "price", "amount"))
    if total is None:
        return
    for at in set(columns.all("fee", "tax")) - columns.told:
        # "Amount after fees" is the amount again.
        rows = (sheet.size(at) > 1) & ~sheet.charges
        if rows.any() and (sheet.size(at) == sheet.size(total))[rows].mean() >= _MOSTLY:
            columns.roles[at] = ""
    # "Change" heads one broker's cash, and another's move in the price since yesterday.
    doubtful = is_idle(columns.headers[total]) and total not in columns.told
    if doubtful and units is not None and price is not None:
        worth = (sheet.size(units) * sheet.size(price))[sheet.trades]
        if not np.isclose(sheet.size(total)[sheet.trades], worth, rtol=0.25).any():
            columns.roles[total] = ""


class _Search:
    """Starts from the headers, and departs from them only as far as it must."""

    def __init__(self, columns: Columns, sheet: Sheet) -> None:
        self._columns, self._sheet = columns, sheet
        self._free = sheet.filled(columns.free(), sheet.trades)[:_MOST_FREE]
        self._charges = columns.all("fee", "tax", "accrued_interest")
        self._hinted = {at for at, role in enumerate(columns.roles) if role}

    def best(self) -> Fit | None:
        units, price, total, rates = (
            self._sheet.filled(self._columns.all(role), self._sheet.trades)
            for role in ("units", "price", "amount", "exchange_rate")
        )
        free, told = self._free, self._columns.told
        # Another total is only tried if a header names it too, or it would hide what is wrong.
        rivals = [at for at in free if meaning_of(self._columns.headers[at]).role == "amount"]
        if not total and self._columns.all("debit", "credit"):
            return None
        totals = total or [*free, *self._columns.all("gross")]
        # A "Volume" is a quote's, unless nothing else has the units.
        spare = self._sheet.filled(self._columns.free(idle=True), self._sheet.trades)[:_MOST_FREE]
        any_units, any_price = ([*own, *([] if told & {*own} else free)] for own in (units, price))
        best = None
        for choices in (
            (units or spare, price or free, totals, [*rates, None]),
            (units or free, price or free, totals, free),
            (any_units, any_price, totals, [*rates, None, *free]),
            (units, price, [] if told & {*total} else rivals, [*rates, None]),
        ):
            if best and best.score[1] == self._sheet.trades.sum():
                break
            if choices[2] is not totals and best and best.score[0]:
                break
            found = self._best_of(*choices)
            if found and (not best or found.score > best.score):
                best = found
        return best and self._completed(best)

    def _completed(self, fit: Fit) -> Fit:
        """A total that holds further charges is the one that was paid."""
        units, price, total, rate = fit.terms
        if total in self._columns.told:
            return fit
        fuller = self._best_of([units], [price], self._free, [rate, *self._free])
        if fuller and {*fuller.charges} > {*fit.charges} and fuller.holds[fit.holds].all():
            paid = self._sheet.size(fuller.terms.total) > 0
            if paid[self._sheet.size(total) > 0].all():
                return fuller
        return fit

    def _best_of(
        self, units: list[int], prices: list[int], totals: list[int], rates: list
    ) -> Fit | None:
        sheet, hinted = self._sheet, self._hinted
        every = (
            Terms(*four) for four in product(units, prices, totals, rates) if len({*four}) == 4
        )
        counts = {terms: int(near(sheet, terms).sum()) for terms in every}
        likely = sorted(filter(counts.get, counts), key=lambda terms: -counts[terms])[:_MOST_TRIED]
        fits = (best_fit(sheet, terms, self._charges + self._free, hinted) for terms in likely)
        return max(filter(self._is_borne_out, fits), key=self._merit, default=None)

    def _is_borne_out(self, fit: Fit) -> bool:
        """A single row may add up by chance."""
        trades, rate = self._sheet.trades, fit.terms.rate
        # Divided by the total, units × price gives the rate too.
        if (
            rate not in self._hinted
            and (self._sheet.size(rate) > self._sheet.size(fit.terms.total))[trades].mean() > 0.5
        ):
            return False
        return all(
            fit.holds[rows].sum() >= max(1, _MOSTLY * rows.sum())
            for at in {*fit.terms, *fit.charges} - self._hinted - {None}
            for rows in [trades & (self._sheet.size(at) > 0)]
        )

    def _merit(self, fit: Fit) -> tuple:
        """Then the fullest total, the most headers, and units that look like units."""
        sheet, units = self._sheet, self._sheet.signed[fit.terms.units][self._sheet.trades]
        named = sum(meaning_of(self._columns.headers[at]).role != "" for at in fit.terms[:2])
        plain = fit.terms.rate is None or fit.terms.rate in self._hinted
        charged = round(float(sheet.size(*fit.charges)[fit.holds].sum()), 2)
        filled = np.count_nonzero(sheet.size(fit.terms.total))
        looks = (units < 0).any(), (units % 1 == 0).mean()
        return fit.score[0], charged, fit.score[1], plain, filled, named, looks


def _adopt(columns: Columns, sheet: Sheet, fit: Fit) -> None:
    units, price, total, rate = fit.terms
    guessed = [at for at in (units, price, rate) if at is not None and not columns.roles[at]]
    if (sheet.signed[units] < 0).any() and units in guessed:
        guessed.remove(units)
    if guessed[1:]:
        why = "The rows add up, but they would also if it changed places with another."
        columns.doubts.append(
            columns.question(guessed[0], why, ["units", "price", "exchange_rate"])
        )
    is_cash = columns.roles[total] == "amount" or is_net(columns.headers[total])
    for at in fit.charges:
        if not (columns.roles[at] or is_cash or sheet.size(at)[sheet.sides >= 0].any()):
            why = "It could be a charge on sales, or their gain."
            columns.doubts.append(columns.question(at, why, ["fee", "tax"]))
        columns.roles[at] = columns.roles[at] or "fee"
    for role, at in (("units", units), ("price", price), ("amount", total)):
        if columns.roles[at] != "gross" or fit.charges:
            columns.roles = ["" if own == role else own for own in columns.roles]
            columns.roles[at] = role
    worth = sheet.size(units) * sheet.size(price)
    for at in columns.free():
        is_worth = np.isclose(sheet.size(at), worth, atol=float(CENTS))[sheet.trades].all()
        if (
            is_worth
            and meaning_of(columns.headers[at]).role == "amount"
            and "gross" not in columns.roles
        ):
            columns.roles[at] = "gross"
    if rate is not None:
        columns.roles[rate] = "exchange_rate"
    for at in {*columns.all("fee", "tax")} - {*fit.charges} - columns.told:
        # The total holds the other charges and not this, so it is a part or a sum of them.
        rows = sheet.trades & (sheet.size(at) > 0)
        if rows.any() and (fit.holds & (sheet.size(*fit.charges) > 0))[rows].all():
            columns.roles[at] = ""


def _fit_income(columns: Columns, sheet: Sheet) -> None:
    """Gross − tax = net, where the gross is a column or is units × the rate for one."""
    free = sheet.filled(columns.free(), sheet.income)[:_MOST_FREE]
    total, listed = columns.all("amount"), columns.all("fee", "tax")
    due: dict[int | None, Floats] = {
        at: sheet.size(at) for at in columns.all("gross") + total + free
    }
    due[None] = sheet.size(columns.one("units")) * sheet.size(columns.one("price"))
    for net, gross, tax in product(total + free, due, [None, *free]):
        if len({net, gross, tax} - {None}) < 3 - (gross, tax).count(None):
            continue
        if net not in total and not (
            gross in columns.all("gross", "amount") and _may_replace(columns, sheet, net)
        ):
            continue
        charged = sheet.size(tax, *listed)
        rows = sheet.income & (charged > 0) if tax is None else sheet.size(tax) > 0
        holds = (np.abs(due[gross] - charged - sheet.size(net)) <= float(CENTS)) & sheet.income
        if rows.any() and (holds & (charged < sheet.size(net)))[rows].all():
            for at in total if net not in total else ():
                columns.roles[at] = ""
            if gross is not None and (gross in total or sheet.income[sheet.size(gross) > 0].all()):
                columns.roles[gross] = "gross"
            if tax is not None:
                columns.roles[tax] = "tax"
            columns.roles[net], columns.holds_taxes = "amount", True
            return


def _may_replace(columns: Columns, sheet: Sheet, net: int) -> bool:
    """Whether a column has a figure in every row that the amount has one in."""
    total = columns.all("amount")
    return not columns.told & {*total} and bool(sheet.size(net)[sheet.size(*total) > 0].all())


def _fit_balance(columns: Columns, sheet: Sheet) -> None:
    """A balance moves by the amount from one row to the next."""

    def steps(balance: int, *amount: int | None) -> float:
        moves, size = np.abs(np.diff(sheet.signed.get(balance, sheet.zeros))), sheet.size(*amount)
        hits = (np.abs(moves - part) <= float(CENTS) for part in (size[1:], size[:-1]))
        return max((hit & (moves > 0)).sum() for hit in hits) / max(len(moves), 3)

    free, amount = _free(columns, sheet), columns.all(*CASH)
    balance = columns.one("balance")
    if balance is None:
        if found := [at for at in free if steps(at, *amount) >= _MOSTLY]:
            columns.roles[found[0]] = "balance"
    elif not amount:
        if found := [at for at in free if steps(balance, at) >= _MOSTLY]:
            columns.roles[found[0]] = "amount"
    elif balance not in columns.told and steps(balance, columns.one("units")) > steps(
        balance, *amount
    ):
        columns.roles[balance] = ""
