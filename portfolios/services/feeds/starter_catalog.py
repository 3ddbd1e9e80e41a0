"""The shared series that a new site needs before any report is of use."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.domain.display import listed
from portfolios.models import Job, Role, Series, SiteDefaults
from portfolios.providers import ProviderError, UnknownSymbol
from portfolios.providers.french import COLUMNS as FACTORS
from portfolios.services.feeds.limits import lock_catalog
from portfolios.services.feeds.setup import AlreadyStored, create_series, refuse_duplicate
from portfolios.services.feeds.sources import Sources
from portfolios.services.jobs import JobFailed, Report


@dataclass(frozen=True)
class Choice:
    symbol: str
    provider: str = ""
    name: str = ""
    role: str = ""


def tracker(index: str, symbol: str) -> Choice:
    return Choice(symbol, name=f"{index} (index fund {symbol})", role=Role.BENCHMARK)


SP_500 = (Choice("^SP500TR", "yahoo", "S&P 500 Total Return"), tracker("S&P 500", "SPY"))
THREE_MONTHS, TEN_YEARS = (Choice("DGS3MO", "fred"),), (Choice("DGS10", "fred"),)
BILLS = (Choice("RF", "french"),)
ESTR, SONIA = (Choice("ESTR", "ecb"),), (Choice("IUDSOIA", "fred"),)
TRACKERS = {
    "S&P MidCap 400": "IJH",
    "Russell 2000": "IWM",
    "NASDAQ-100": "QQQ",
    "MSCI World": "URTH",
    "MSCI ACWI": "ACWI",
    "MSCI EAFE": "EFA",
    "MSCI EAFE Small Cap": "SCZ",
    "MSCI Emerging Markets": "EEM",
    "MSCI Europe": "IEUR",
    "MSCI United Kingdom": "EWU",
    "MSCI Japan": "EWJ",
    "MSCI China": "MCHI",
    "MSCI India": "INDA",
    "Bloomberg US Aggregate Bond": "AGG",
    "J.P. Morgan EMBI Global Core": "EMB",
    "iBoxx USD High Yield": "HYG",
    "US TIPS": "TIP",
    "US Municipal Bonds": "MUB",
}
TRACKED = {symbol: (tracker(index, symbol),) for index, symbol in TRACKERS.items()}
CURRENCIES = "USD GBP JPY CHF CAD AUD NZD SEK NOK DKK PLN INR CNY HKD SGD ZAR BRL"
# Of each entry's choices, the first that is there already or can be fetched.
CATALOG: tuple[tuple[Choice, ...], ...] = (
    SP_500,
    *TRACKED.values(),
    THREE_MONTHS,
    TEN_YEARS,
    ESTR,
    SONIA,
    *((Choice(symbol, "french"),) for symbol in FACTORS),
    *((Choice(f"EUR/{currency}", "ecb"),) for currency in CURRENCIES.split()),
)
# A source that fails this often in a row is down, and each try can take a minute.
MOST_FAILURES = 3


@dataclass
class StarterOutcome:
    added: list[Series] = field(default_factory=list)
    present: list[Series] = field(default_factory=list)
    failed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # by reason
    defaults: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        present = f"; {len(self.present)} there already" if self.present else ""
        failures = [
            f"Not added: {listed(symbols, len(symbols))}. {reason}"
            for reason, symbols in self.failed.items()
        ]
        return "\n".join([f"{len(self.added)} series added{present}.", *self.defaults, *failures])


def add_starter_catalog(progress: Report | None = None) -> StarterOutcome:
    """Safe to repeat: it adds only what is missing."""
    adder, found = _Adder(), {}
    for done, choices in enumerate(CATALOG):
        if progress:
            progress(done / len(CATALOG), f"Fetching {choices[0].symbol}")
        found[choices] = adder.add(choices)
    _fill_default("benchmark", [found[SP_500]], adder.outcome.defaults.append)
    rates = [found[THREE_MONTHS], found[BILLS], found[TEN_YEARS]]
    _fill_default("risk_free", rates, adder.outcome.defaults.append)
    return adder.outcome


def starter_catalog_job(job: Job, report: Report) -> str:
    outcome = add_starter_catalog(report)
    if outcome.failed:
        raise JobFailed(str(outcome))
    return str(outcome)


class _Adder:
    def __init__(self) -> None:
        self.sources, self.outcome = Sources(), StarterOutcome()
        self.failures: dict[str, list[str]] = defaultdict(list)

    def add(self, choices: tuple[Choice, ...]) -> Series | None:
        try:
            for choice in choices:
                # Yahoo's kinds of series are Tiingo's too.
                refuse_duplicate(None, self.sources[choice.provider or "yahoo"], choice.symbol)
            for choice in choices:
                try:
                    self.outcome.added.append(self._fetch(choice))
                    return self.outcome.added[-1]
                except ProviderError as error:
                    reason = str(error)
                except ValidationError as error:
                    reason = " ".join(error.messages)
        except AlreadyStored as stored:
            self.outcome.present.append(stored.series)
            return stored.series
        self.outcome.failed[reason].append(choices[-1].symbol)
        return None

    def _fetch(self, choice: Choice) -> Series:
        source, symbol = self.sources.resolve(choice.symbol, choice.provider)
        failures = self.failures[source.code]
        if len(failures) >= MOST_FAILURES:
            raise ProviderError(failures[-1])
        try:
            feed = create_series(None, source, symbol, name=choice.name, role=choice.role)
        except UnknownSymbol:
            # Without the symbol, so that the summary gives this reason once.
            raise ProviderError(f"{source.title} has no such data.") from None
        except ProviderError as error:
            failures.append(str(error))
            raise
        failures.clear()
        return feed.series


@transaction.atomic
def _fill_default(name: str, candidates: list[Series | None], say: Callable[[str], None]) -> None:
    lock_catalog(None)
    usable = [one for one in candidates if one and one.count and not one.price_only]
    if usable and SiteDefaults.objects.filter(**{name: None}).update(**{name: usable[0]}):
        label = SiteDefaults._meta.get_field(name).verbose_name  # type: ignore[union-attr]
        say(f"The site’s {label} is now {usable[0].name}.")
