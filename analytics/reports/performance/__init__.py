"""A ledger in money: value, gain, returns, positions, and the same payments made elsewhere."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import numpy as np
from django.utils import timezone

from analytics.core.alignment import years_before
from analytics.core.figures import defined
from analytics.core.ledger.book import Book
from analytics.core.ledger.closes import NEVER_PRICED
from analytics.core.ledger.holding import Holding
from analytics.core.ledger.money import internal_rate, period_rate, shadow_values
from analytics.core.ledger.positions import (
    AccountPart,
    Position,
    account_parts,
    income_and_charges,
    positions_on,
    value_on,
)
from analytics.core.ledger.rates import Rate
from analytics.core.ledger.terms import DUST
from analytics.core.tracks import LATEST_PRICE_WITHIN
from analytics.inputs.basis import SIMULATED
from analytics.inputs.caching import attempt, cached, digest, report_key
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.source_doubts import doubts_in_ledger
from analytics.inputs.study import Study
from analytics.reports.performance.elsewhere import alternatives
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import listed
from portfolios.domain.ledger import ZERO
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import Days, Floats, as_days
from portfolios.domain.refusal import Unanswerable


@dataclass(frozen=True, eq=False)
class DailyValues:
    """At each day's close. `net_invested` is the starting value plus money in less money out."""

    date: Days
    value: Floats
    net_invested: Floats
    twr: Floats
    benchmark_value: Floats
    mix_value: Floats


@dataclass(frozen=True)
class Balance:
    """`amount` is in `currency`, and `value` in the report's."""

    currency: str
    amount: Decimal
    value: Decimal


@dataclass(frozen=True)
class Performance:
    """From the start of `start` to the close of `end`, in `currency`."""

    name: str
    currency: str
    start: date
    end: date
    start_value: Decimal
    value: Decimal
    cash: Decimal | None
    money_in: Decimal
    money_out: Decimal
    gain: Decimal
    income: Decimal
    charges: Decimal
    twr: float | None
    annual_twr: float | None
    irr: float | None
    benchmark: int | None
    benchmark_name: str | None
    benchmark_value: Decimal | None
    beta: float | None
    mix_value: Decimal | None
    alpha_in_money: Decimal | None
    positions: list[Position]
    notes: list[Note]
    # The IRR for the period itself, if that is under a year.
    period_irr: float | None = None
    accounts: list[AccountPart] = field(default_factory=list)  # of a group
    cash_balances: list[Balance] = field(default_factory=list)


@dataclass(frozen=True)
class ValueHistory:
    currency: str
    notes: list[Note]
    points: DailyValues


def performance(study: Study) -> Performance:
    return _both(study)[0]


def value_history(study: Study) -> ValueHistory:
    report, points = _both(study)
    return ValueHistory(report.currency, report.notes, points)


def money_key(study: Study) -> str:
    """Unlike other reports, these stand without a benchmark, and they know today's date."""
    source = _ledger(study)
    yardsticks = [one.revision for one in (study.chosen_benchmark, study.risk_free) if one]
    if benchmark := study.chosen_benchmark:
        with suppress(Unanswerable):
            yardsticks += [
                one.revision for one in source.market.rates_for([benchmark], study.currency)
            ]
    own = study.subject.revision, source.state, [one.revision for one in source.inputs]
    measured = attempt(lambda one: report_key(one, "money"), study)
    options = study.options.span, study.options.risk_free_rate
    return digest("money", own, yardsticks, str(measured), options, timezone.localdate())


def _ledger(study: Study) -> LedgerSource:
    if not isinstance(study.source, LedgerSource):
        detail = f"{study.subject.name} has weights, not transactions, so it has no value in money."
        raise Unanswerable("not_a_ledger", detail)
    return study.source


def _both(study: Study) -> tuple[Performance, DailyValues]:
    return cached(study, money_key(study), lambda: _compute(study))


