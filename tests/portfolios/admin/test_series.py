import datetime

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from portfolios.models import (
    Benchmark,
    ExchangeRate,
    Fund,
    Observation,
    RiskFreeRate,
    Series,
    SiteDefaults,
)
from tests.factories import make_portfolio, make_series, weekdays
from tests.portfolios.admin.browsing import cost, revision, url

DETAILS = {"name": "New", "currency": "USD"}


@pytest.mark.parametrize(
    ("page", "role"),
    [("fund", "fund"), ("benchmark", "benchmark"), ("riskfreerate", "rate"), ("factor", "factor")],
)
def test_staff_add_to_the_shared_catalog(desk, staff, page, role):
    assert desk.get(url(f"{page}_add")).status_code == 200
    desk.post(url(f"{page}_add"), {**DETAILS, "owner": staff.pk})
    assert list(Series.objects.values_list("name", "role", "owner")) == [("New", role, None)]


def test_an_exchange_rate_is_named_after_its_pair(desk):
    refused = desk.post(url("exchangerate_add"), {"base": "usd", "currency": "USD"})
    assert "two different currencies" in refused.text
    desk.post(url("exchangerate_add"), {"base": "eur", "currency": "usd"})
    assert ExchangeRate.objects.get().name == "EUR/USD"


@pytest.mark.parametrize("typed", ["0.75", "0,75", "0.75 %"])
def test_the_expense_ratio_is_typed_in_percent(desk, fund, typed):
    before = revision(fund)
    desk.post(url("fund_change", fund.pk), {**DETAILS, "expense_ratio": typed})
    assert Fund.objects.get().expense_ratio == 0.0075
    assert revision(fund) != before
    assert 'value="0.75"' in desk.get(url("fund_change", fund.pk)).text


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("expense_ratio", "NaN"),
        ("expense_ratio", "75"),
        ("isin", "US9229083633"),
        ("currency", "$"),
        ("benchmark", "abc"),
        ("benchmark", "9" * 30),
        ("name", ""),
    ],
)
def test_bad_details_get_an_error_beside_the_field(desk, field, typed):
    response = desk.post(url("fund_add"), {**DETAILS, field: typed})
    assert list(response.context["adminform"].form.errors) == [field]
    assert not Series.objects.exists()


def test_ownership_cannot_be_edited(root_desk, user, outsider):
    private = make_series(user, "Mine")
    root_desk.post(url("fund_change", private.pk), {**DETAILS, "owner": outsider.pk})
    assert list(Fund.objects.values_list("name", "owner")) == [("New", user.pk)]


def test_search_and_filters(desk, staff):
    last_month = timezone.localdate().replace(day=1) - datetime.timedelta(1)
    make_series(None, "Current", [0.01], dates=[last_month], frequency="monthly", symbol="CUR")
    gappy = {"dates": ["2015-01-31", "2015-04-30"], "frequency": "monthly"}
    make_series(None, "Gappy", [0.01, 0.02], **gappy, category="Bonds", currency="EUR")
    make_series(None, "Daily", [5, 6], kind="price", dates=weekdays(2), simulated=True)
    make_series(staff, "Empty")
    for query, names in {
        "q=cur": ["Current"],
        "category=Bonds": ["Gappy"],
        "currency=EUR": ["Gappy"],
        "frequency__exact=daily": ["Daily"],
        "sharing=private": ["Empty"],
        "sharing=shared": ["Current", "Daily", "Gappy"],
        "gaps=yes": ["Gappy"],
        "data=behind": ["Daily", "Gappy"],
        "data=current": ["Current"],
        "data=none": ["Empty"],
        "simulated__exact=1": ["Daily"],
    }.items():
        listed = desk.get(f"{url('fund_changelist')}?{query}").context["cl"].result_list
        assert [series.name for series in listed] == names, query
    text = desk.get(f"{url('fund_changelist')}?gaps=yes").text
    assert "2015-01-31 to 2015-04-30" in text
    assert '<b class="caution">2</b>' in text


