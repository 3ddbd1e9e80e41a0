"""The exchange rates, benchmark, risk-free rate and indexes that a portfolio is measured with."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import F, Min, Q
from django.utils import timezone

from portfolios.access import editable_series, series_used_by, usable_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import counted
from portfolios.models import Feed, Portfolio, Role, Series, SiteDefaults, Transaction
from portfolios.providers import ProviderError
from portfolios.services.exchange_rates import Exchange
from portfolios.services.feeds import yardsticks
from portfolios.services.feeds.completion.asking import Asker
from portfolios.services.feeds.completion.needs import traded_currencies
from portfolios.services.feeds.limits import COOL_DOWN
from portfolios.services.feeds.refresh import next_refresh, refresh_feeds
from portfolios.services.feeds.setup import create_series
from portfolios.services.feeds.starter_catalog import Choice
from portfolios.services.series import is_stale

_NOUNS: dict[str, str] = {
    Role.FX: "exchange rate",
    Role.RATE: "risk-free rate",
    Role.BENCHMARK: "market benchmark",
}


class References:
    """What the owner can see is reused. What is fetched is their own."""

    def __init__(self, asker: Asker, portfolio: Portfolio) -> None:
        self._asker, self._owner, self.currency = asker, portfolio.owner, portfolio.currency
        self.exchange = Exchange(self._owner)
        dates = Transaction.objects.behind(portfolio).aggregate(first=Min("date"))
        self._since: date = dates["first"] or date.max
        used = series_used_by(portfolio)
        self._simulated = used.filter(role=Role.FUND, simulated=True).exists()
        self._used: set[int] = set(used.values_list("pk", flat=True))
        self._got: dict[tuple[Choice, ...], Series | None] = {}
        self._added: Counter[str] = Counter()

    @property
    def summary(self) -> list[str]:
        return [
            counted(self._added[role], noun) for role, noun in _NOUNS.items() if self._added[role]
        ]

    def convert(self, currencies: Iterable[str], target: str) -> None:
        for code in sorted(set(map(major_unit, currencies)) - {target}):
            if self.exchange.converts(code, target):
                rates = [leg.rate for leg in self.exchange.route(code, target, "It")]
                if all(map(self._serves, rates)):
                    self._used |= {rate.pk for rate in rates}
                    continue
            self._get(yardsticks.exchange_rate(code, target), Role.FX)
            self.exchange = Exchange(self._owner)

    def convert_all(self, portfolio: Portfolio) -> None:
        portfolio.refresh_from_db()
        currencies = {*series_used_by(portfolio).investable().values_list("currency", flat=True)}
        currencies |= {
            one.currency for one in self._got.values() if one and one.role == Role.BENCHMARK
        }
        currencies |= {*portfolio.members.values_list("currency", flat=True)}
        self.convert(currencies | traded_currencies(portfolio), portfolio.currency)

    def measure(self, portfolio: Portfolio) -> None:
        """Give it a benchmark and a rate, unless it has its own or a default that fits."""
        site, currency = SiteDefaults.current(), portfolio.currency
        for field, role, choices in (
            ("benchmark", Role.BENCHMARK, yardsticks.benchmark(currency)),
            ("risk_free", Role.RATE, yardsticks.risk_free(currency)),
        ):
            own = getattr(self._owner, field)
            # A benchmark is converted, so the owner's suits any currency. A rate cannot be.
            if getattr(portfolio, field) or (own and role == Role.BENCHMARK):
                continue
            if (default := own or getattr(site, field)) and self._fits(default, currency):
                self._used.add(default.pk)
            elif found := self._get(choices, role):
                Portfolio.objects.filter(pk=portfolio.pk, **{field: None}).update(**{field: found})

    def add_indexes(self) -> None:
        for choices in () if self._simulated else yardsticks.INDEXES:
            self._get(choices, Role.BENCHMARK)

    def refresh(self) -> int:
        """How many changed. The scheduler's wait after a failure is not for one who asks."""
        own = editable_series(self._owner).filter(pk__in=self._used, count__gt=0)
        feeds = Feed.objects.filter(series__in=own, paused=False).defer("delivered")
        now, changed = timezone.now(), 0
        for feed in feeds:
            retry = feed.failing and feed.last_attempt and now - feed.last_attempt > COOL_DOWN
            if (retry or next_refresh(feed) <= timezone.now()) and self._asker.begin(adding=0):
                outcome = refresh_feeds([feed.pk], history_of=self._asker.history)
                changed += len(outcome.changed)
                if outcome.failed:
                    self._asker.give_up()
        return changed

    def _fits(self, default: Series, currency: str) -> bool:
        whole = bool(default.count) and not default.price_only
        real = self._simulated or not default.simulated
        return whole and real and major_unit(default.currency) == currency

    def _serves(self, stored: Series) -> bool:
        """One that is connected is as long as its source's, and is kept current."""
        if stored.simulated:
            return self._simulated
        covers = (stored.first_date or date.max) <= self._since and not is_stale(stored)
        return covers or hasattr(stored, "feed")

    def _get(self, choices: tuple[Choice, ...], role: str) -> Series | None:
        if choices and choices not in self._got:
            found = self._got[choices] = self._stored(choices, role) or self._fetch(choices, role)
            self._used |= {found.pk} if found else set()
        return self._got.get(choices)

    def _stored(self, choices: tuple[Choice, ...], role: str) -> Series | None:
        """A held fund of the same symbol is no index to the verdict, and may be a namesake."""
        stored = usable_series(self._owner.pk).unblended().order_by(F("owner").asc(nulls_last=True))
        stored = stored.filter(role=role, count__gt=0, simulated=False, price_only=False)
        for symbol in (one.symbol for one in choices):
            same = Q(symbol__iexact=symbol) | Q(name__iexact=symbol) | Q(feed__symbol=symbol)
            if found := next(filter(self._serves, stored.filter(same)), None):
                return found
        return None

    def _fetch(self, choices: tuple[Choice, ...], role: str) -> Series | None:
        if not self._asker.begin():
            return None
        for choice in choices:
            for code in [choice.provider] if choice.provider else ["tiingo", "yahoo"]:
                source = self._asker.sources[code]
                if not source.takes(choice.symbol):
                    continue
                with suppress(ProviderError, ValidationError), self._asker.using(source):
                    feed = create_series(
                        self._owner.pk,
                        source,
                        source.symbol(choice.symbol),
                        duplicate=True,
                        name=choice.name,
                        role=role,
                    )
                    self._added[role] += 1
                    return feed.series
        self._asker.give_up()
        return None
