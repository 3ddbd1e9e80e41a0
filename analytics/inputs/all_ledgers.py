"""Several ledgers as a group that is stored nowhere."""

from collections.abc import Sequence
from functools import cached_property

from analytics.inputs.ledger_source import Ledgers, LedgerSource
from analytics.inputs.options import Options
from analytics.inputs.study import Study
from portfolios.domain.ledger import Entry
from portfolios.models import Portfolio

NAME = "All accounts"
UNSTORED = 0  # the id of no portfolio


class _Members(Ledgers):
    """Shares the transactions that were read for the ledgers themselves."""

    def __init__(self, sources: Sequence[LedgerSource]) -> None:
        self._read = sources[0].ledgers
        accounts = [one.portfolio for one in sources]
        self.accounts = {UNSTORED: accounts}
        self.currencies = {UNSTORED: set().union(*(self._read.currencies[a.pk] for a in accounts))}

    @cached_property
    def entries(self) -> dict[int, list[Entry]]:
        return self._read.entries


def as_group(sources: Sequence[LedgerSource], currency: str) -> Study:
    """Without a benchmark. The sources are of one owner, and from one call of `studies_of`."""
    market = sources[0].market
    group = Portfolio(
        pk=UNSTORED,
        owner=market.owner,
        name=NAME,
        kind=Portfolio.Kind.GROUP,
        currency=currency,
        # Its members' revisions are in every key, and nothing else about it can change.
        revision=currency,
    )
    funds = sorted({fund for one in sources for fund in one.members}, key=lambda fund: fund.pk)
    source = LedgerSource(group, funds, _Members(sources), market)
    return Study(group, source, Options(), None, None)
