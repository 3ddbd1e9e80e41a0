"""What stands while something is missing: returns with no benchmark, positions with no rate."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np

from analytics.core.alignment import Aligned
from analytics.core.capm import annual_return, drawdowns, growth
from analytics.core.figures import defined
from analytics.core.ledger.positions import Position, positions_on
from analytics.inputs.basis import SIMULATED
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.study import Study
from portfolios.domain.currencies import major_unit
from portfolios.domain.notes import Note
from portfolios.domain.periods import Days, Floats, Kind
from portfolios.models import Series


@dataclass(frozen=True, eq=False)
class OwnCurves:
    date: Days
    growth: Floats


@dataclass(frozen=True)
class OwnRecord:
    """`annual_return` is None for less than a year."""

    name: str
    currency: str
    frequency: str
    n: int
    start: date
    end: date
    total_return: float | None
    annual_return: float | None
    max_drawdown: float | None
    notes: list[Note]
    points: OwnCurves


@dataclass(frozen=True)
class OwnPosition:
    """Money is in `currency`, which is the fund's. It is None where it would take a rate."""

    fund: int
    name: str
    symbol: str
    units: Decimal
    currency: str
    price: Decimal | None
    price_date: date | None
    cost: Decimal | None
    value: Decimal | None


def own_record(study: Study) -> OwnRecord:
    """Its returns by themselves."""
    alone = study.alone()
    track = alone.source.track(alone.frequency, alone.through)
    sample = Aligned(track, [track], 0.0).sample(study.options.span)
    returns, per_year = sample.fund, sample.frequency.per_year
    grown, notes = growth(returns), list(sample.notes)
    if bare := study.source.without_dividends:
        notes.append(Note("price_only_fund", f"The prices of {bare[0].name} may lack dividends."))
    return OwnRecord(
        name=study.subject.name,
        currency=study.currency,
        frequency=sample.frequency.value,
        n=returns.size,
        start=sample.dates[0].item(),
        end=sample.dates[-1].item(),
        total_return=defined(grown[-1] - 1),
        annual_return=defined(annual_return(returns, per_year))
        if returns.size >= per_year
        else None,
        max_drawdown=defined(drawdowns(returns).min()),
        notes=list(dict.fromkeys(notes))
        + [SIMULATED] * any(one.simulated for one in study.members),
        points=OwnCurves(np.append(sample.opened[0], sample.dates), grown),
    )


def own_positions(source: LedgerSource) -> list[OwnPosition]:
    """What is held today, each in its own currency."""
    book = source.unconverted_book()
    funds = {one.pk: one for one in source.members}
    paid_in: dict[int | None, set[str]] = defaultdict(set)
    for entry in (
        entry
        for account in book.accounts
        for entry in account.entries
        if entry.units or entry.to_units
    ):
        paid_in[entry.fund].add(major_unit(entry.currency))
        paid_in[entry.to_fund].add(major_unit(entry.currency))

    def own(one: Position) -> OwnPosition:
        fund = funds[one.fund]
        currency = major_unit(fund.currency)
        # A price from a trade in another currency was not converted, but a close needs no rate.
        alike = paid_in[one.fund] <= {currency}
        known = one.value is not None and (alike or _is_close(fund, one))
        value = one.value if known else None
        price = None if value is None else value / one.units
        day, cost = one.price_date if known else None, one.cost if alike else None
        return OwnPosition(
            one.fund, one.name, fund.symbol, one.units, currency, price, day, cost, value
        )

    held = [own(one) for one in positions_on(book, book.days.size - 1) if one.units]
    return sorted(held, key=lambda one: (one.currency, -(one.value or 0)))


def _is_close(fund: Series, position: Position) -> bool:
    return fund.kind == Kind.PRICE and position.price_date == fund.last_date
