"""A ledger's reports for someone who is to see no amounts. Only what is listed gets through."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from analytics.core.figures import UNDEFINED_CODES
from analytics.reports.performance import Performance
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable

# Notes and refusals whose words hold names, dates, counts of periods and percentages only.
FREE_OF_MONEY = UNDEFINED_CODES | {
    *("simulated", "converted", "no_risk_free", "risk_free_currency", "stale_risk_free"),
    *("price_only_fund", "price_only_benchmark", "hedging_mismatch", "low_r_squared"),
    *("market_neutral", "absolute_return", "uses_leverage", "uses_derivatives"),
    *("period_not_filled", "limited_span", "gap", "short_sample", "few_common_days"),
    *("extreme_return", "partial_period", "adjusted_close_incomplete", "window_too_long"),
    *("weeks_into_months", "weeks_differ", "rebalanced_less_often", "limited_by_holding"),
    *("holding_gap", "ledger_empty", "missing_prices", "stale_price", "no_price", "no_irr"),
    *("stale_exchange_rate", "income_missing", "split_mismatch", "transfer_price"),
    *("costs_exceed_value", "no_equity", "short_period", "stray_date", "quoted_per_100"),
    *("transfer_at_cost", "spin_off_not_held", "income_not_held", "lagging_prices"),
    *("off_market_trade", "suspect_return", "source_doubt", "holdings_assumed", "ledger_jump"),
    *("carried_over", "not_carried_over", "estimated_periods"),
    *("no_benchmark", "no_holdings", "no_transactions", "no_data", "data_changed"),
    *("no_common_period", "too_few_observations", "frequency_too_fine", "missing_exchange_rate"),
}
REWORDED = {
    "implied_deposit": "More was spent than the cash at hand. The shortfall counts as deposited.",
    "price_mismatch": "A trade's price is far from that day's stored close, and the difference "
    "counts as a return.",
    "oversold": "The ledger sells more of a fund than it holds, so its owner has to correct it.",
}
# A warning still casts doubt on the figures when its words cannot be shown.
WITHHELD = "There is a problem with the data that only the portfolio's owner can see in full."
# These are about the comparison in money alone, which is left out.
COMPARISON_CODES = {"comparison_incomplete", "comparison_negative", "no_beta", "no_benchmark"}
COMPARISON_CODES |= {"stale_benchmark", "benchmark_interpolated", "price_only_benchmark"}
COMPARISON_CODES |= {"no_risk_free", "risk_free_currency", "short_sample", "low_r_squared"}


@dataclass(frozen=True)
class Returns:
    currency: str
    start: date
    end: date
    twr: float | None
    annual_twr: float | None
    irr: float | None
    weights: list[tuple[str, float | None]]
    notes: list[Note]
    period_irr: float | None = None


def _words(code: str, message: str) -> str:
    return message if code in FREE_OF_MONEY else REWORDED.get(code, WITHHELD)


def notes_without_money(notes: Iterable[Note]) -> list[Note]:
    worded = {_words(note.code, note.message): note for note in notes}
    return [replace(note, message=message) for message, note in worded.items()]


def refusal_without_money(refusal: Unanswerable) -> Unanswerable:
    return Unanswerable(refusal.code, _words(refusal.code, refusal.detail))


def returns_of(report: Performance) -> Returns:
    weights = [(one.name, one.weight) for one in report.positions if one.units]
    if report.cash and report.value:
        weights.append(("Cash", float(report.cash / report.value)))
    return Returns(
        currency=report.currency,
        start=report.start,
        end=report.end,
        twr=report.twr,
        annual_twr=report.annual_twr,
        irr=report.irr,
        period_irr=report.period_irr,
        weights=weights,
        notes=notes_without_money(one for one in report.notes if one.code not in COMPARISON_CODES),
    )
