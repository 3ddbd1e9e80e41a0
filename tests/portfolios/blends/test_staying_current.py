from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from unittest import mock

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from pytest import approx

from portfolios.domain.periods import Kind
from portfolios.domain.rows import Rows
from portfolios.models import ExchangeRate, Observation, Series
from portfolios.services.imports.undo import undo_imports
from portfolios.services.observations import delete_observations, store_observations
from portfolios.services.series import delete_series, save_series
from tests.factories import make_blend, make_series, month_ends
from tests.portfolios.imports.making import returns, run, values


def write(series, value, day="2015-01-31"):
    store_observations(series, Kind.RETURN, Rows.of([day], [value]))


def fresh(series):
    return Series.objects.get(pk=series.pk)


def euro(owner, prices):
    dates = month_ends(len(prices), "2014-12")
    fields = {"kind": "price", "dates": dates, "model": ExchangeRate, "base": "EUR"}
    return make_series(owner, "EUR/USD", prices, **fields)


def test_it_follows_each_way_of_writing_rows(blend, stocks, bonds):
    write(stocks, 0.2)
    assert values(blend)[0] == approx(0.124)
    assert fresh(blend).revision != blend.revision
    Observation.objects.filter(series=bonds).update(value=0)
    assert values(blend) == approx([0.12, -0.03, 0.012])
    bonds.observations.last().delete()
    assert values(blend) == approx([0.12, -0.03])
    blend.parts.update(weight=0.5)
    assert values(blend) == approx([0.1, -0.025])


def test_an_import_and_its_undoing(user, blend, bonds):
    run(user, returns("Bonds", [0.11, 0.02, -0.01]))
    assert values(blend)[0] == approx(0.104)
    undo_imports(user, [bonds.pk])
    assert values(blend)[0] == approx(0.064)


def test_a_rolled_back_write_leaves_it(blend, stocks):
    with transaction.atomic():
        write(stocks, 0.2)
        transaction.set_rollback(True)
    assert values(blend)[0] == approx(0.064)


def test_marks_follow_the_parts(blend, stocks):
    Series.objects.filter(pk=stocks.pk).update(price_only=True, simulated=True)
    assert (fresh(blend).price_only, fresh(blend).simulated) == (True, True)
    assert save_series(blend).price_only  # though it was read before
    stocks.save()
    assert (fresh(blend).price_only, fresh(blend).simulated) == (False, False)


def test_currencies_and_exchange_rates(user, outsider, blend, bonds):
    bonds.currency = "EUR"
    save_series(bonds)
    euro(outsider, [1, 3, 3, 3])
    assert values(blend) == [] and "no EUR/USD exchange rate" in fresh(blend).blend_fault
    shared = euro(None, [1, 1.1, 1.1, 1.1])
    assert values(blend)[0] == approx(0.06 + 0.4 * (1.01 * 1.1 - 1))
    own = euro(user, [1, 2, 2, 2])
    assert values(blend)[0] == approx(0.06 + 0.4 * 1.02)
    delete_series(own)
    blend.currency = "EUR"
    assert save_series(blend).blend_fault == ""
    assert values(blend)[0] == approx(0.004)
    Series.objects.filter(pk=shared.pk).delete()
    assert values(blend) == []


def test_an_empty_blend_says_why(api, pages, blend, stocks, bonds):
    def reason():
        reply = api.get(f"/api/v1/benchmarks/{blend.pk}/").json()
        refusal = api.get(f"/api/v1/funds/{fund.pk}/analysis/?benchmark={blend.pk}")
        assert (reply["count"], refusal.status_code) == (0, 422)
        assert fresh(blend).blend_fault in pages.get(f"/series/{blend.pk}/data/").text
        return refusal.json()["detail"]

    fund = make_series(None, "Fund", [0.01, 0.02, 0.03])
    delete_observations(bonds)
    assert "Its part Bonds has no data" in reason()
    write(bonds, 0.01, "2020-01-31")
    assert "no whole month in common" in reason()


def test_a_blend_that_breaks_does_not_stop_a_write(blend, stocks):
    with mock.patch("analytics.blending.rows_of", side_effect=ValueError):
        write(stocks, 0.2)
    assert (values(stocks)[0], values(blend)) == (0.2, [])


def test_a_part_that_stops_being_shared_is_not_read_out(pages, blend, stocks, outsider):
    Series.objects.filter(pk=stocks.pk).update(owner=outsider, name="Hush")
    assert values(blend) == []
    assert "Hush" not in pages.get(f"/series/{blend.pk}/data/").text


def test_writes_without_blends_cost_one_query(user, blend):
    lone, rate = make_series(user, "Lone", [0.1]), euro(None, [1, 2])
    columns = [returns(f"Acme {n}x", [n / 100, 0.5]) for n in range(20)]
    for work in (
        lambda: write(lone, 0.3),
        lambda: delete_observations(rate),
        lambda: run(user, *columns),
    ):
        with CaptureQueriesContext(connection) as queries:
            work()
        assert sum("blendpart" in query["sql"] for query in queries) == 1


@pytest.mark.django_db(transaction=True)
def test_concurrent_writers_do_not_leave_it_stale(user, blend, stocks, bonds):
    together = Barrier(3)

    def at_once(work, *args):
        try:
            together.wait(10)
            return work(*args)
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        for value in (n / 100 for n in range(20, 30)):
            tasks = [pool.submit(at_once, write, fresh(one), value) for one in (stocks, bonds)]
            tasks.append(pool.submit(at_once, make_blend, user, [(stocks, 0.5), (bonds, 0.5)]))
            *_, new = [task.result() for task in tasks]
            assert (values(blend)[0], values(new)[0]) == approx((value, value))
