"""The causes behind notes and refusals that someone can mend, and where each is mended."""

from dataclasses import dataclass

from django.urls import reverse

from portfolios.domain.notes import Note
from portfolios.models import Portfolio, Series

# The ways to mend, each a page. To fetch takes a POST, so a link leads to the list of mends.
FETCH, PRICES, DIVIDENDS, TRANSACTIONS = "fetch", "prices", "dividends", "transactions"
SERIES, MARKS, SETTINGS, IMPORT = "series", "marks", "settings", "import"


@dataclass(frozen=True)
class Cause:
    code: str
    title: str
    # Those of the notes and refusals that it gives rise to.
    symptoms: str
    # Each with the words on its button, the likeliest first.
    ways: dict[str, str]


_IMPORT = {IMPORT: "Import a file"}
_MARKS = {MARKS: "Say how they are adjusted"}
# Of two that matter as much, the earlier is to be mended first.
CAUSES = (
    Cause("oversold", "More is sold than was held", "oversold", {TRANSACTIONS: "Check the trades"}),
    Cause(
        "prices",
        "Prices are missing",
        "no_price missing_prices estimated_periods not_carried_over transfer_at_cost "
        "transfer_price holding_gap no_data",
        {FETCH: "Fetch prices", PRICES: "Give tickers or files"},
    ),
    Cause(
        "exchange_rates",
        "Exchange rates are missing",
        "missing_exchange_rate stale_exchange_rate",
        {FETCH: "Fetch the rates", **_IMPORT},
    ),
    Cause(
        "benchmark",
        "There is no benchmark to measure against",
        "no_benchmark",
        {FETCH: "Fetch one", **_IMPORT},
    ),
    Cause(
        "risk_free",
        "There is no fitting risk-free rate",
        "no_risk_free risk_free_currency",
        {FETCH: "Fetch one", SETTINGS: "Choose one", **_IMPORT},
    ),
    Cause("dividends", "Dividends are missing", "income_missing", {DIVIDENDS: "Add them"}),
    Cause(
        "trades_disagree",
        "Trades and stored prices disagree",
        "price_mismatch split_mismatch off_market_trade",
        {TRANSACTIONS: "Check the trades", SERIES: "Check the prices", **_MARKS},
    ),
    Cause(
        "earlier_holdings",
        "Earlier holdings are missing",
        "income_not_held spin_off_not_held",
        {TRANSACTIONS: "Enter them", **_IMPORT},
    ),
    Cause(
        "deposits",
        "Deposits are missing",
        "no_equity implied_deposit",
        {TRANSACTIONS: "Enter them"},
    ),
    Cause(
        "jump",
        "One day’s return is beyond belief",
        "ledger_jump",
        {TRANSACTIONS: "Check that day"},
    ),
    Cause(
        "doubtful_prices",
        "Some prices look wrong",
        "suspect_return source_doubt",
        {SERIES: "Check the prices"},
    ),
    Cause(
        "price_only",
        "Prices may lack dividends",
        "price_only_fund price_only_benchmark",
        {SERIES: "Check the prices", **_MARKS},
    ),
    Cause(
        "out_of_date",
        "Some data is out of date",
        "stale_price stale_risk_free stale_benchmark",
        {FETCH: "Refresh it", **_IMPORT},
    ),
    Cause("stray_date", "A date looks mistyped", "stray_date", {TRANSACTIONS: "Check the dates"}),
)
CAUSE_OF = {symptom: cause for cause in CAUSES for symptom in cause.symptoms.split()}


def address_of(way: str, subject: Series | Portfolio | None, series: int | None) -> str | None:
    """Where to go for this subject, and for the one series at fault if that is known."""
    portfolio = subject if isinstance(subject, Portfolio) else None
    if way == SERIES or (way in (FETCH, PRICES) and series and not portfolio):
        return reverse("series-data", args=[series]) if series else None
    if way == MARKS:
        return reverse("series-edit", args=[series]) if series else None
    if way == IMPORT:
        return reverse("import", query={"next": subject.get_absolute_url()} if subject else {})
    if not portfolio:
        return {SETTINGS: reverse("settings"), FETCH: reverse("market-data")}.get(way)
    if way == TRANSACTIONS and portfolio.is_ledger:
        return reverse(
            "transactions", args=[portfolio.pk], query={"fund": series} if series else {}
        )
    # A group's Value tab leads to its ledgers.
    routes = {FETCH: "portfolio-fetch", PRICES: "ledger-prices", DIVIDENDS: "ledger-dividends"}
    routes |= {SETTINGS: "portfolio-edit", TRANSACTIONS: "ledger-value"}
    return reverse(routes[way], args=[portfolio.pk])


def mend_link(note: Note, subject: Series | Portfolio | None) -> str | None:
    """The address of the page on which its cause can be mended, if there is one."""
    if note.code == "low_r_squared" and subject:
        noun = "portfolio" if isinstance(subject, Portfolio) else "fund"
        return reverse(f"{noun}-fit", args=[subject.pk])
    if note.code == "few_benchmarks":
        return reverse("market-data")
    ways = CAUSE_OF[note.code].ways if note.code in CAUSE_OF else {}
    # The pages that a plain link can open come first.
    for way in sorted(ways, key=lambda way: way in (FETCH, IMPORT)):
        if way == FETCH and isinstance(subject, Portfolio):
            return f"{subject.get_absolute_url()}#mend"
        if address := address_of(way, subject, getattr(note, "series", None)):
            return address
    return None
