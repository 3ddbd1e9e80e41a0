"""Fetching all that a portfolio's reports need. One failure stops nothing else."""

from portfolios.access import editable_series, series_used_by
from portfolios.domain.display import counted, joined
from portfolios.models import Portfolio
from portfolios.services.feeds.completion.asking import Asker
from portfolios.services.feeds.completion.needs import lacking_prices, traded_currencies
from portfolios.services.feeds.completion.prices import find_prices
from portfolios.services.feeds.completion.references import References
from portfolios.services.jobs import Report


def complete(portfolio: Portfolio, symbols: dict[int, str], report: Report) -> str:
    """Safe to repeat. Call it outside any transaction. `symbols` are the owner's, by fund id."""
    ledgers = [portfolio, *portfolio.members.all()]
    asker = Asker(portfolio.owner)
    references = References(asker, portfolio)

    # The rates come first, since it takes them to hold a listing against trades in euros.
    report(0.02, "Getting exchange rates")
    references.convert(traded_currencies(portfolio), portfolio.currency)
    report(0.06, "Getting a benchmark and a risk-free rate")
    for ledger in ledgers:
        references.measure(ledger)

    # One that has its source's rows only needs refreshing, unless it is given another symbol.
    funds = [
        one
        for one in lacking_prices(portfolio)
        if one.pk in symbols or not (one.count and hasattr(one, "feed"))
    ]
    unfound, priced = {}, 0
    editable = set(editable_series(portfolio.owner).filter(pk__in=[one.pk for one in funds]))
    for done, fund in enumerate(funds):
        step = f"Getting prices for {fund.name}, {done + 1:,} of {len(funds):,}"
        report(0.1 + 0.7 * done / len(funds), step)
        if fund not in editable:
            unfound[fund.pk] = "It is in the shared catalog, which staff keep."
        elif reason := find_prices(fund, symbols.get(fund.pk, ""), asker, references):
            unfound[fund.pk] = reason
        else:
            priced += 1

    report(0.8, "Getting indexes to compare it with")
    references.add_indexes()
    for ledger in ledgers:
        references.convert_all(ledger)
    report(0.9, "Bringing stored prices up to date")
    refreshed = references.refresh()

    for ledger in ledgers:
        own = series_used_by(ledger).filter(pk__in=unfound).values_list("pk", flat=True)
        outcome = {"obstacle": asker.obstacle, "unfound": {str(pk): unfound[pk] for pk in own}}
        Portfolio.objects.filter(pk=ledger.pk).update(last_fetch=outcome)
    got = [f"prices for {counted(priced, 'fund')}"] * bool(priced) + references.summary
    got += [f"newer prices for {refreshed:,} series"] * bool(refreshed)
    if got:
        return f"Fetched {joined(got)}."
    return "" if unfound or asker.obstacle else "There was nothing new to fetch."
