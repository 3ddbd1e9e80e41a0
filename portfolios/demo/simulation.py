"""A simulated market, the same on every machine, whose funds have a known alpha and beta."""

import zlib
from dataclasses import dataclass
from datetime import date

import numpy as np

from portfolios.domain.periods import Days, Floats

SEED = 8
FIRST_MONTH = np.datetime64("2008-01")
BETA_SHIFT_MONTH = np.datetime64("2018-01")

# By category: its index, that index's loading on the market, and its own yearly volatility.
INDEXES = {
    "US large-cap": ("Large-Cap Index", 1.0, 0.0),
    "US small-cap": ("Small-Cap Index", 1.15, 0.08),
    "Technology": ("Technology Index", 1.2, 0.09),
    "International": ("International Index", 0.9, 0.08),
    "Emerging markets": ("Emerging Markets Index", 1.05, 0.13),
    "Bonds": ("Bond Index", 0.06, 0.04),
}


@dataclass(frozen=True)
class Recipe:
    """Excess return = alpha + beta × the category's index + noise, all yearly."""

    name: str
    category: str
    alpha: float
    beta: float
    noise: float
    fee: float
    first_year: int = 2008
    later_beta: float | None = None  # from BETA_SHIFT_MONTH on
    marks: tuple[str, ...] = ()


RECIPES = (
    Recipe("Large-Cap Tracker", "US large-cap", -0.0004, 1.0, 0.001, 0.0004),
    Recipe("Alder Quality", "US large-cap", 0.03, 0.95, 0.03, 0.0075),
    Recipe("Birch Low Volatility", "US large-cap", 0.015, 0.62, 0.03, 0.003),
    Recipe("Cedar Style Shift", "US large-cap", 0.0, 0.7, 0.03, 0.009, later_beta=1.35),
    Recipe("Dogwood Closet Index", "US large-cap", -0.012, 0.99, 0.01, 0.012),
    Recipe("Elm Geared Growth", "US large-cap", -0.03, 1.7, 0.05, 0.0095, marks=("uses_leverage",)),
    Recipe("Fir Dividend", "US large-cap", 0.004, 0.82, 0.04, 0.0045),
    Recipe("Ginkgo Focus", "US large-cap", 0.0, 1.1, 0.08, 0.011, 2013),
    Recipe("Hazel Core", "US large-cap", -0.006, 1.02, 0.025, 0.007),
    Recipe("Ironwood Value", "US large-cap", 0.008, 0.92, 0.05, 0.006),
    Recipe("Small-Cap Tracker", "US small-cap", -0.001, 1.0, 0.002, 0.001),
    Recipe("Juniper Discovery", "US small-cap", 0.025, 0.95, 0.05, 0.011),
    Recipe("Katsura Micro", "US small-cap", -0.015, 1.15, 0.08, 0.015, 2011),
    Recipe("Larch Small Value", "US small-cap", 0.01, 0.9, 0.05, 0.008),
    Recipe("Maple Small Growth", "US small-cap", -0.008, 1.1, 0.06, 0.01),
    Recipe("Nutmeg Small Core", "US small-cap", 0.0, 0.98, 0.03, 0.007),
    Recipe("Technology Tracker", "Technology", -0.002, 1.0, 0.002, 0.002),
    Recipe("Oak Innovation", "Technology", -0.03, 1.4, 0.14, 0.0075, 2015),
    Recipe("Pine Software", "Technology", 0.02, 1.05, 0.07, 0.008),
    Recipe("Quince Semiconductors", "Technology", 0.01, 1.25, 0.11, 0.006),
    Recipe("Rowan Digital", "Technology", -0.01, 0.95, 0.05, 0.012),
    Recipe("International Tracker", "International", -0.001, 1.0, 0.003, 0.001),
    Recipe("Spruce Overseas", "International", 0.015, 0.93, 0.04, 0.009),
    Recipe("Teak Europe", "International", -0.005, 1.05, 0.05, 0.008),
    Recipe("Umbrella Pine Hedged", "International", 0.0, 0.8, 0.06, 0.004, marks=("hedged",)),
    Recipe("Viburnum Pacific", "International", 0.002, 0.85, 0.08, 0.01),
    Recipe("Walnut Overseas Value", "International", -0.012, 1.0, 0.04, 0.012),
    Recipe("Emerging Markets Tracker", "Emerging markets", -0.002, 1.0, 0.005, 0.002),
    Recipe("Yew Frontier", "Emerging markets", 0.0, 0.7, 0.12, 0.017, 2012),
    Recipe("Zelkova Asia", "Emerging markets", 0.02, 1.0, 0.07, 0.012),
    Recipe("Acacia Emerging Leaders", "Emerging markets", -0.01, 1.08, 0.05, 0.013),
    Recipe("Baobab Emerging Income", "Emerging markets", 0.005, 0.8, 0.05, 0.009),
    Recipe("Bond Tracker", "Bonds", -0.0004, 1.0, 0.001, 0.0004),
    Recipe("Cypress Total Return Bond", "Bonds", 0.009, 1.05, 0.01, 0.005),
    Recipe("Date Palm Short Bond", "Bonds", 0.001, 0.35, 0.005, 0.002),
    Recipe("Eucalyptus Long Bond", "Bonds", -0.004, 2.1, 0.03, 0.002),
    Recipe("Fig Corporate Bond", "Bonds", 0.003, 1.2, 0.02, 0.004),
    Recipe(
        "Guava Market Neutral", "Alternative", 0.02, 0.02, 0.04, 0.016, marks=("market_neutral",)
    ),
    Recipe(
        "Holly Absolute Return",
        "Alternative",
        -0.005,
        0.25,
        0.05,
        0.014,
        marks=("absolute_return", "uses_derivatives"),
    ),
    Recipe("Ivy New Ideas", "Alternative", 0.0, 0.6, 0.07, 0.013, 2024),
)


