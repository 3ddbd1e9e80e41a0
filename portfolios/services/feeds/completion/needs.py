"""What a portfolio lacks."""

import re
from contextlib import suppress
from datetime import date, timedelta

from portfolios.access import series_used_by
from portfolios.domain import ledger
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Portfolio, Series, Transaction
from portfolios.readers.statements.securities import is_option
from portfolios.readers.statements.statement import Security
from portfolios.services.series import is_stale
from portfolios.services.transactions import stored_prices

# Funds that write options have such words in their names too.
_FUND = re.compile(r"(?i)\b(etf|etn|fund|trust|income|strategy|covered|plc|inc|corp|ltd)\b")


def lacking_prices(portfolio: Portfolio) -> list[Series]:
    """Its funds and benchmark that have none, or ones that fall short of its time."""
    used = series_used_by(portfolio).investable().unblended().select_related("feed")
    funds = list(used.filter(simulated=False, fixed_price=None))
    spans = _spans(portfolio, [one for one in funds if one.count])

    def falls_short(fund: Series) -> bool:
        if fund.pk not in spans:
            return is_stale(fund) and fund.kind == Kind.PRICE
        if fund.kind != Kind.PRICE or not (fund.first_date and fund.last_date):
            return True
        first, last = spans[fund.pk]
        slack = timedelta(7 + 366 // Frequency(fund.frequency).per_year)
        ends_early = is_stale(fund) if last is None else fund.last_date + slack < last
        return ends_early or first + slack < fund.first_date

    return [one for one in funds if not one.count or falls_short(one)]


def why_unlisted(fund: Series) -> str:
    """Why no source is asked for it, if so."""
    if fund.per_100:
        return "No source has the prices of single bonds."
    if is_option(Security(symbol=fund.symbol, name=fund.name)) and not _FUND.search(fund.name):
        return "No source has the prices of options, warrants or rights."
    return ""


def traded_currencies(portfolio: Portfolio) -> set[str]:
    pairs = Transaction.objects.behind(portfolio).order_by().values_list("currency", "to_currency")
    return {code for pair in pairs.distinct() for code in pair if code}


def _spans(portfolio: Portfolio, funds: list[Series]) -> dict[int, tuple[date, date | None]]:
    """From each one's first move to its last, or None while it is held."""
    ids = [one.pk for one in funds]
    entries = ledger.by_fund(Transaction.objects.behind(portfolio).naming(ids).entries())
    prices, spans = stored_prices(ids), {}
    for pk in ids:
        with suppress(ledger.Oversold):
            events = ledger.replay(entries[pk], ledger.splits_of(entries[pk], prices.get(pk)))
            if moves := [(one.date, held) for one, held in events if isinstance(one, ledger.Entry)]:
                spans[pk] = moves[0][0], None if moves[-1][1] else moves[-1][0]
    return spans
