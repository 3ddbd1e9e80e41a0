import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx

from portfolios.models import Benchmark, Share
from portfolios.services.transactions import add_transactions
from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, stock
from tests.analytics.reports.tracking.conftest import priced
from tests.factories import make_group, make_ledger, transactions


def total(api):
    reply = api.get("/api/v1/total/")
    assert reply.status_code == 200, reply.content
    return reply.json()


def figures(change):
    return float(change["gain"]), change["twr"], change["benchmark_return"]


def test_the_change_over_a_day_this_year_and_all_time(api, user, saver, market):
    user.benchmark = market
    user.save()
    add_transactions(saver, transactions(pay("2024-02-11", "deposit", 500)))
    found = total(api)
    assert (found["value"], found["end"], found["doubtful"]) == ("3100", "2024-02-11", False)
    assert (found["day"]["end"], found["year"]["start"]) == ("2024-02-09", "2024-01-01")
    assert figures(found["day"]) == approx((100, 0.04, 0.1))
    assert figures(found["year"]) == approx((2600 - 1200 - 1080, 130 / 120 - 1, 0.2))
    assert figures(found["all_time"]) == approx((520, 0.3, 0.32))
    last = api.get("/api/v1/total/value/").json()["points"][-1]
    assert (last["value"], last["net_invested"]) == approx((3100, 2580))
    assert last["benchmark_value"] == approx(1000 * 66 / 50 + 1080 * 66 / 44 + 500)


def test_it_counts_each_own_ledger_once_and_moves_cancel(api, user, outsider, saver):
    cash = {"track_cash": True}
    deposit, out = pay("2023-11-15", "deposit", 700), pay("2024-02-08", "withdrawal", 700)
    bank = make_ledger(user, deposit, out, name="Bank", **cash)
    new = make_ledger(user, pay("2024-02-10", "deposit", 700), name="New", **cash)
    make_ledger(user, name="Empty", currency="JPY")
    Share.objects.create(portfolio=make_ledger(outsider, deposit, **cash), user=user)
    group, found = report(api, make_group(user, [saver, bank, new])), total(api)
    assert (found["value"], found["all_time"]["gain"], found["left_out"]) == ("3300", "520", [])
    assert (found["all_time"]["twr"], found["accounts"]) == (group["twr"], group["accounts"])
    points = api.get("/api/v1/total/value/").json()["points"]
    assert [one["net_invested"] for one in points[-4:]] == [2780] * 4


def test_its_currency_is_the_ledgers_or_else_the_users(api, user):
    deposit = pay("2024-01-31", "deposit", 100)
    make_ledger(user, deposit, currency="EUR", track_cash=True)
    assert total(api)["currency"] == "EUR"
    make_ledger(user, deposit, track_cash=True)
    rate("EUR", "USD", {"2024-01-31": 1.1, "2024-02-09": 1.2})
    assert (total(api)["currency"], total(api)["value"]) == ("USD", "220")


@pytest.mark.parametrize("rates", [None, {"2024-02-08": 1.1, "2024-02-09": 1.2}])
def test_a_ledger_that_cannot_be_valued_is_left_out_by_name(api, pages, user, saver, rates):
    if rates:
        rate("EUR", "USD", rates)
    euros = make_ledger(
        user, pay("2023-12-01", "deposit", 5), name="Euros", currency="EUR", track_cash=True
    )
    found = total(api)
    assert (found["value"], [one["name"] for one in found["left_out"]]) == ("2600", ["Euros"])
    assert f'<a href="/portfolios/{euros.pk}/value/">Euros</a> is left out' in pages.get("/").text


def test_a_total_on_holdings_without_prices_is_doubtful(api, pages, user, saver):
    make_ledger(user, buy("2023-11-15", stock(user, name="Unlisted"), 26, 100))
    found = total(api)
    assert found["doubtful"] and found["day"] is None and found["year"]["rough"]
    assert "missing_prices" in codes(found)
    page = pages.get("/").text
    assert 'id="total" class="card doubtful"' in page and "50.0% of the value rests on" in page


def test_the_benchmark_is_that_of_most_of_the_value(api, user, world, saver, market):
    assert total(api)["all_time"]["benchmark_return"] is None
    other = priced(None, "Other", [1] * 6, model=Benchmark)
    for units, benchmark in ((2, other), (2, other), (5, market)):
        make_ledger(user, buy("2023-11-15", world, units, 100), benchmark=benchmark)
    assert total(api)["benchmark_name"] == "Market"


def test_a_benchmark_that_is_a_day_behind_has_no_figure_for_the_day(api, user, saver):
    closes = {"2023-11-15": 10, "2023-12-29": 10, "2024-02-07": 11, "2024-02-08": 12}
    user.benchmark = stock(None, closes, model=Benchmark)
    user.save()
    found = total(api)
    assert found["day"]["benchmark_return"] is None
    assert found["year"]["benchmark_return"] == approx(0.2)


def test_last_years_change_is_not_this_years(api, saver, today):
    assert total(api)["year"]
    today("2025-01-02")
    assert total(api)["year"] is None


def test_without_a_ledger_there_is_no_total(api, pages, portfolio):
    assert api.get("/api/v1/total/").json()["code"] == "no_transactions"
    assert 'id="total"' not in pages.get("/").text


def test_the_queries_do_not_grow_and_a_second_visit_replays_nothing(api, user, market):
    def queries(more):
        for _ in range(more):
            fund = priced(user, "Fund", [1, 2, 3, 4, 5, 6])
            make_ledger(user, buy("2023-11-15", fund, 1, 1), benchmark=market)
        with CaptureQueriesContext(connection) as made:
            total(api)
        return [one["sql"] for one in made]

    api.get("/api/v1/me/")  # a token's first use is recorded
    assert len(queries(1)) == len(queries(5))
    assert not [one for one in queries(0) if "packedrows" in one or '"units"' in one]
