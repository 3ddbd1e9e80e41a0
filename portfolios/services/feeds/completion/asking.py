"""The sources during one run: which still answer, and which stood in the way."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.exceptions import ValidationError

from portfolios.domain.display import joined
from portfolios.models import User
from portfolios.providers import History, Provider, ProviderError, UnknownSymbol
from portfolios.services.feeds.limits import TooSoon, check_room, count_fetches
from portfolios.services.feeds.sources import Sources
from portfolios.services.feeds.starter_catalog import MOST_FAILURES


class Unavailable(ProviderError):
    """The source is off, or did not answer. Its own words are for whoever runs the site."""


class Asker:
    def __init__(self, user: User) -> None:
        self.user, self.sources = user, Sources()
        self._failures: Counter[tuple[str, bool]] = Counter()  # in a row, by source and `search`
        # For the present need, the sources that answered and those that did not.
        self._answered: set[str] = set()
        self._silent: set[str] = set()
        self._blamed: set[str] = set()
        self._limit, self._counted = "", False

    def begin(self, *, adding: int = 1) -> bool:
        """Turn to the next need, if the quotas allow. All its tries count as one fetch."""
        self._answered, self._silent = set(), set()
        try:
            check_room(self.user.pk if adding else None, adding)
            count_fetches(self.user, 0)
        except ValidationError as error:
            self._limit = error.messages[0]
        except TooSoon as error:
            self._limit = error.detail
        else:
            self._counted = False
            return True
        return False

    def give_up(self) -> bool:
        """The need was not met. Whether that may be for want of a source, which is then named."""
        on = {code for code in self._silent if not self.sources[code].obstacle()}
        blamed = on or (set() if self._answered else self._silent)
        self._blamed |= blamed
        return bool(blamed)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Around another need that comes up on the way."""
        present = self._answered, self._silent, self._counted
        yield
        self._answered, self._silent, self._counted = present

    @contextmanager
    def using(self, source: Provider, *, search: bool = False) -> Iterator[None]:
        """Around one request. Raises Unavailable or UnknownSymbol."""
        key = source.code, search
        failed = max(self._failures[key], self._failures[source.code, False])
        if source.obstacle() or failed >= MOST_FAILURES:
            self._silent.add(source.code)
            raise Unavailable(f"{source.title} is not available.")
        if not self._counted:
            self._counted = True
            with suppress(TooSoon):  # another of the user's runs took the last
                count_fetches(self.user)
        self._failures[key] += 1
        try:
            yield
        except UnknownSymbol:
            self._heard(key)
            raise
        except ProviderError as error:
            self._silent.add(source.code)
            raise Unavailable(str(error)) from None
        self._heard(key)

    def history(self, code: str, symbol: str) -> History:
        with self.using(self.sources[code]):
            return self.sources[code].history(symbol)

    def listings(self, code: str, text: str) -> list[str]:
        with suppress(ProviderError), self.using(self.sources[code], search=True):
            return self.sources[code].listings(text)
        return []

    @property
    def obstacle(self) -> str:
        """One sentence. A source whose work another has done is no obstacle."""
        blamed = [source for source in self.sources if source.code in self._blamed]
        off = [_named(one) for one in blamed if one.obstacle()]
        down = [_named(one) for one in blamed if not one.obstacle()]
        parts = [f"{joined(down)} could not be reached"] * bool(down)
        parts += [f"this site does not use {' or '.join(off)}"] * bool(off)
        sentence = ", and ".join(parts)
        return f"{sentence[0].upper()}{sentence[1:]}." if sentence else self._limit

    def _heard(self, key: tuple[str, bool]) -> None:
        self._failures[key] = 0
        self._answered.add(key[0])


def _named(source: Provider) -> str:
    return source.title.replace("The ", "the ")
