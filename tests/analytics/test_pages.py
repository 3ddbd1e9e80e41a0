from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portfolios.domain.display import percent
from portfolios.models import Fund, Series
from portfolios.services.series import is_stale
from tests.factories import make_portfolio, make_series, random_returns


def test_the_page_shows_what_the_api_gives(api, pages, portfolio):
    report = api.get(f"/api/v1/portfolios/{portfolio.pk}/analysis/?period=5y").json()
    text = pages.get(f"/portfolios/{portfolio.pk}/?period=5y").text
    assert report["verdict"]["message"] in text
    assert percent(report["alpha"], 2, signed=True) in text
    assert "60 monthly returns in USD, Jan 2016 to Dec 2020" in text
    assert (
        f"/api/v1/portfolios/{portfolio.pk}/history/?period=5y&amp;errors=robust&amp;format=csv"
        in text
    )


def test_the_bar_takes_names_and_percentages_and_keeps_ids(pages, fund, index):
    reply = pages.get(
        f"/funds/{fund.pk}/", {"benchmark": "index", "risk_free_rate": "2,5 %", "end": ""}
    )
    assert reply.context["report"].basis.risk_free_rate == 0.025
    assert pages.get(reply["HX-Push-Url"]).context["report"] == reply.context["report"]
    assert "end=" not in reply["HX-Push-Url"]


@pytest.mark.parametrize(
    "query", [{"benchmark": "nothing"}, {"start": "2023-02-30"}, {"window": "1"}, {"errors": "x"}]
)
def test_a_bad_option_shows_its_error_and_no_figures(pages, fund, query):
    reply = pages.get(f"/funds/{fund.pk}/", query)
    assert list(reply.context["bar"].errors) == list(query)
    assert 'id="alpha"' not in reply.text


def test_a_constant_benchmark_still_gives_a_page(pages, user, fund):
    flat = make_series(user, "Flat", [0.01] * 72)
    assert (
        "Beta and alpha are undefined" in pages.get(f"/funds/{fund.pk}/?benchmark={flat.pk}").text
    )


def test_names_stay_text(pages, fund, portfolio):
    Series.objects.update(name="<b>x</b></script>")
    for address in ("/", "/funds/", f"/funds/{fund.pk}/", f"/portfolios/{portfolio.pk}/"):
        assert "<b>x" not in pages.get(address).text
    assert pages.get(f"/funds/{fund.pk}/").context["growth_chart"]["data"][0]["name"][:4] == "&lt;"


def test_one_refusal_does_not_take_the_dashboard_down(pages, user, portfolio):
    make_portfolio(user, [(Fund.objects.create(owner=user, name="Empty"), 1)], name="Waiting")
    text = pages.get("/").text
    assert "No verdict yet. Prices are missing." in text
    assert "72 monthly returns" in text
    assert "Growth</a> has no data after 31 Dec 2020" in text


@pytest.mark.parametrize(
    ("last", "today", "stale"),
    [
        ("2024-03-28", "2024-05-15", False),
        ("2024-03-31", "2024-05-16", True),
        ("2024-03-10", "2024-04-20", True),
    ],
)
def test_data_is_stale_two_weeks_after_a_month_that_it_lacks(monkeypatch, last, today, stale):
    monkeypatch.setattr(timezone, "localdate", lambda: date.fromisoformat(today))
    assert is_stale(Fund(frequency="daily", last_date=date.fromisoformat(last))) is stale


def test_queries_do_not_grow_with_portfolios_or_holdings(api, pages, user, index, bills):
    def counts(size):
        funds = [
            make_series(user, f"F{n}", random_returns(48, n), benchmark=index) for n in range(size)
        ]
        weights = [(fund, 1 / size) for fund in funds]
        for _ in range(size):
            portfolio = make_portfolio(user, weights, benchmark=index, risk_free=bills)
        route = f"/api/v1/portfolios/{portfolio.pk}"
        visits = [(api, f"{route}/analysis/?period=3y"), (api, f"{route}/history/?window=12")]
        visits += [
            (pages, f"/portfolios/{portfolio.pk}/?window=24"),
            (pages, "/"),
            (pages, "/funds/"),
        ]
        found = []
        for client, address in visits * 2:  # computed, then cached
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            found.append(len(queries))
        return found

    api.get("/api/v1/me/")  # a token's first use is recorded
    assert counts(2) == counts(12)


def test_a_long_list_of_stale_series_is_cut_short(pages, user, index):
    funds = [make_series(user, f"F{n}", random_returns(40 + n, n)) for n in range(10)]
    make_portfolio(user, [(fund, 0.1) for fund in funds], benchmark=index)
    names = [one.name for one in pages.get("/").context["dashboard"].findings]
    assert names == [*(f"F{n}" for n in range(8)), "3 more series"]
