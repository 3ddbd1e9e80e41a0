"""The well-known factor models, and which of a user's stored factors fill them."""

import re
from dataclasses import dataclass

from analytics.core.usual_benchmarks import words_of
from analytics.inputs.simulated import is_simulated
from analytics.inputs.study import Study
from portfolios.access import visible_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import listed
from portfolios.domain.periods import Frequency, Kind, coarsest
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Factor, Series

# Of two series for one factor, the longer wins unless the other has this share of its days.
NEARLY_AS_LONG = 0.9


@dataclass(frozen=True)
class Style:
    """A factor as the literature knows it, and the tilt that each sign of its loading shows."""

    symbol: str
    pattern: str
    meaning: str
    positive: str = ""
    negative: str = ""


MARKET = Style(
    "Mkt-RF", "mkt ?rf|rm ?rf|^(mkt|market)( excess)?$", "The market minus the risk-free rate."
)
SIZE = Style(
    "SMB", "smb", "Size: small minus large companies.", "small companies", "large companies"
)
VALUE = Style("HML", "hml", "Value: cheap minus expensive stocks.", "value stocks", "growth stocks")
PROFITABILITY = Style(
    "RMW",
    "rmw",
    "Profitability: robust minus weak companies.",
    "profitable companies",
    "less profitable companies",
)
INVESTMENT = Style(
    "CMA",
    "cma",
    "Investment: cautious minus aggressive spenders.",
    "companies that invest little",
    "companies that invest heavily",
)
MOMENTUM = Style(
    "Mom",
    "mom|umd|wml|^momentum$",
    "Momentum: last year's winners minus its losers.",
    "recent winners",
    "recent losers",
)
STYLES = (MARKET, SIZE, VALUE, PROFITABILITY, INVESTMENT, MOMENTUM)

# From the plainest to the richest.
PRESETS = {
    "ff3": ("Fama-French 3", (MARKET, SIZE, VALUE)),
    "carhart": ("Carhart 4", (MARKET, SIZE, VALUE, MOMENTUM)),
    "ff5": ("Fama-French 5", (MARKET, SIZE, VALUE, PROFITABILITY, INVESTMENT)),
}


def style_of(factor: Series) -> Style | None:
    """By symbol, else by name. What an import adds in brackets does not count."""
    for text in (factor.symbol, re.sub(r"\(.*?\)", "", factor.name), factor.name):
        words = words_of(text)
        if found := [one for one in STYLES if re.search(rf"\b(?:{one.pattern})\b", words)]:
            return found[0] if len(found) == 1 else None
    return None


def preset_factors(study: Study, preset: str | None) -> tuple[str, tuple[Series, ...]]:
    """The preset, or for None the richest that can be filled, and its factors."""
    stored = list(visible_series(study.source.market.user, Factor).filter(count__gt=0))
    # Simulated factors say nothing about a real fund, and a mix nothing about any.
    simulated = is_simulated(study) and any(one.simulated for one in stored)
    styles = {one: style_of(one) for one in stored if one.simulated == simulated}
    own = [Frequency(one.frequency) for one in study.source.inputs]
    if study.risk_free and study.risk_free.count and study.risk_free.kind != Kind.YIELD:
        own.append(Frequency(study.risk_free.frequency))
    frequency = study.options.frequency or coarsest(Frequency.MONTHLY, *own)
    best = {
        style: _best([one for one in styles if styles[one] is style], study, frequency)
        for style in set(styles.values())
    }

    filled = [name for name, (_, wanted) in PRESETS.items() if best.keys() >= set(wanted)]
    fitting = [
        name for name in filled if all(_fits(best[one], frequency) for one in PRESETS[name][1])
    ]
    preset = preset or (fitting or filled or ["ff3"])[-1]
    title, wanted = PRESETS[preset]
    if missing := [style.symbol for style in wanted if style not in best]:
        detail = (
            f"{title} needs factors that are not stored: {listed(missing, len(missing))}. "
            "Import them from Kenneth French's data library, whose files are read as they are."
        )
        if not simulated and any(one.simulated for one in stored):
            detail += " Simulated factors do not stand in for real ones."
        raise Unanswerable("missing_factor", detail)
    # The five-factor model has its own size factor. Either stands in for the other.
    sizes = [one for one in styles if styles[one] is SIZE and _fits(one, frequency)]
    if own_size := [one for one in sizes if _of_five(one) == (preset == "ff5")]:
        best[SIZE] = _best(own_size, study, frequency)
    return preset, tuple(best[style] for style in wanted)


def _of_five(factor: Series) -> bool:
    return bool(re.search(r"\b(5|five)\W*factor", factor.name, re.IGNORECASE))


def _fits(factor: Series, frequency: Frequency) -> bool:
    return not frequency.finer_than(Frequency(factor.frequency))


def _best(factors: list[Series], study: Study, frequency: Frequency) -> Series:
    factors = [one for one in factors if _fits(one, frequency)] or factors
    factors = [one for one in factors if major_unit(one.currency) == study.currency] or factors
    days = {one: _days_in_common(one, study) for one in factors}
    return min(
        (one for one in factors if days[one] >= NEARLY_AS_LONG * max(days.values())),
        key=lambda one: (
            one.frequency != frequency,
            one.frequency == Frequency.WEEKLY,  # weeks do not add up to months
            Frequency(one.frequency).per_year,
            one.shared,
            len(one.name),
            one.pk,
        ),
    )


def _days_in_common(factor: Series, study: Study) -> int:
    assert factor.first_date and factor.last_date
    firsts = [one.first_date for one in study.members if one.first_date]
    lasts = [one.last_date for one in study.members if one.last_date]
    first = max(
        filter(None, [factor.first_date, min(firsts, default=None), study.options.span.start])
    )
    last = min(filter(None, [factor.last_date, max(lasts, default=None), study.options.end]))
    return max((last - first).days, 0)