def _compute(study: Study) -> tuple[Performance, DailyValues]:
    source = _ledger(study)
    book, benchmark = source.book, study.chosen_benchmark
    opening, closing, notes = _span(study, book)
    days = book.days[opening : closing + 1]
    flows = [one.money for one in book.flows if opening < one.day <= closing]
    income, charges = income_and_charges(
        one for one in book.payments if opening < one.day <= closing
    )
    start_value, value = value_on(book, opening), value_on(book, closing)

    paid_in = book.calendar.daily(book.flows)[opening : closing + 1]
    paid_in[0] = float(start_value)
    twr = np.cumprod(np.append(1, 1 + source.growth.returns[opening + 1 : closing + 1])) - 1
    irr = internal_rate(days, paid_in, float(value))
    length, period_irr = period_rate(days, paid_in, float(value))
    # Once the last unit is sold, more days add no return and must not dilute the yearly one.
    years = np.count_nonzero(book.value[opening:closing] > DUST) / 365
    others = alternatives(study, days, paid_in)
    in_benchmark, in_mix = (shadow_values(paid_in, one) for one in (others.benchmark, others.mix))
    benchmark_value, mix_value = _money(in_benchmark[-1]), _money(in_mix[-1])

    positions = positions_on(book, closing)
    notes += [*_price_notes(study, book, closing), *source.doubts, *source.growth.notes]
    notes += others.notes(benchmark_value, mix_value)
    notes += doubts_in_ledger(study, book, opening, closing)
    if irr is None:
        notes.append(Note("no_irr", "IRR is undefined: no yearly rate fits these payments."))
    if length < 365 and (irr, period_irr) != (None, None):
        message = "The payments span less than a year, too little for a yearly rate such as IRR."
        notes.append(Note("short_period", message))
    if any(one.simulated for one in [*study.members, *filter(None, [benchmark])]):
        notes.append(SIMULATED)
    report = Performance(
        name=study.subject.name,
        currency=study.currency,
        start=days[1].item(),
        end=days[-1].item(),
        start_value=start_value,
        value=value,
        cash=book.cash_on(closing) if book.track_cash else None,
        money_in=sum((money for money in flows if money > 0), ZERO),
        money_out=-sum((money for money in flows if money < 0), ZERO),
        gain=value - start_value - sum(flows),
        income=income,
        charges=charges,
        twr=defined(twr[-1]),
        annual_twr=defined((1 + twr[-1]) ** (1 / years) - 1) if years >= 1 else None,
        irr=irr,
        benchmark=benchmark.pk if benchmark else None,
        benchmark_name=benchmark.name if benchmark else None,
        benchmark_value=benchmark_value,
        beta=others.beta,
        mix_value=mix_value,
        alpha_in_money=None if mix_value is None else value - mix_value,
        positions=positions,
        notes=list(dict.fromkeys(notes)),
        period_irr=period_irr if length < 365 else None,
        accounts=account_parts(book, opening, closing) if source.portfolio.is_group else [],
        cash_balances=_balances(book, closing),
    )
    values = book.value[opening : closing + 1]
    return report, DailyValues(days, values, np.cumsum(paid_in), twr, in_benchmark, in_mix)


def _balances(book: Book, day: int) -> list[Balance]:
    totals: dict[str, tuple[Decimal, Decimal]] = {}
    for purse in book.purses:
        amount, value = totals.get(code := major_unit(purse.rate.currency), (ZERO, ZERO))
        totals[code] = (
            amount + purse.balance_on(day) * purse.rate.scale,
            value + purse.worth_on(day),
        )
    return [Balance(code, *total) for code, total in sorted(totals.items()) if total[0]]


def _money(amount: float) -> Decimal | None:
    return Decimal(f"{amount:.6f}") if np.isfinite(amount) else None


def _span(study: Study, book: Book) -> tuple[int, int, list[Note]]:
    """The day before the period and its last day. It ends where the data does, unless told."""
    span, last = study.options.span, book.days.size - 1

    def day_of(when: date | np.datetime64) -> int:
        return int((as_days(when) - book.days[0]).astype(int))

    news = [book.last_entry, *(last - rate.age[-1] for rate in _rates_in_use(book, last))]
    news += [last - one.prices.on(last)[1] for one in _quoted(book, last)]
    closing = min(day_of(span.end), last) if span.end else int(max(news))
    opening = day_of(span.start) - 1 if span.start else 0
    if span.years and closing > 0:
        opening = day_of(years_before(book.days[closing], span.years))
    if closing <= max(opening, 0):
        detail = (
            f"The ledger runs from {book.days[1]} to {book.days[max(news)]}, outside those dates."
        )
        raise Unanswerable("no_common_period", detail)
    notes = []
    if opening < 0:
        message = f"The ledger begins on {book.days[1]}, so it does not fill the period asked for."
        notes.append(Note("period_not_filled", message))
    return max(opening, 0), closing, notes


def _quoted(book: Book, day: int) -> list[Holding]:
    """What is held on that day, and needs a price."""
    return [one for one in book.holdings if one.units.total(day) and not one.security.fixed_price]


def _rates_in_use(book: Book, day: int) -> set[Rate]:
    rates = {one.rate for one in book.holdings if one.units.total(day)}
    rates |= {purse.rate for purse in book.purses if purse.balance_on(day)}
    return {rate for rate in rates if rate.legs}


def _price_notes(study: Study, book: Book, day: int) -> Iterator[Note]:
    held = [(one.security.name, *one.prices.on(day)) for one in _quoted(book, day)]
    # An open-ended report is taken for today's, however long ago its data ends.
    wanted = min(study.options.end or date.max, timezone.localdate())
    behind = max((wanted - book.days[day].item()).days, 0)
    stale = [
        f"{name} ({book.days[day] - age})"
        for name, _, age in held
        if LATEST_PRICE_WITHIN - behind < age < NEVER_PRICED
    ]
    if stale:
        yield SeriesNote(
            "stale_price", f"Valued at the last known price: {listed(stale, 5)}.", minor=True
        )
    old = {
        f"{rate.name} ({book.days[day] - rate.age[day]})"
        for rate in _rates_in_use(book, day)
        if rate.age[day] + behind > LATEST_PRICE_WITHIN
    }
    if old:
        yield Note("stale_exchange_rate", f"Valued at the last known rate: {listed(sorted(old))}.")
