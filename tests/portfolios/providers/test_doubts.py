"""A source's doubt, from the fetch to the reports."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.reports.analysis import analysis
from analytics.reports.performance import performance
from portfolios.domain.periods import Kind
from portfolios.models import Benchmark
from portfolios.services.feeds.refresh import refresh_feeds
from portfolios.services.feeds.setup import add_by_symbol, disconnect
from portfolios.services.observations import store_observations, stored_rows
from tests.factories import make_ledger, make_portfolio, make_series, random_returns
from tests.portfolios.providers.playing import yahoo_chart
from tests.portfolios.providers.test_payouts import adjusted_for, events, simulated

CLOSES, PAID = simulated(0)
PAID[400] = 0.3 * CLOSES[399]  # on 2016-07-14, and the price does not fall


def send(yahoo, paid):
    levels, listed = adjusted_for(CLOSES, paid).tolist(), {"dividends": events(paid)}
    yahoo.charts["X"] = yahoo_chart(CLOSES.tolist(), levels, start="2015-01-01", events=listed)


@pytest.fixture
def index(user):
    return make_series(user, "Index", random_returns(34, 1), model=Benchmark)


@pytest.fixture
def fund(yahoo, user):
    send(yahoo, PAID)
    return add_by_symbol(user, "X").series


@pytest.fixture
def doubts(user, index):
    def of(subject, report=analysis, **options):
        options.setdefault("benchmark", index)
        study = study_of(user, type(subject).objects.get(pk=subject.pk), Options(**options))
        return [note for note in report(study).notes if note.code == "source_doubt"]

    return of


def test_it_reaches_the_reports_of_periods_that_hold_the_day(fund, index, doubts):
    [note] = doubts(fund)
    assert (note.series, note.minor) == (fund.pk, False)
    assert "2016-07-14" in note.message and "30.00%" in note.message
    assert doubts(fund, end=date(2016, 6, 30)) == []
    assert doubts(index, benchmark=fund) == [note]
    assert "2016-07-14" in fund.feed.remarks[0]


@pytest.mark.parametrize(("weight", "minor"), [(0.5, False), (0.01, True)])
def test_it_is_minor_in_a_small_holding(user, fund, index, doubts, weight, minor):
    mix = make_portfolio(user, [(fund, weight), (index, 1 - weight)])
    assert [note.minor for note in doubts(mix)] == [minor]


@pytest.mark.parametrize("report", [analysis, performance])
@pytest.mark.parametrize(("bought", "count"), [("2015-01-01", 1), ("2016-09-01", 0)])
def test_it_reaches_a_ledger_that_held_the_fund_then(user, fund, doubts, report, bought, count):
    ledger = make_ledger(user, (bought, "buy", fund, {"units": 1, "price": 100}))
    assert [note.minor for note in doubts(ledger, report)] == [False] * count


def test_it_lasts_until_the_source_mends_it(fund, yahoo, doubts):
    assert refresh_feeds([fund.pk]).unchanged == [fund.pk] and doubts(fund)
    send(yahoo, 0 * PAID)
    assert refresh_feeds([fund.pk]).changed == [fund.pk] and not doubts(fund)
    assert np.isnan(stored_rows(fund).distribution).all()


def test_it_outlasts_the_feed_but_not_a_correction(fund, doubts):
    disconnect(fund.feed)
    assert doubts(fund)
    store_observations(fund, Kind.PRICE, replace(stored_rows(fund), adjusted_close=CLOSES))
    assert not doubts(fund)
