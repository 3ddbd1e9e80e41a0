"""The roles of the columns of figures, by which of them make the rows add up."""

from itertools import product

import numpy as np

from portfolios.domain.periods import Floats
from portfolios.readers.statements.columns.equations import Fit, Terms, best_fit, near
from portfolios.readers.statements.columns.roles import CASH, Columns
from portfolios.readers.statements.columns.sample import Sample
from portfolios.readers.statements.figures import CENTS
from portfolios.readers.statements.headers import is_idle, is_net, meaning_of

# Every choice of four is tried, and then every set of charges.
_MOST_FREE = 10
_MOST_TRIED = 150
# Of the trades that have a figure in a column, so many must add up for it to get a role.
_MOSTLY = 0.8
# Smaller figures, such as returns, add up to the cent by chance.
_LEAST_TELLING = 100


def fit_figures(columns: Columns, sample: Sample) -> Fit | None:
    """Correct and complete the roles. Returns how the trades add up, if any do."""
    _drop_misnamed(columns, sample)
    fit = _Search(columns, sample).best() if sample.trades.any() else None
    if fit:
        _adopt(columns, sample, fit)
        paid = fit.charges or (sample.signed[fit.terms.total] < 0).any()
        telling = fit.holds & (sample.size(fit.terms.total) >= _LEAST_TELLING)
        columns.adds_up_as_trades = bool(paid) and telling.sum() > 1
    _fit_income(columns, sample)
    _fit_balance(columns, sample)
    return fit


def _drop_misnamed(columns: Columns, sample: Sample) -> None:
    units, price, total = map(columns.one, ("units", "price", "amount"))
    if total is None:
        return
    for at in set(columns.all("fee", "tax")) - columns.told:
        # "Amount after fees" is the amount again.
        rows = (sample.size(at) > 1) & ~sample.charges
        if rows.any() and (sample.size(at) == sample.size(total))[rows].mean() >= _MOSTLY:
            columns.roles[at] = ""
    # "Change" heads one broker's cash, and another's move in the price since yesterday.
    doubtful = is_idle(columns.headers[total]) and total not in columns.told
    if doubtful and units is not None:
        worth = (sample.size(units) * sample.size(price))[sample.trades]
        if not np.isclose(sample.size(total)[sample.trades], worth, rtol=0.25).any():
            columns.roles[total] = ""


class _Search:
    """Starts from the headers, and departs from them only as far as it must."""

    def __init__(self, columns: Columns, sample: Sample) -> None:
        self._columns, self._sample = columns, sample
        self._free = sample.filled(columns.free(), sample.trades)[:_MOST_FREE]
        self._charges = columns.all("fee", "tax", "accrued_interest")
        self._hinted = {at for at, role in enumerate(columns.roles) if role}

    def best(self) -> Fit | None:
        total = self._sample.filled(self._sample.total, self._sample.trades)
        units, price, rates = (
            self._sample.filled(self._columns.all(role), self._sample.trades)
            for role in ("units", "price", "exchange_rate")
        )
        free, told = self._free, self._columns.told
        # Another total is only tried if a header names it too, or it would hide what is wrong.
        rivals = [at for at in free if meaning_of(self._columns.headers[at]).role == "amount"]
        totals = total or [*free, *self._columns.all("gross")]
        # A "Volume" is a quote's, unless nothing else has the units.
        spare = self._sample.filled(self._columns.free(idle=True), self._sample.trades)[:_MOST_FREE]
        any_units, any_price = ([*own, *([] if told & {*own} else free)] for own in (units, price))
        best = None
        for choices in (
            (units or spare, price or free, totals, [*rates, None]),
            (units or free, price or free, totals, free),
            (any_units, any_price, totals, [*rates, None, *free]),
            (units, price, [] if told & {*total} else rivals, [*rates, None]),
        ):
            if best and best.score[1] == self._sample.trades.sum():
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
        if total in self._columns.told or self._columns.roles[total] in ("debit", "credit"):
            return fit
        fuller = self._best_of([units], [price], self._free, [rate, *self._free])
        if fuller and {*fuller.charges} > {*fit.charges} and fuller.holds[fit.holds].all():
            paid = self._sample.size(fuller.terms.total) > 0
            if paid[self._sample.size(total) > 0].all():
                return fuller
        return fit

    def _best_of(
        self, units: list[int], prices: list[int], totals: list[int], rates: list
    ) -> Fit | None:
        sample, hinted = self._sample, self._hinted
        every = (
            Terms(*four) for four in product(units, prices, totals, rates) if len({*four}) == 4
        )
        counts = {terms: int(near(sample, terms).sum()) for terms in every}
        likely = sorted(filter(counts.get, counts), key=lambda terms: -counts[terms])[:_MOST_TRIED]
        fits = (best_fit(sample, terms, self._charges + self._free, hinted) for terms in likely)
        return max(filter(self._is_borne_out, fits), key=self._merit, default=None)

    def _is_borne_out(self, fit: Fit) -> bool:
        """A single row may add up by chance."""
        priced = self._sample.size(fit.terms.units) * self._sample.size(fit.terms.price) > 0
        # Where no type is known, a row without units may be a deposit.
        trades, rate = self._sample.trades & (priced | (self._sample.sides != 0)), fit.terms.rate
        # Divided by the total, units × price gives the rate too.
        if (
            rate not in self._hinted
            and (self._sample.size(rate) > self._sample.size(fit.terms.total))[trades].mean() > 0.5
        ):
            return False
        return all(
            fit.holds[rows].sum() >= max(1, _MOSTLY * rows.sum())
            for at in {*fit.terms, *fit.charges} - self._hinted - {None}
            for rows in [trades & (self._sample.size(at) > 0)]
        )

    def _merit(self, fit: Fit) -> tuple:
        """Then the fullest total, the most headers, and units that look like units."""
        sample, units = self._sample, self._sample.signed[fit.terms.units][self._sample.trades]
        named = sum(meaning_of(self._columns.headers[at]).role != "" for at in fit.terms[:2])
        plain = fit.terms.rate is None or fit.terms.rate in self._hinted
        charged = round(float(sample.size(*fit.charges)[fit.holds].sum()), 2)
        filled = np.count_nonzero(sample.size(fit.terms.total))
        looks = (units < 0).any(), (units % 1 == 0).mean()
        return fit.score[0], charged, fit.score[1], plain, filled, named, looks


