"""How much each note of a report matters."""

from collections.abc import Iterable

from analytics.core.figures import UNDEFINED_CODES
from portfolios.domain.notes import Note

INFO, WARNING, FLAW = "info", "warning", "flaw"

# These tell how a result was made, rather than warn against it.
_INFO = UNDEFINED_CODES | {
    *("converted", "simulated", "partial_period", "limited_by_holding", "survivorship"),
    *("benchmark_interpolated", "short_period", "carried_over", "quoted_per_100", "style_period"),
    "few_benchmarks",
    # What the tax report assumes.
    *("distributions", "sale", "yardstick", "portfolio", "ledger", "rates"),
}
# Flaws in the data that could account for a result, each as a verdict names it.
LEDGER_FLAWS = {
    "income_missing": "dividends are missing from the ledger",
    "income_not_held": "the ledger has income on units that it does not hold",
    "spin_off_not_held": "the ledger has income on units that it does not hold",
    "no_price": "holdings lack prices",
    "transfer_at_cost": "a transfer has no market price",
    "price_mismatch": "trades and stored prices disagree",
    "split_mismatch": "trades and stored prices disagree",
    "ledger_jump": "one day’s return is beyond belief",
    "no_equity": "the ledger lacks the money behind its loans",
}
FLAWS = LEDGER_FLAWS | {
    "no_risk_free": "no risk-free rate is chosen",
    "stale_risk_free": "the risk-free rate is out of date",
    "risk_free_currency": "the risk-free rate is in another currency",
    "price_only_fund": "its dividends may be missing",
    "price_only_benchmark": "the benchmark’s dividends may be missing",
    **dict.fromkeys(("missing_prices", "estimated_periods", "stale_price"), "holdings lack prices"),
    "suspect_return": "one return looks like an error",
    "source_doubt": "the source’s prices look wrong",
    "constant_benchmark": "the benchmark never varies",
}


def severity_of(note: Note) -> str:
    if note.code in _INFO:
        return INFO
    return FLAW if note.code in FLAWS and not getattr(note, "minor", False) else WARNING


def flaws_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if severity_of(note) == FLAW]