def benchmark_category(recipe: Recipe) -> str:
    return recipe.category if recipe.category in INDEXES else "US large-cap"


def _draws(name: str, count: int) -> Floats:
    # RandomState, unlike Generator, promises the same stream in every NumPy release.
    return np.random.RandomState([SEED, zlib.crc32(name.encode())]).standard_normal(count)


class Market:
    """Monthly, up to the month before `today`. A later day extends it and changes nothing."""

    def __init__(self, today: date) -> None:
        self.months = np.arange(FIRST_MONTH, np.datetime64(today, "M"))
        self.dates: Days = (self.months + 1).astype("datetime64[D]") - 1
        age = np.arange(self.months.size)
        # Each yield is dated at the start of the month that earns it.
        self.yield_dates: Days = np.append(FIRST_MONTH.astype("datetime64[D]") - 1, self.dates)
        self.yields = np.round(0.024 + 0.019 * np.cos(np.arange(age.size + 1) / 33), 4)
        self.risk_free = (1 + self.yields[:-1]) ** (1 / 12) - 1
        stormy = (age + 66) % 78 >= 64
        storms = np.where(stormy, 1.8, 1.0)
        self.market = np.where(stormy, -0.012, 0.0105) + storms * self.noise("market", 0.115)

    def noise(self, name: str, yearly_volatility: float) -> Floats:
        return _draws(name, self.months.size) * yearly_volatility / np.sqrt(12)

    def index_excess(self, category: str) -> Floats:
        name, loading, volatility = INDEXES[category]
        return loading * self.market + self.noise(name, volatility) + volatility / 120

    def index(self, category: str) -> Floats:
        return np.round(self.risk_free + self.index_excess(category), 6)

    def fund(self, recipe: Recipe) -> Floats:
        """Its returns from its first year on."""
        beta = np.where(
            self.months < BETA_SHIFT_MONTH, recipe.beta, recipe.later_beta or recipe.beta
        )
        excess = recipe.alpha / 12 + beta * self.index_excess(benchmark_category(recipe))
        returns = np.round(self.risk_free + excess + self.noise(recipe.name, recipe.noise), 6)
        return returns[self.months >= np.datetime64(f"{recipe.first_year}-01")]

    def daily_prices(self, name: str, returns: Floats) -> tuple[Days, Floats, Floats]:
        """Weekdays, closes and distributions that compound to these monthly returns.

        It pays 0.4% on the tenth weekday of each quarter's last month.
        """
        days = np.arange(FIRST_MONTH.astype("datetime64[D]"), self.dates[-1] + 1)
        days = days[np.is_busday(days)]
        month = (days.astype("datetime64[M]") - FIRST_MONTH).astype(int)
        length = np.bincount(month)
        wiggle = 0.007 * _draws("daily", days.size) + 0.002 * _draws(f"daily {name}", days.size)
        drift = (np.log1p(returns) - np.bincount(month, wiggle)) / length
        level = 50 * np.exp(np.cumsum(wiggle + drift[month]))
        pays = (np.arange(days.size) - (np.cumsum(length) - length)[month] == 9) & (month % 3 == 2)
        closes = level * np.cumprod(np.where(pays, 1 / 1.004, 1))
        paid = np.where(pays, np.round(closes * 0.004, 4), np.nan)
        # The close before the first month, which its return starts from.
        return np.append(days[0] - 1, days), np.append(50, closes).round(4), np.append(np.nan, paid)