def _adopt(columns: Columns, sample: Sample, fit: Fit) -> None:
    units, price, total, rate = fit.terms
    guessed = [at for at in (units, price, rate) if at is not None and not columns.roles[at]]
    if (sample.signed[units] < 0).any() and units in guessed:
        guessed.remove(units)
    if guessed[1:]:
        why = "The rows add up, but they would also if it changed places with another."
        columns.doubts.append(
            columns.question(guessed[0], why, ["units", "price", "exchange_rate"])
        )
    is_cash = columns.roles[total] in CASH or is_net(columns.headers[total])
    for at in fit.charges:
        if not (columns.roles[at] or is_cash or sample.size(at)[sample.sides >= 0].any()):
            why = "It could be a charge on sales, or their gain."
            columns.doubts.append(columns.question(at, why, ["fee", "tax"]))
        columns.roles[at] = columns.roles[at] or "fee"
    for role, at in (("units", units), ("price", price), ("amount", total)):
        if columns.roles[at] not in CASH and (columns.roles[at] != "gross" or fit.charges):
            columns.roles = ["" if own == role else own for own in columns.roles]
            columns.roles[at] = role
    worth = sample.size(units) * sample.size(price)
    for at in columns.free():
        is_worth = np.isclose(sample.size(at), worth, atol=float(CENTS))[sample.trades].all()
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
        rows = sample.trades & (sample.size(at) > 0)
        if rows.any() and (fit.holds & (sample.size(*fit.charges) > 0))[rows].all():
            columns.roles[at] = ""


def _fit_income(columns: Columns, sample: Sample) -> None:
    """Gross − tax = net, where the gross is a column or is units × the rate for one."""
    free = sample.filled(columns.free(), sample.income)[:_MOST_FREE]
    total, listed = columns.all(*CASH)[:1], columns.all("fee", "tax")
    due: dict[int | None, Floats] = {
        at: sample.size(at) for at in columns.all("gross") + total + free
    }
    due[None] = sample.size(columns.one("units")) * sample.size(columns.one("price"))
    for net, gross, tax in product(total + free, due, [None, *free]):
        if len({net, gross, tax} - {None}) < 3 - (gross, tax).count(None):
            continue
        if net not in total and not _may_replace(columns, sample, net, gross):
            continue
        charged = sample.size(tax, *listed)
        rows = sample.income & (charged > 0) if tax is None else sample.size(tax) > 0
        holds = (np.abs(due[gross] - charged - sample.size(net)) <= float(CENTS)) & sample.income
        if rows.any() and (holds & (charged < sample.size(net)))[rows].all():
            for at in total if net not in total else ():
                columns.roles[at] = ""
            if gross is not None and (
                gross in total or sample.income[sample.size(gross) > 0].all()
            ):
                columns.roles[gross] = "gross"
            if tax is not None:
                columns.roles[tax] = "tax"
            columns.roles[net], columns.holds_taxes = columns.roles[net] or "amount", True
            return


def _may_replace(columns: Columns, sample: Sample, net: int, gross: int | None) -> bool:
    """A further column is the cash only if that taken for it proves to be the gross."""
    total = columns.all(*CASH)[:1]
    if gross not in (total or columns.all("gross")) or columns.told & {*total}:
        return False
    return bool(sample.size(net)[sample.size(*total) > 0].all())


def _fit_balance(columns: Columns, sample: Sample) -> None:
    """A balance moves by the amount from one row to the next."""

    def steps(balance: int, *amount: int | None) -> float:
        moves, size = (
            np.abs(np.diff(sample.signed.get(balance, sample.zeros))),
            sample.size(*amount),
        )
        hits = (np.abs(moves - part) <= float(CENTS) for part in (size[1:], size[:-1]))
        return max((hit & (moves > 0)).sum() for hit in hits) / max(len(moves), 3)

    free, amount = sample.filled(columns.free()), columns.all(*CASH)[:1]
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
