import math

import pytest
from pytest import approx

from tests.analytics.conftest import INDEX
from tests.analytics.reports.ledger.keeping import buy, codes, report, sell, stock
from tests.factories import make_ledger, make_series, month_ends


def column(rows, name="own_return"):
    return [one[name] for one in rows]


def compound(returns):
    return math.prod(1 + one for one in returns) - 1


def of_fund(api, fund, **query):
    return api.get(f"/api/v1/funds/{fund.pk}/calendar/", query).json()


def test_a_ledger_and_its_only_fund_have_the_same_months(api, saver, world, market):
    ledger = report(api, saver, "calendar", benchmark=market.pk)
    for found in (ledger, of_fund(api, world, benchmark=market.pk)):
        months, years = found["months"], found["years"]
        assert column(months) == approx([0.1, 120 / 110 - 1, -0.1, 130 / 108 - 1])
        assert column(months, "benchmark_return") == approx([0.02, 55 / 51 - 1, -0.2, 0.5])
        assert column(months, "partial") == [True, False, False, True]
        assert column(years) == approx([0.2, 130 / 120 - 1])
        assert column(years, "difference") == approx([0.1, 130 / 120 - 1.2])
        assert column(years, "end") == ["2023-12-31", "2024-02-09"]


@pytest.mark.parametrize("query", [{}, {"period": "ytd"}, {"start": "2023-12-05"}])
def test_a_ledgers_months_and_years_compound_to_its_value_tabs_return(api, saver, query):
    found, twr = report(api, saver, "calendar", **query), report(api, saver, **query)["twr"]
    assert [compound(column(found[rows])) for rows in ("months", "years")] == approx([twr, twr])
    assert found["whole"]["own_return"] == approx(twr)
    assert found["benchmark"] is None and not codes(found)


def test_the_benchmark_earns_nothing_while_the_ledger_is_empty(api, user, world, market):
    trades = buy("2023-11-15", world, 1, 100), sell("2023-11-30", world, 1, 110)
    ledger = make_ledger(user, *trades, buy("2024-02-08", world, 1, 125), benchmark=market)
    found = report(api, ledger, "calendar")
    assert column(found["months"], "start") == ["2023-11-15", "2024-02-08"]
    assert found["whole"]["benchmark_return"] == approx(1.02 * 1.1 - 1)


def test_a_month_that_ends_on_an_old_price_is_rough(api, user):
    fund = stock(user, {"2023-11-30": 10, "2024-01-31": 12, "2024-02-09": 15})
    months = report(api, make_ledger(user, buy("2023-11-30", fund, 1, 10)), "calendar")["months"]
    assert column(months, "rough") == [False, True, True, False]


def test_an_allocations_months_are_those_of_its_other_reports(api, portfolio):
    found, points = (report(api, portfolio, name, period="3y") for name in ("calendar", "growth"))
    assert column(found["months"]) == approx(column(points["points"][1:], "fund_return"))
    assert found["years"][0]["benchmark_return"] == approx(compound(INDEX[36:48]))
    assert column(found["years"], "partial") == [False] * 3


def test_a_year_with_a_gap_has_no_return(api, user):
    dates = month_ends(14)[[0, 1, 3, 12, 13]]
    found = of_fund(api, make_series(user, "Gappy", [0.1] * 5, dates=dates, frequency="monthly"))
    assert column(found["years"]) == [None, approx(0.21)] and "gap" in codes(found)


def test_quarterly_data_has_years_but_no_months(api, pages, user):
    dates = month_ends(12)[2::3]
    fund = make_series(user, "Slow", [0.1] * 4, dates=dates, frequency="quarterly")
    found = of_fund(api, fund)
    assert (found["months"], column(found["years"])) == ([], approx([0.4641]))
    assert "Returned 46.4% in 2015." in pages.get(f"/funds/{fund.pk}/calendar/").text


def test_year_to_date_follows_the_year(api, pages, fund, today):
    address, tags = f"/api/v1/funds/{fund.pk}/analysis/?period=ytd", set()
    for year in (2019, 2020):
        today(f"{year}-12-31")
        reply = api.get(address)
        assert reply.json()["start"] == f"{year}-01-31"
        tags.add(reply["ETag"])
    assert len(tags) == 2
    assert api.get(f"{address}&end=2017-06-30").json()["n"] == 6
    assert api.get(f"{address}&start=2017-06-30").status_code == 400
    assert api.get("/api/v1/screener/?period=ytd").json()["start"] == "2020-01-31"
    assert pages.get(f"/funds/{fund.pk}/?period=ytd").context["report"].basis.n == 11
    today("2021-06-30")
    assert api.get(address).json()["code"] == "no_common_period"
