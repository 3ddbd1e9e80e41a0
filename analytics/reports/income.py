"""A ledger's dividends and interest, by month, by year and by holding."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np

from analytics.core.ledger.payouts import gross_tax_and_net, income_and_its_tax
from analytics.core.ledger.terms import Payment
from analytics.inputs.caching import cached, digest
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.study import Study
from analytics.reports.performance import money_key
from analytics.reports.performance.own_notes import value_alone
from portfolios.domain.ledger import ZERO, Type
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, period_end, previous_period_end

# A holding's price has no bearing on what it paid.
RELEVANT_NOTES = {"income_missing", "income_not_held", "stale_exchange_rate", "stray_date"}
RELEVANT_NOTES |= {"missing_exchange_rate", "period_not_filled", "holdings_assumed", "simulated"}


@dataclass(frozen=True)
class PeriodIncome:
    start: date
    end: date
    gross: Decimal
    tax: Decimal
    net: Decimal
    partial: bool


@dataclass(frozen=True)
class HoldingIncome:
    """`fund` is null for what belongs to no holding, such as interest on cash."""

    fund: int | None
    name: str
    symbol: str
    gross: Decimal
    tax: Decimal
    net: Decimal


@dataclass(frozen=True)
class Income:
    """By the day paid. `tax` was withheld from it, and `other_tax` is any other in that time."""

    name: str
    currency: str
    start: date
    end: date
    gross: Decimal
    tax: Decimal
    net: Decimal
    other_tax: Decimal
    years: list[PeriodIncome]
    months: list[PeriodIncome]
    holdings: list[HoldingIncome]
    notes: list[Note]


def income_key(study: Study) -> str:
    return digest("income", money_key(study))


def income(study: Study) -> Income:
    return cached(study, income_key(study), lambda: _compute(study))


def _compute(study: Study) -> Income:
    money, notes = value_alone(study)
    assert isinstance(study.source, LedgerSource)
    book = study.source.book
    days = range(book.calendar.day(money.start), book.calendar.day(money.end) + 1)
    payments = [one for one in income_and_its_tax(book) if one.day in days]

    def by(frequency: Frequency) -> list[PeriodIncome]:
        """Periods without income too."""
        ends, paid = period_end(book.days, frequency), defaultdict(list)
        for one in payments:
            paid[ends[one.day]].append(one)
        lasts = np.unique(ends[days.start : days.stop])
        firsts, (start, end) = (
            previous_period_end(lasts, frequency) + 1,
            book.days[[days[0], days[-1]]],
        )
        return [
            PeriodIncome(
                max(first, start).item(),
                min(last, end).item(),
                *gross_tax_and_net(paid[last]),
                partial=bool(first < start or last > end),
            )
            for first, last in zip(firsts, lasts, strict=True)
        ]

    def tax_among(some: list[Payment]) -> Decimal:
        return -sum((one.money for one in some if one.type == Type.TAX and one.day in days), ZERO)

    return Income(
        money.name,
        money.currency,
        money.start,
        money.end,
        *gross_tax_and_net(payments),
        other_tax=tax_among(book.payments) - tax_among(payments),
        years=by(Frequency.YEARLY),
        months=by(Frequency.MONTHLY),
        holdings=_by_holding(study, payments),
        notes=[note for note in notes if note.code in RELEVANT_NOTES],
    )


def _by_holding(study: Study, payments: list[Payment]) -> list[HoldingIncome]:
    names: dict[int | None, tuple[str, str]] = {f.pk: (f.name, f.symbol) for f in study.members}
    paid = defaultdict(list)
    for one in payments:
        paid[one.fund].append(one)
    found = (
        HoldingIncome(fund, *names.get(fund, ("Not from a holding", "")), *gross_tax_and_net(own))
        for fund, own in paid.items()
    )
    return sorted(found, key=lambda one: (-one.gross, one.name))
