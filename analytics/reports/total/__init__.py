"""All of a user's own ledgers as one: the value, and its change over a day, this year and ever."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.utils import timezone

from analytics.core.beside import compounded
from analytics.core.ledger.change import (
    gain_between,
    held_overnight,
    last_trading_day,
    rests_on_old_prices,
)
from analytics.core.ledger.positions import AccountPart
from analytics.inputs.beside import benchmark_beside
from analytics.inputs.caching import cached
from analytics.inputs.ledger_source import LedgerSource
from analytics.reports.allocation import Allocation, allocation
from analytics.reports.performance import value_history
from analytics.reports.performance.own_notes import is_doubtful, value_alone
from analytics.reports.total.accounts import Accounts, LeftOut
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats


@dataclass(frozen=True)
class PeriodGain:
    """From the start of `start` to the close of `end`. Money paid in or out is no part of `gain`.

    It is `rough` if the value at either end rests on old prices.
    """

    start: date
    end: date
    gain: Decimal
    twr: float | None
    benchmark_return: float | None
    rough: bool

    @property
    def signs_differ(self) -> bool:
        return float(self.gain) * (self.twr or 0) < 0


@dataclass(frozen=True)
class Total:
    """At the close of `end`. It is `doubtful` if a flaw among the notes could account for it."""

    currency: str
    end: date
    value: Decimal
    doubtful: bool
    day: PeriodGain | None
    year: PeriodGain | None
    all_time: PeriodGain
    benchmark: int | None
    benchmark_name: str | None
    accounts: list[AccountPart]
    left_out: list[LeftOut]
    notes: list[Note]

    @property
    def cautions(self) -> list[Note]:
        """The notes to show beside it. Each ledger's own pages have its small faults."""
        return [
            note
            for note in self.notes
            if note.code in ("missing_prices", "no_price", "stale_price")
            or not (getattr(note, "minor", False) or note.code == "implied_deposit")
        ]


@dataclass(frozen=True, eq=False)
class TotalValues:
    """At each day's close. `benchmark_value` is what the same payments would be worth in it."""

    date: Days
    value: Floats
    net_invested: Floats
    twr: Floats
    benchmark_value: Floats


@dataclass(frozen=True)
class TotalHistory:
    currency: str
    left_out: list[LeftOut]
    notes: list[Note]
    points: TotalValues


def total(accounts: Accounts) -> Total:
    return _both(accounts)[0]


def total_history(accounts: Accounts) -> TotalHistory:
    report, points = _both(accounts)
    return TotalHistory(report.currency, report.left_out, report.notes, points)


def total_allocation(accounts: Accounts) -> Allocation:
    report = allocation(accounts.study)
    left_out = [
        Note("ledger_left_out", f"{one.name} is left out. {one.detail}")
        for one in accounts.left_out
    ]
    return replace(report, notes=[*left_out, *report.notes])


def _both(accounts: Accounts) -> tuple[Total, TotalValues]:
    return cached(accounts.study, accounts.key, lambda: _compute(accounts))


def _compute(accounts: Accounts) -> tuple[Total, TotalValues]:
    study = accounts.study
    source, benchmark = study.source, study.chosen_benchmark
    assert isinstance(source, LedgerSource)
    (money, notes), book = value_alone(study), source.book
    beside, cautions = benchmark_beside(study, book.days, held_overnight(book))
    old, last = rests_on_old_prices(book), book.calendar.day(money.end)

    def change(opening: int, closing: int) -> PeriodGain:
        return PeriodGain(
            start=book.days[opening + 1].item(),
            end=book.days[closing].item(),
            gain=gain_between(book, opening, closing),
            twr=compounded(source.growth.returns[opening + 1 : closing + 1]),
            benchmark_return=beside.between(opening, closing) if beside else None,
            rough=bool(old[opening] or old[closing]),
        )

    day = last_trading_day(book, last)
    new_year = book.calendar.day(date(timezone.localdate().year - 1, 12, 31))
    report = Total(
        currency=study.currency,
        end=money.end,
        value=money.value,
        doubtful=is_doubtful(notes),
        day=change(day - 1, day) if day else None,
        year=change(max(new_year, 0), last) if new_year < last else None,
        all_time=change(0, last),
        benchmark=benchmark.pk if benchmark else None,
        benchmark_name=benchmark.name if benchmark else None,
        accounts=money.accounts,
        left_out=accounts.left_out,
        notes=notes + cautions,
    )
    own = value_history(study).points
    return report, TotalValues(own.date, own.value, own.net_invested, own.twr, own.benchmark_value)
