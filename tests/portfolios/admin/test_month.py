import pytest

from tests.factories import make_series, weekdays
from tests.portfolios.admin.browsing import cost, revision, stored, url

APRIL = {"month": "2015-04", "shown": "2015-04-30"}


@pytest.fixture
def bonds(db):
    return make_series(None, "Bonds", [0.001, 0.002, 0.003, 0.004], category="Bonds")


def lines(response):
    found = response.context["form"].lines()
    return [(line["series"].name, line["previous"], line["stored"]) for line in found]


def test_each_monthly_series_has_a_line_with_its_previous_and_stored_value(desk, fund, bonds):
    make_series(None, "Prices", [5, 6], kind="price", dates=weekdays(2))
    response = desk.get(url("fund_month"), {"month": "2015-04"})
    assert lines(response) == [("Bonds", "0.30%", "0.40%"), ("Global Equity", "3.00%", "–")]
    assert "Left out: 1 series" in response.text


def test_it_covers_the_selected_or_the_filtered(desk, fund, bonds):
    action = {"action": "enter_month", "_selected_action": [fund.pk]}
    selected = desk.post(url("fund_changelist"), action, follow=True)
    assert [line[0] for line in lines(selected)] == ["Global Equity"]
    button = desk.get(url("fund_changelist"), {"category": "Bonds"}).context["month_url"]
    assert [line[0] for line in lines(desk.get(button))] == ["Bonds"]


def test_returns_are_saved_and_an_empty_box_changes_nothing(desk, fund, bonds):
    typed = {**APRIL, f"return_{fund.pk}": "−1,25", f"return_{bonds.pk}": ""}
    response = desk.post(url("fund_month"), typed, follow=True)
    assert "Saved 1 return for April 2015." in response.text
    assert (stored(fund)["2015-04-30"], stored(bonds)["2015-04-30"]) == (-0.0125, 0.004)
    assert (revision(fund) != fund.revision, revision(bonds) != bonds.revision) == (True, False)
    desk.post(url("fund_month"), {**APRIL, f"return_{bonds.pk}": "0"})
    assert stored(bonds)["2015-04-30"] == 0


@pytest.mark.parametrize("bad", ["NaN", "-101", "1.2.3"])
def test_one_bad_return_stores_none(desk, fund, bonds, bad):
    typed = {**APRIL, f"return_{bonds.pk}": "7", f"return_{fund.pk}": bad}
    response = desk.post(url("fund_month"), typed)
    assert list(response.context["form"].errors) == [f"return_{fund.pk}"]
    assert 'value="7"' in response.text
    assert (revision(fund), revision(bonds)) == (fund.revision, bonds.revision)


@pytest.mark.parametrize(
    ("month", "message"),
    [("2015-03", "Nothing is saved yet"), ("2015-13", "Enter a month"), ("2999-01", "future")],
)
def test_only_the_month_that_was_shown_is_saved(desk, fund, month, message):
    response = desk.post(url("fund_month"), {**APRIL, "month": month, f"return_{fund.pk}": "7"})
    assert message in response.text
    assert 'value="7"' in response.text
    assert revision(fund) == fund.revision


def test_someone_elses_series_is_refused_like_a_missing_one(desk, user, fund):
    private = make_series(user, "Secret", [0.01])
    for pk in (private.pk, 99999):
        typed = {**APRIL, f"return_{fund.pk}": "1", f"return_{pk}": "1"}
        assert "A series on this page is gone" in desk.post(url("fund_month"), typed).text
    assert (revision(fund), revision(private)) == (fund.revision, private.revision)


def test_more_lines_take_no_more_queries(desk, staff, fund):
    few, _ = cost(desk, url("fund_month") + "?month=2015-02")
    for number in range(10):
        make_series(staff, f"Fund {number}", [0.01, 0.02])
    many, _ = cost(desk, url("fund_month") + "?month=2015-02")
    assert len(many) == len(few)


@pytest.mark.parametrize("ids", ["x", "9" * 30])
def test_a_selection_that_is_not_ids(desk, ids):
    assert desk.get(url("fund_month"), {"id__in": ids}).status_code == 404
