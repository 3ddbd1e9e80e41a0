"""What a portfolio is measured with. Of each tuple of choices, take the first that can be had."""

from portfolios.domain.currencies import major_unit
from portfolios.services.feeds.starter_catalog import (
    BILLS,
    ESTR,
    SONIA,
    SP_500,
    THREE_MONTHS,
    TRACKED,
    Choice,
    tracker,
)

RISK_FREE = {"USD": (*THREE_MONTHS, *BILLS), "EUR": ESTR, "GBP": SONIA}
# A fund that closes with the portfolio's own market comes first: a later close lowers beta.
# These two keep their income, so that no dividend can be missing from their prices.
BENCHMARKS = {
    "USD": SP_500,
    "EUR": (tracker("MSCI World", "EUNL.DE"), *TRACKED["ACWI"]),
    "GBP": (tracker("MSCI World", "SWDA.L"), *TRACKED["ACWI"]),
}
# The usual tilts: to the US, small or technology companies, other markets and bonds. They are in
# dollars, so a report in another currency also needs `exchange_rate(currency, "USD")`.
INDEXES = (SP_500, *(TRACKED[symbol] for symbol in ("IWM", "QQQ", "EFA", "EEM", "AGG")))


def risk_free(currency: str) -> tuple[Choice, ...]:
    """Empty where no source has one: another currency's rate is not free of risk."""
    return RISK_FREE.get(major_unit(currency), ())


def benchmark(currency: str) -> tuple[Choice, ...]:
    return BENCHMARKS.get(major_unit(currency), TRACKED["ACWI"])


def exchange_rate(one: str, other: str) -> tuple[Choice, ...]:
    """A rate serves both ways, so both orders give the same choices. Empty if none is needed."""
    pair = sorted({major_unit(one), major_unit(other)}, key=lambda code: (code != "EUR", code))
    return tuple(Choice("/".join(pair), source) for source in ("ecb", "yahoo") if len(pair) == 2)
