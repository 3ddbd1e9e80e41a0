"""The parts add up in simulated lives of every kind of event, in three accounts and currencies."""

import math

import pytest
from pytest import approx

from tests.analytics.reports.ledger.bookkeeper import keep_books
from tests.analytics.reports.ledger.keeping import report
from tests.analytics.reports.ledger.life import Life
from tests.analytics.reports.ledger.test_a_life import SEEDS, stored


@pytest.mark.parametrize("tidy", [True, False])
@pytest.mark.parametrize("seed", SEEDS[::4])
def test_the_parts_add_up(api, user, today, seed, tidy):
    life = Life(seed, tidy=tidy)
    today(str(life.days[-1]))
    group, _ = stored(user, life)
    money, total = report(api, group), api.get("/api/v1/total/").json()
    ours = float(total["value"]), float(total["all_time"]["gain"])
    assert ours == approx(keep_books(life)[life.days[-1]], abs=1e-3)
    assert total["year"]["twr"] == approx(report(api, group, period="ytd")["twr"])

    months = report(api, group, "calendar")["months"]
    assert math.prod(1 + one["own_return"] for one in months) - 1 == approx(money["twr"])
    if tidy:  # it then holds only what moves with the benchmark
        # A month of only the first day has no night over which the benchmark could earn.
        ahead = [one["difference"] for one in months if one["end"] != str(life.days[0])]
        assert ahead == approx([0] * len(ahead), abs=1e-6)
    held, paid = report(api, group, "allocation"), report(api, group, "income")
    for part in ("holdings", "categories", "currencies", "accounts"):
        assert sum(float(one["value"]) for one in held[part]) == approx(float(money["value"]))
    for part in ("months", "years", "holdings"):
        assert sum(float(one["gross"]) for one in paid[part]) == approx(float(money["income"]))
