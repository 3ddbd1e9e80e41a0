import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.models import Fund, RiskFreeRate, Series
from portfolios.services.imports.undo import undo_imports
from tests.factories import make_series
from tests.portfolios.admin.browsing import revision, stored, url

DETAILS = {"name": "Renamed", "currency": "USD"}


def paste_of(response):
    return response.context["adminform"].form.paste


def resent(response, **answers):
    """What a browser sends when the form that came back is saved again."""
    return {field.name: field.value() or "" for field in paste_of(response)} | DETAILS | answers


@pytest.mark.parametrize(("unit", "first"), [("", 0.0002), ("fraction", 0.02)])
def test_a_new_fund_with_pasted_returns_which_are_percent_by_default(desk, unit, first):
    typed = {**DETAILS, "text": "2020-01-31\t0.02\r\n2020-02-29\t-0.01\r\n", "unit": unit}
    response = desk.post(url("fund_add"), typed, follow=True)
    assert stored(Fund.objects.get()) == {"2020-01-31": first, "2020-02-29": -first / 2}
    how = "as fractions" if unit else "in percent"
    assert f"Read 2 monthly returns {how}: 2 added." in response.text


def test_pasting_adds_and_corrects_and_can_be_undone(desk, staff, fund):
    before = stored(fund)
    desk.post(url("fund_change", fund.pk), {**DETAILS, "text": "2015-03-31 4\n2015-04-30 5"})
    assert stored(fund) == {**before, "2015-03-31": 0.04, "2015-04-30": 0.05}
    assert revision(fund) != fund.revision
    undo_imports(staff, [fund.pk])
    assert stored(fund) == before


def test_yields_and_prices(desk):
    text = "2020-01-14,4.25\n2020-01-15,4.5\n2020-01-16,4.75"
    desk.post(url("riskfreerate_add"), {**DETAILS, "text": text, "kind": "yield"})
    desk.post(url("fund_add"), {**DETAILS, "text": text, "kind": "price", "split_adjusted": "on"})
    assert stored(RiskFreeRate.objects.get())["2020-01-15"] == 0.045
    assert stored(Fund.objects.get())["2020-01-15"] == 4.5
    assert Fund.objects.get().split_adjusted


@pytest.mark.parametrize(
    "last_line",
    ["2015-06-30,NaN", "2015-06-30,-150", "2015-06-31,1", "2015-05-31,9", "2999-06-30,1"],
)
def test_a_bad_line_stores_neither_rows_nor_details(desk, fund, last_line):
    typed = {**DETAILS, "kind": "return", "text": f"2015-04-30,1\n2015-05-31,2\n{last_line}"}
    for page in (url("fund_add"), url("fund_change", fund.pk)):
        response = desk.post(page, typed)
        field = "answer_repeated" if last_line.startswith("2015-05") else "text"
        assert list(paste_of(response).errors) == [field]
        assert last_line in response.text
    assert list(Series.objects.values_list("name", "revision")) == [(fund.name, fund.revision)]


def test_a_question_is_answered_without_choosing_the_file_again(desk):
    file = SimpleUploadedFile("nav.csv", b"Date,Close\n03/04/2020,10\n04/04/2020,11\n")
    response = desk.post(url("fund_add"), {**DETAILS, "file": file})
    assert list(paste_of(response).errors) == ["answer_date_order"]
    assert not Series.objects.exists()
    desk.post(url("fund_add"), resent(response, answer_date_order="dmy"))
    assert stored(Fund.objects.get()) == {"2020-04-03": 10, "2020-04-04": 11}


def test_a_file_survives_bad_details_and_can_be_dropped(desk):
    file = SimpleUploadedFile("r.csv", b"Date,Return\n2020-01-31,1%\n2020-02-29,2%\n")
    response = desk.post(url("fund_add"), {"currency": "USD", "file": file})
    assert not Series.objects.exists()
    desk.post(url("fund_add"), resent(response))
    desk.post(url("fund_add"), resent(response, keep=""))
    assert [series.count for series in Fund.objects.all()] == [2, 0]


def test_of_several_columns_one_is_chosen(desk):
    text = "Date,A,B\n2020-01-31,1,-3\n2020-02-29,-2,4"
    response = desk.post(url("fund_add"), {**DETAILS, "text": text})
    assert list(paste_of(response).errors) == ["answer_series"]
    desk.post(url("fund_add"), resent(response, answer_series="1:B"))
    assert stored(Fund.objects.get()) == {"2020-01-31": -0.03, "2020-02-29": 0.04}


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff", b"no dates here"])
def test_an_unreadable_file(desk, content):
    response = desk.post(url("fund_add"), {**DETAILS, "file": SimpleUploadedFile("x.csv", content)})
    assert list(paste_of(response).errors) == ["file"]
    assert not Series.objects.exists()


def test_a_superuser_pastes_into_a_private_series(root_desk, user):
    private = make_series(user, "Theirs", [0.01, 0.02])
    root_desk.post(url("fund_change", private.pk), {**DETAILS, "text": "2015-03-31 3"})
    assert stored(private)["2015-03-31"] == 0.03


def test_prices_are_not_taken_for_the_returns_that_a_series_holds(desk, fund):
    text = "Date,Close\n2015-04-30,101.2\n2015-05-31,102.5\n2015-06-30,103.1"
    response = desk.post(url("fund_change", fund.pk), {**DETAILS, "text": text})
    assert "holds returns" in paste_of(response).errors["text"][0]
    assert revision(fund) == fund.revision


def test_a_new_exchange_rate_with_its_prices(desk):
    typed = {"base": "EUR", "currency": "USD", "text": "2020-01-14,1.11\n2020-01-15,1.12"}
    desk.post(url("exchangerate_add"), typed)
    assert stored(Series.objects.get(name="EUR/USD")) == {"2020-01-14": 1.11, "2020-01-15": 1.12}
