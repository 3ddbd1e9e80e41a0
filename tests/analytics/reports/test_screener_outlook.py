"""Expected alpha, and funds whose data looks wrong."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from portfolios.models import Benchmark
from tests.analytics.conftest import INDEX
from tests.analytics.reports.test_screener import get, names
from tests.factories import make_series, month_ends, random_returns


def returns_of(alpha, spread, seed):
    own = random_returns(72, seed, 0, spread)
    return alpha / 12 + INDEX + own - own.mean()


RETURNS = {
    "Steady": returns_of(0.03, 0.002, 11),
    "Lucky": returns_of(0.2, 0.06, 12),
    "Poor": returns_of(-0.03, 0.002, 13),
}


@pytest.fixture
def make(user, index, bills):
    def made(name, returns, **fields):
        fields = {"benchmark": index, "risk_free": bills, "category": "Large"} | fields
        return make_series(user, name, returns, **fields)

    return made


@pytest.fixture
def sound(make):
    return [make(name, returns) for name, returns in RETURNS.items()]


def spiked(make):
    """Its price of June 2017 is in cents. A gap comes before that."""
    returns, keep = returns_of(0, 0.01, 14), np.arange(72) != 10
    returns[29:31] = (1 + returns[29:31]) * [100, 0.01] - 1
    return make("Typo", returns[keep], dates=month_ends(72)[keep], frequency="monthly")


@pytest.mark.parametrize("errors", ["ols", "robust", "newey_west"])
def test_expected_alpha_is_the_outlooks_whatever_the_errors(api, sound, errors):
    for row in get(api, errors=errors)["results"]:
        line = sm.OLS(RETURNS[row["name"]] - 0.002, sm.add_constant(INDEX - 0.002)).fit()
        shrunk = 12 * line.params[0] / (1 + (12 * line.bse[0] / 0.01) ** 2)
        assert row["expected_alpha"] == approx(shrunk)
        assert get(api, f"funds/{row['fund']}/outlook")["alpha"] == approx(shrunk)


def test_a_suspect_fund_is_flagged_and_ranks_last(api, make, sound):
    typo = spiked(make)
    make("Young", INDEX[:12])
    first, *others = get(api)["results"]
    assert (first["name"], first["suspect"], first["suspect_date"]) == ("Typo", True, "2017-06-30")
    assert {(row["suspect"], row["suspect_date"]) for row in others} == {(False, None)}
    own = get(api, f"funds/{typo.pk}/analysis")["notes"]
    assert first["notes"] == [note for note in own if note["code"] == "suspect_return"]
    assert names(api, ordering="-expected_alpha") == ["Steady", "Lucky", "Poor", "Typo", "Young"]
    assert names(api, ordering="expected_alpha") == ["Poor", "Lucky", "Steady", "Typo", "Young"]
    assert names(api, suspect="true") == ["Typo"]
    assert "Typo" not in names(api, suspect="false")
    assert names(api, suspect="true", start="2018-01-01") == []
    assert get(api, start="2017-01-01")["results"][0]["suspect_date"] == "2017-06-30"


def test_a_suspect_fund_moves_no_average_and_is_counted(api, make, sound):
    before, summary = get(api, "categories"), get(api)["summary"]
    spiked(make)
    after, screen = get(api, "categories"), get(api)
    assert after["categories"] == [before["categories"][0] | {"suspects": 1}]
    assert (after["summary"], after["regimes"]) == (before["summary"], before["regimes"])
    assert screen["summary"] == summary
    for report in (after, screen):
        assert (report["suspects"], report["notes"][0]["code"]) == (1, "suspect_funds")


def test_a_benchmarks_bad_price_is_not_blamed_on_the_fund(api, user, sound):
    returns = INDEX.copy()
    returns[29:31] = 99, -0.99
    broken = make_series(user, "Broken", returns, model=Benchmark)
    (note,) = get(api, benchmark=broken.pk, search="Steady")["results"][0]["notes"]
    assert note["message"].startswith("The return of Broken in the month to 2017-06-30, +9,900%")
    assert note["link"].endswith(f"/{broken.pk}/data/")


def test_nothing_is_averaged_where_all_is_suspect(api, pages, make):
    spiked(make)
    assert get(api, "categories", 422)["code"] == "suspect_funds"
    assert "until the suspect data is checked" in pages.get("/funds/").text


def test_the_page_ranks_by_expected_alpha_and_keeps_suspects_off_the_chart(pages, make, sound):
    typo = spiked(make)
    reply = pages.get("/funds/")
    assert [row.name for row in reply.context["rows"]] == ["Steady", "Lucky", "Poor", "Typo"]
    chart = str(reply.context["scatter"])
    assert ("Lucky" in chart, "Typo" in chart) == (True, False)
    assert f'/{typo.pk}/data/">Check the data' in reply.text
    assert "ordering=-expected_alpha" in reply.context["bar"].api_query()
    assert "/funds/?period=5y&amp;suspect=true" in pages.get("/funds/?period=5y&search=x").text
