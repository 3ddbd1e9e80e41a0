from datetime import date

import numpy as np
import pytest
from django.utils import timezone

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import RiskFreeRate
from portfolios.services.observations import delete_observations, store_observations
from tests.factories import make_series, month_ends, random_returns, weekdays
from tests.portfolios.pages.browsing import error_beside, submit, text, values

THIRD = 1 / 30


@pytest.fixture
def fund(user):
    """January to March 2015, so that `rows-0` is March."""
    return make_series(user, "Fund", [THIRD, 0.02, -0.01])


def data_page(client, series, query=""):
    return client.get(f"/series/{series.pk}/data/{query}")


def stored(series, *columns):
    return list(series.observations.values_list(*columns or ["value"], flat=len(columns) < 2))


def new_rows(*rows):
    return {
        f"new-{number}-{name}": typed
        for number, row in enumerate(rows)
        for name, typed in zip(("date", "value"), row, strict=True)
    }


def test_the_first_rows_set_kind_and_frequency(pages, user):
    rate = make_series(user, "Rate", model=RiskFreeRate)
    typed = new_rows(("2024-Q1", "4,5 %"), ("2024-06", "0"))
    submit(data_page(pages, rate), {"frequency": "quarterly", **typed})
    rate.refresh_from_db()
    assert (rate.kind, rate.frequency) == ("yield", "quarterly")
    assert stored(rate, "date", "value") == [(date(2024, 3, 31), 0.045), (date(2024, 6, 30), 0)]
    assert "<select" not in data_page(pages, rate).text


def test_prices_have_extras_and_are_not_percentages(pages, user):
    fund = make_series(user, "Fund")
    typed = {**new_rows(("2024-03", "101.5")), "new-0-distribution": "0.4"}
    page = submit(data_page(pages, fund), typed)
    assert error_beside(page, "new-0-distribution") == "Only prices have this."
    submit(page, {"kind": "price"})
    submit(data_page(pages, fund), {"rows-0-split": "2"})
    assert stored(fund, "value", "distribution", "split") == [(101.5, 0.4, 2)]
    submit(data_page(pages, fund), {"rows-0-distribution": ""})
    assert stored(fund, "value", "distribution", "split") == [(101.5, None, 2)]


def test_one_save_adds_corrects_and_deletes_and_rounds_nothing(pages, fund):
    page = data_page(pages, fund)
    assert values(page)["new-0-date"] == "2015-04"
    response = submit(page, {"new-0-value": "4", "rows-1-value": "2.5", "rows-0-delete": "on"})
    assert stored(fund) == [THIRD, 0.025, 0.04]
    assert "Saved: 1 added, 1 corrected, 1 removed." in text(pages.get(response.url))


def test_saving_an_untouched_page_writes_nothing(pages, fund):
    revision = fund.revision
    assert submit(data_page(pages, fund)).status_code == 302
    fund.refresh_from_db()
    assert fund.revision == revision


def test_corrections_a_quarter_apart_are_still_monthly(pages, user):
    fund = make_series(user, "Fund", [0.01] * 18)
    submit(data_page(pages, fund), {f"rows-{n}-value": "2" for n in range(0, 18, 3)})
    assert stored(fund) == [0.01, 0.01, 0.02] * 6


def test_a_stale_page_does_not_undo_other_writes(pages, fund):
    page = data_page(pages, fund)
    store_observations(fund, Kind.RETURN, Rows.of(["2015-02-28", "2015-04-30"], [0.07, 0.08]))
    submit(page, {"rows-0-value": "3"})
    assert stored(fund) == [THIRD, 0.07, 0.03, 0.08]
    delete_observations(fund, [date(2015, 3, 1)])
    assert "deleted since" in error_beside(submit(page, {"rows-0-value": "5"}), "rows-0-value")


def test_a_page_of_returns_cannot_write_into_prices(pages, fund):
    page = data_page(pages, fund)
    delete_observations(fund)
    store_observations(fund, Kind.PRICE, Rows.of(month_ends(3), [10, 11, 12]))
    assert "now holds monthly prices" in text(submit(page, {"rows-0-value": "3"}))
    assert stored(fund) == [10, 11, 12]


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        (new_rows(("2015-04", "NaN")), "new-0-value", "Enter a number"),
        (new_rows(("2015-04", "-100.1")), "new-0-value", "below −100%"),
        (new_rows(("2015-04-31", "1")), "new-0-date", "no such date"),
        (new_rows(("2999-01", "1")), "new-0-date", "in the future"),
        (new_rows(("", "1")), "new-0-date", "Enter a date"),
        (new_rows(("2016-01", "")), "new-0-value", "Enter a value"),
        (new_rows(("2015-04", "1"), ("2015-04-01", "2")), "new-1-date", "two values"),
        ({"rows-1-value": "-101"}, "rows-1-value", "below −100%"),
        ({"rows-1-value": ""}, "rows-1-value", "or tick Delete"),
    ],
)
def test_one_bad_row_stores_nothing_and_keeps_what_was_typed(pages, fund, typed, field, message):
    typed = {"rows-0-value": "9", "rows-2-delete": "on", **typed}
    page = submit(data_page(pages, fund), typed)
    assert message in error_beside(page, field)
    assert typed.items() <= values(page).items()
    assert "3 monthly returns" in text(page)
    assert stored(fund) == [THIRD, 0.02, -0.01]