def test_the_list_takes_no_more_queries_for_more_series(root_desk, user, fund):
    few, _ = cost(root_desk, url("fund_changelist"))
    for number in range(10):
        make_series(user, f"Fund {number}", [0.01, 0.02], benchmark=fund)
    many, _ = cost(root_desk, url("fund_changelist"))
    assert len(many) == len(few)


def test_ten_thousand_rows_cost_no_more_than_two_hundred(desk):
    short, long = (
        make_series(None, "Daily", np.full(n, 5.0), kind="price", dates=weekdays(n, "1980-01-01"))
        for n in (200, 10_000)
    )
    for page in ("change", "rows", "add_row", "delete", "delete_rows"):
        query = "?all=1" if page == "delete_rows" else ""
        (few, small), (many, large) = (
            cost(desk, url(f"fund_{page}", series.pk) + query) for series in (short, long)
        )
        assert len(many) == len(few), page
        assert large < small + 100, page
        assert not any(Observation._meta.db_table in sql for sql in many), page

    with CaptureQueriesContext(connection) as queries:
        desk.post(url("fund_delete", long.pk), {"post": "yes"})
    touching = [q["sql"] for q in queries if Observation._meta.db_table in q["sql"]]
    assert [sql.split()[0] for sql in touching] == ["DELETE"]
    assert Observation.objects.count() == 200


@pytest.mark.parametrize("use", ["holding", "benchmark"])
def test_a_series_in_use_is_not_deleted_and_its_user_not_named(desk, user, fund, use):
    spare = make_series(None, "Spare")
    uses = {"weights": [(fund, 1)]} if use == "holding" else {"weights": [], "benchmark": fund}
    make_portfolio(user, name="Secret plan", **uses)
    both = {"action": "delete_selected", "_selected_action": [fund.pk, spare.pk], "post": "yes"}
    for response in (
        desk.post(url("fund_delete", fund.pk), {"post": "yes"}),
        desk.post(url("fund_changelist"), both),
    ):
        assert "Global Equity cannot be deleted while a portfolio uses it." in response.text
        assert "Secret plan" not in response.text
    assert Fund.objects.count() == 2


def test_unused_series_are_deleted_in_bulk(desk, fund):
    SiteDefaults(benchmark=fund).save()
    chosen = {"action": "delete_selected", "_selected_action": [fund.pk]}
    question = desk.post(url("fund_changelist"), chosen).text
    assert "with its 3 rows" in question
    assert "default benchmark, which is Global Equity" in question
    desk.post(url("fund_changelist"), {**chosen, "post": "yes"})
    assert not Series.objects.exists()


def test_links_to_the_site_and_the_import_page(root_desk, user, fund):
    assert "/import/?shared=1&amp;next=" in root_desk.get(url("fund_changelist")).text
    text = root_desk.get(url("fund_change", fund.pk)).text
    assert f"/import/?series={fund.pk}&amp;next=" in text
    assert f'href="{fund.get_absolute_url()}"' in text
    others = make_series(user, "Theirs")
    assert "View on site" not in root_desk.get(url("fund_change", others.pk)).text


def test_site_defaults_are_one_page(desk, staff):
    index = make_series(None, "Index", model=Benchmark)
    bill = make_series(None, "Bill", model=RiskFreeRate)
    page = desk.get(url("sitedefaults_changelist")).url
    assert desk.get(page).status_code == 200
    own = make_series(staff, "Own")
    refused = desk.post(page, {"benchmark": own.pk, "risk_free": index.pk})
    assert set(refused.context["adminform"].form.errors) == {"benchmark", "risk_free"}
    desk.post(page, {"benchmark": index.pk})
    desk.post(page, {"benchmark": index.pk, "risk_free": bill.pk})
    assert list(SiteDefaults.objects.values_list("benchmark", "risk_free")) == [(index.pk, bill.pk)]
    assert desk.get(url("sitedefaults_add")).status_code == 403
    assert desk.get(url("sitedefaults_delete", 1)).status_code == 403
