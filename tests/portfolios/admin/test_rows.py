import pytest

from portfolios.models import Observation, RiskFreeRate
from tests.factories import make_series, weekdays
from tests.portfolios.admin.browsing import revision, stored, url

HELD = {"2015-01-31": 0.01, "2015-02-28": -0.02, "2015-03-31": 0.03}


def listed(response):
    return [(line["date"], *line["cells"]) for line in response.context["table"]["lines"]]


def test_rows_are_paged_and_searched_newest_first(desk):
    fund = make_series(None, "Long", [0.012345] * 119 + [-0.5])
    page = url("fund_rows", fund.pk)
    assert listed(desk.get(page))[:2] == [("2024-12-31", "−50.00%"), ("2024-11-30", "1.2345%")]
    assert len(listed(desk.get(page, {"page": 2}))) == 20
    assert len(listed(desk.get(page, {"q": "2016"}))) == 12
    assert listed(desk.get(page, {"q": "2016-02"})) == [("2016-02-29", "1.2345%")]
    assert "No row has such a date" in desk.get(page, {"q": "soon", "page": "x"}).text


def test_a_row_is_added_in_percent(desk, fund):
    before = revision(fund)
    desk.post(url("fund_add_row", fund.pk), {"date": "2015-04-30", "value": "1,5 %"})
    assert stored(fund) == {**HELD, "2015-04-30": 0.015}
    assert revision(fund) != before


def test_a_row_is_corrected_and_moved(desk, fund):
    page, before = url("fund_row", fund.pk, "2015-02-28"), revision(fund)
    assert 'value="-2"' in desk.get(page).text
    desk.post(page, {"date": "2015-02-28", "value": "2"})
    assert stored(fund) == {**HELD, "2015-02-28": 0.02}
    assert revision(fund) != before
    desk.post(page, {"date": "2014-12-31", "value": "2"})
    assert stored(fund) == {"2014-12-31": 0.02, "2015-01-31": 0.01, "2015-03-31": 0.03}


@pytest.mark.parametrize("page", [("fund_add_row",), ("fund_row", "2015-02-28")])
@pytest.mark.parametrize(
    ("date", "value", "field", "message"),
    [
        ("2015-04-30", "NaN", "value", "Enter a number"),
        ("2015-04-30", "-100.1", "value", "below −100%"),
        ("2015-02-30", "1", "date", "a date that exists"),
        ("2999-01-31", "1", "date", "in the future"),
        ("0015-01-31", "1", "date", "too long ago"),
        ("2015-03-02", "1", "date", "already a value for this month"),
    ],
)
def test_a_bad_row_changes_nothing(desk, fund, page, date, value, field, message):
    before = revision(fund)
    response = desk.post(url(page[0], fund.pk, *page[1:]), {"date": date, "value": value})
    assert message in response.context["form"].errors[field][0]
    assert (stored(fund), revision(fund)) == (HELD, before)


def test_the_first_row_sets_kind_and_frequency(desk):
    rate = make_series(None, "Bill", model=RiskFreeRate)
    typed = {"date": "2020-01-02", "value": "4.2", "frequency": "daily"}
    desk.post(url("riskfreerate_add_row", rate.pk), typed)
    stock = make_series(None, "Stock")
    desk.post(url("fund_add_row", stock.pk) + "?kind=price", typed)
    for series, kind, value in ((rate, "yield", 0.042), (stock, "price", 4.2)):
        series.refresh_from_db()
        assert (series.kind, series.frequency) == (kind, "daily")
        assert stored(series) == {"2020-01-02": value}


def test_a_price_keeps_its_distribution_when_corrected(desk):
    stock = make_series(None, "Stock", [10, 11], kind="price", dates=weekdays(2))
    page = url("fund_row", stock.pk, "2015-01-02")
    desk.post(page, {"date": "2015-01-02", "value": "11", "distribution": "0.25"})
    assert desk.get(page).context["form"].initial["distribution"] == 0.25
    refused = desk.post(page, {"date": "2015-01-02", "value": "11", "split": "0"})
    assert list(refused.context["form"].errors) == ["split"]


def test_an_unfinished_month_is_said_to_be_and_can_be_finished(desk, fund):
    typed = {"date": "2015-04-15", "value": "1"}
    assert "Unfinished month" in desk.post(url("fund_add_row", fund.pk), typed, follow=True).text
    desk.post(url("fund_row", fund.pk, "2015-04-15"), {"date": "2015-04-30", "value": "2"})
    assert Observation.objects.values_list("value", "partial").last() == (0.02, False)


@pytest.mark.parametrize(
    ("selection", "left"),
    [
        ({"date": ["2015-01-31", "2015-03-31"]}, ["2015-02-28"]),
        ({"all": "1", "q": "2015-02"}, ["2015-01-31", "2015-03-31"]),
        ({"all": "1"}, []),
    ],
)
def test_rows_are_deleted_once_confirmed(desk, fund, selection, left):
    page, before = url("fund_delete_rows", fund.pk), revision(fund)
    assert len(listed(desk.post(page, selection))) == 3 - len(left)
    assert "has changed" in desk.post(page, {**selection, "confirmed": "an older one"}).text
    desk.get(page, {**selection, "confirmed": before})
    assert stored(fund) == HELD
    desk.post(page, {**selection, "confirmed": before})
    assert list(stored(fund)) == left
    assert revision(fund) != before


def test_deleting_with_nothing_ticked_deletes_nothing(desk, fund):
    response = desk.post(
        url("fund_delete_rows", fund.pk), {"confirmed": fund.revision}, follow=True
    )
    assert "Tick the rows" in response.text
    assert stored(fund) == HELD


@pytest.mark.parametrize("day", ["2016-01-31", "2015-02-30", "x"])
def test_a_row_that_is_not_there(desk, fund, day):
    assert desk.get(url("fund_row", fund.pk, day)).status_code == 404
