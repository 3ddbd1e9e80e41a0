"""How much each note of a report matters, and where its cause can be mended."""

from collections.abc import Iterable

from django.urls import reverse

from analytics.core.figures import UNDEFINED_CODES
from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Series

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
    "constant_benchmark": "the benchmark never varies",
}
_IN_TRANSACTIONS = {
    *("income_missing", "income_not_held", "spin_off_not_held", "no_equity", "price_mismatch"),
    *("split_mismatch", "implied_deposit", "stray_date"),
}
_IN_PRICES = {"no_price", "missing_prices", "estimated_periods", "stale_price", "transfer_at_cost"}
_IN_PRICES |= {"transfer_price", "not_carried_over"}
_IN_MARKET_DATA = {"few_benchmarks", "stale_risk_free", "stale_exchange_rate", "stale_benchmark"}
_IN_MARKET_DATA |= {"price_only_benchmark"}


def severity_of(note: Note) -> str:
    if note.code in _INFO:
        return INFO
    return FLAW if note.code in FLAWS and not getattr(note, "minor", False) else WARNING


def flaws_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if severity_of(note) == FLAW]


def mend_link(note: Note, subject: Series | Portfolio | None) -> str | None:
    """The address of the page on which its cause can be mended, if there is one."""
    series, code = getattr(note, "series", None), note.code
    if code == "no_risk_free":
        return reverse("settings")
    if code in _IN_MARKET_DATA:
        return reverse("market-data")
    if isinstance(subject, Portfolio) and subject.is_ledger and code in _IN_TRANSACTIONS:
        return reverse("transactions", args=[subject.pk], query={"fund": series} if series else {})
    if series and code not in _IN_TRANSACTIONS:
        return reverse("series-data", args=[series])
    if subject is None:
        return None
    noun = "portfolio" if isinstance(subject, Portfolio) else "fund"
    if code == "risk_free_currency":
        return reverse("series-edit" if noun == "fund" else "portfolio-edit", args=[subject.pk])
    if code == "low_r_squared":
        return reverse(f"{noun}-fit", args=[subject.pk])
    if isinstance(subject, Portfolio) and code in _IN_PRICES | _IN_TRANSACTIONS:
        # A group's Value tab leads to its ledgers.
        return reverse("ledger-prices" if subject.is_ledger else "ledger-value", args=[subject.pk])
    return None
