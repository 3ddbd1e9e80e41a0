"""What every source of market data is asked, and what it answers."""

import logging
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

from portfolios.domain.doubts import Doubt
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.providers.download import Downloader
from portfolios.providers.errors import ProviderError, UnknownSymbol
from portfolios.readers.cells.currencies import pair_in

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class History:
    """All that a source has for one symbol: finished periods, in order, by the market's dates."""

    name: str
    rows: Rows
    currency: str
    role: str = "fund"
    kind: Kind = Kind.PRICE
    frequency: Frequency = Frequency.DAILY
    base: str = ""
    isin: str = ""
    split_adjusted: bool = False
    price_only: bool = False
    remarks: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class Provider(ABC):
    code: ClassVar[str]
    title: ClassVar[str]
    covers: ClassVar[str]
    terms: ClassVar[str] = ""
    kind: ClassVar[Kind] = Kind.PRICE
    roles: ClassVar[tuple[str, ...]] = ("fund", "benchmark")
    # A symbol becomes part of an address, so nothing but a full match is ever sent.
    pattern: ClassVar[str]
    examples: ClassVar[str]

    downloader: Downloader
    address: str = ""
    enabled: bool = True

    def obstacle(self) -> str:
        """Why this site cannot use the source, in words for anyone. Empty if it can."""
        if not self.enabled:
            return f"{self.title} is turned off on this site."
        return f"{self.title} is not set up on this site." if self.remedy() else ""

    def remedy(self) -> str:
        """What the source lacks here, if anything. Only for staff and the log."""
        return ""

    @classmethod
    def kind_of(cls, symbol: str) -> Kind:
        return cls.kind

    def refusal(self) -> str:
        """The obstacle, for someone whom it has just stopped. Its remedy goes to the log."""
        if self.enabled and (remedy := self.remedy()):
            logger.warning(remedy)
        return self.obstacle()

    def spell(self, text: str) -> str:
        return text.upper()

    def takes(self, text: str) -> bool:
        return bool(re.fullmatch(self.pattern, self.spell(text.strip())))

    def symbol(self, text: str) -> str:
        """The symbol as the source writes it."""
        if not self.takes(text):
            raise UnknownSymbol(f"{self.title} takes a symbol such as {self.examples}.")
        return self.spell(text.strip())

    def history(self, text: str) -> History:
        """Raises ProviderError, with a message that is fit to show."""
        with self.asking():
            symbol = self.symbol(text)
            history = self.fetch(symbol)
        if not len(history.rows):
            raise UnknownSymbol(f"{self.title} has no data for {symbol}.")
        return history

    def listings(self, text: str) -> list[str]:
        """The source's symbols for an ISIN, a bare ticker or a name, the likeliest first.

        Empty if it has none, or cannot search. Raises ProviderError, as `history` does.
        """
        return []

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Around all that contacts the source."""
        if obstacle := self.refusal():
            raise ProviderError(obstacle)
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise ProviderError(f"The reply of {self.title} could not be read.") from error

    def name_of(self, symbol: str, history: History) -> str:
        """Asked only for a new series, since it costs some sources a request."""
        return history.name

    @abstractmethod
    def fetch(self, symbol: str) -> History: ...

    def download(self, path: str, symbol: str, headers: dict[str, str] | None = None) -> bytes:
        try:
            return self.downloader.get(self.title, self.address.rstrip("/") + path, headers)
        except UnknownSymbol:
            raise UnknownSymbol(f"{self.title} does not know {symbol}.") from None


def currency_pair(text: str) -> tuple[str, str] | None:
    """The base and quote of USD/EUR, USDEUR or USDEUR=X. With a slash, any codes will do."""
    if found := re.fullmatch(r"([A-Z]{3})/([A-Z]{3})|([A-Z]{3})([A-Z]{3})=X", text.upper()):
        return found[1] or found[3], found[2] or found[4]
    return pair_in(text) if len(text) == 6 else None


def with_class_dash(ticker: str) -> str:
    """Brokers write BRK.B where the sources write BRK-B. Other endings name an exchange."""
    return re.sub(r"[./]([AB])\Z", r"-\1", ticker.upper())
