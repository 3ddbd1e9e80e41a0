"""The providers as this site has set them up, and the one that a symbol most likely means."""

from collections.abc import Iterator

from django.conf import settings
from django.core.exceptions import ValidationError

from portfolios.models.fields import INVESTABLE
from portfolios.providers import PROVIDERS, Provider, ProviderError, UnknownSymbol
from portfolios.providers.base import currency_pair
from portfolios.providers.download import Downloader, Limits


class Sources:
    """For one run or request: providers remember downloads, and pauses that they were asked for."""

    def __init__(self) -> None:
        downloader = Downloader(Limits(**settings.MARKET_DATA["limits"]))
        self._providers = {
            code: provider(downloader, **settings.MARKET_DATA["providers"][code])
            for code, provider in PROVIDERS.items()
        }

    def __iter__(self) -> Iterator[Provider]:
        return iter(self._providers.values())

    def __getitem__(self, code: str) -> Provider:
        if code not in self._providers:
            raise ProviderError(f"There is no source called “{code}”.")
        return self._providers[code]

    def resolve(self, text: str, code: str = "", role: str = "") -> tuple[Provider, str]:
        """A provider that can be used, and its symbol. Nothing goes out."""
        candidates = [self[code]] if code else self._likely(text.strip(), role)
        usable = [provider for provider in candidates if not provider.obstacle()]
        if not usable:
            raise ValidationError({"provider": " ".join(one.refusal() for one in candidates)})
        try:
            return usable[0], usable[0].symbol(text)
        except UnknownSymbol as error:
            raise ValidationError({"symbol": str(error)}) from None

    def _likely(self, text: str, role: str) -> list[Provider]:
        if currency_pair(text) and role in ("", "fx"):
            return [self["ecb"], self["yahoo"]]
        if role and role not in INVESTABLE:
            able = [provider for provider in self if role in provider.roles]
            able.sort(key=lambda provider: provider.code == "yahoo")  # it takes any word
            return [provider for provider in able if provider.takes(text)] or able
        # USD, SMB, CMA and RF are tickers too, so those sources have to be chosen.
        distinct = ("fred", "mfapi", *(("ecb", "french") if len(text) > 3 else ()))
        found = [self[code] for code in distinct if self[code].takes(text)]
        return found or [*[self["tiingo"]] * self["tiingo"].takes(text), self["yahoo"]]