def test_edits_survive_an_error_elsewhere(pages, fund):
    page = submit(data_page(pages, fund), {"rows-0-value": "9", "new-0-value": "x"})
    submit(page, {"new-0-value": "1"})
    assert stored(fund) == [THIRD, 0.02, 0.09, 0.01]


def test_a_new_row_replaces_only_the_value_that_was_shown(pages, fund):
    page = submit(data_page(pages, fund), new_rows(("2015-02-10", "5")))
    assert error_beside(page, "new-0-date") == "2015-02 already has the value 2%."
    elsewhere = submit(page, {"new-0-replace": "2015-02", "new-0-date": "2015-03"})
    assert "already has" in error_beside(elsewhere, "new-0-date")
    assert stored(fund) == [THIRD, 0.02, -0.01]
    submit(page, {"new-0-replace": "2015-02"})
    assert stored(fund) == [THIRD, 0.05, -0.01]


def test_a_partial_row_stays_so_until_it_is_marked_whole(pages, fund):
    submit(data_page(pages, fund), new_rows(("2015-04-14", "1")))
    page = data_page(pages, fund)
    assert "2015-04-14 Partial" in text(page)
    submit(page, {"rows-0-value": "2", "rows-1-value": "3"})
    assert stored(fund, "value", "partial")[-2:] == [(0.03, False), (0.02, True)]
    submit(data_page(pages, fund), {"rows-0-whole": "on"})
    assert stored(fund, "date", "value", "partial")[-1] == (date(2015, 4, 30), 0.02, False)


def test_a_running_month_cannot_be_marked_whole(pages, fund, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2015, 4, 15))
    submit(data_page(pages, fund), new_rows(("2015-04", "1")))
    page = submit(data_page(pages, fund), {"rows-0-whole": "on"})
    assert error_beside(page, "rows-0-whole") == "This month is not over yet."


def test_a_row_is_added_without_javascript(pages, fund):
    page = submit(data_page(pages, fund), {"rows-0-value": "9", "new-0-value": "x", "add": ""})
    assert "errorlist" not in page.text
    assert stored(fund) == [THIRD, 0.02, -0.01]
    submit(page, {"new-0-value": "", "new-3-date": "2015-05", "new-3-value": "5"})
    assert stored(fund) == [THIRD, 0.02, 0.09, 0.05]


def test_gaps_are_named(pages, user):
    dates = month_ends(8)[[0, 2, 3, 7]]
    fund = make_series(user, "Fund", [0.01] * 4, dates=dates, frequency="monthly")
    assert "4 months are missing: 2015-05 to 2015-07, 2015-02." in text(data_page(pages, fund))


def test_a_shared_series_is_read_only_except_for_staff(pages, client, staff):
    shared = make_series(None, "Shared", [0.0125])
    page = data_page(pages, shared)
    assert "2015-01 1.2500%" in text(page)
    assert "rows-0-value" not in page.text
    client.force_login(staff)
    submit(data_page(client, shared), {"rows-0-value": "2"})
    assert stored(shared) == [0.02]


def test_all_rows_go_after_a_confirmation(pages, fund):
    page = pages.get(f"/series/{fund.pk}/data/delete/")
    assert len(stored(fund)) == 3
    submit(page)
    assert stored(fund) == []


def test_a_long_series_is_paged_from_its_packed_rows(pages, user, django_assert_max_num_queries):
    returns, days = random_returns(10_000, 1), weekdays(10_000, "1980-01-01")
    fund = make_series(user, "Long", returns, dates=days, frequency=Frequency.DAILY)
    with django_assert_max_num_queries(5):
        page = data_page(pages, fund, "?at=1980-01-01")
    assert "9,976–10,000 of 10,000" in text(page)
    submit(page, {"rows-24-value": "1"})
    assert np.array_equal(stored(fund), [0.01, *returns[1:]])
    assert "no such date" in text(data_page(pages, fund, "?at=1980-13"))
