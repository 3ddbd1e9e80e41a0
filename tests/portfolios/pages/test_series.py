import pytest

from portfolios.models import Benchmark, RiskFreeRate, Series, SiteDefaults
from tests.factories import make_portfolio, make_series
from tests.portfolios.pages.browsing import error_beside, submit, text, values

CHANGING = ("edit", "delete", "data", "data/delete")


def test_a_new_fund_leads_to_its_data(pages, user):
    index = make_series(None, "Index", model=Benchmark)
    typed = {"name": "Mine", "expense_ratio": "0,35 %", "benchmark": "Index", "hedged": "on"}
    response = submit(pages.get("/series/new/fund/"), typed | {"currency": "GBp"})
    fund = Series.objects.get(name="Mine")
    assert response.url == f"/series/{fund.pk}/data/"
    assert (fund.role, fund.owner, fund.benchmark, fund.currency) == ("fund", user, index, "GBX")
    assert (fund.expense_ratio, fund.hedged) == (0.0035, True)


@pytest.mark.parametrize("role", ["benchmark", "rate", "factor"])
def test_other_roles_have_fewer_fields(pages, role):
    page = pages.get(f"/series/new/{role}/")
    assert "expense_ratio" not in values(page)
    submit(page, {"name": "New"})
    assert Series.objects.get().role == role


def test_an_exchange_rate_is_named_after_two_currencies(pages):
    page = submit(pages.get("/series/new/fx/"), {"base": "usd"})
    assert "two different currencies" in error_beside(page, "base")
    submit(page, {"base": "eur"})
    assert Series.objects.get().name == "EUR/USD"
    assert pages.get("/series/new/nonsense/").status_code == 404


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("name", ""),
        ("expense_ratio", "NaN"),
        ("expense_ratio", "35"),
        ("isin", "US9229083633"),
        ("currency", "$"),
        ("benchmark", "Theirs"),
    ],
)
def test_a_bad_fund_is_not_stored(pages, user, outsider, field, typed):
    make_series(outsider, "Theirs")
    page = submit(pages.get("/series/new/fund/"), {"name": "Mine", field: typed})
    assert error_beside(page, field)
    assert values(page)[field] == typed
    assert not user.series.exists()


def test_only_staff_add_to_the_catalog(pages, client, user, staff):
    pages.post("/series/new/fund/", {"name": "A", "currency": "USD", "shared": "on"})
    client.force_login(staff)
    submit(client.get("/series/new/fund/"), {"name": "B", "shared": "on"})
    submit(client.get("/series/new/fund/"), {"name": "C"})
    assert [series.owner for series in Series.objects.all()] == [user, None, staff]


def test_an_edit_leaves_the_rest_alone(pages, user):
    index = make_series(None, "Index", model=Benchmark)
    fund = make_series(user, "Old", [0.01, 0.02], expense_ratio=0.0007, benchmark=index)
    submit(pages.get(f"/series/{fund.pk}/edit/"), {"name": "<b>New</b>"})
    fund.refresh_from_db()
    assert (fund.expense_ratio, fund.benchmark, fund.count) == (0.0007, index, 2)
    assert "<h1>&lt;b&gt;New&lt;/b&gt;</h1>" in pages.get(f"/series/{fund.pk}/data/").text


def test_a_series_in_use_is_not_deleted(pages, user):
    fund = make_series(user, "Held", [0.01])
    portfolio = make_portfolio(user, [(fund, 1)], "Pension")
    address = f"/series/{fund.pk}/delete/"
    assert "Take it out of these first: Pension" in text(pages.get(address))
    assert pages.post(address).status_code == 409
    portfolio.delete()
    assert submit(pages.get(address)).url == "/funds/"
    assert not Series.objects.exists()


def test_staff_are_not_told_whose_portfolio_uses_a_series(client, user, staff):
    fund = make_series(None, "Held")
    make_portfolio(user, [(fund, 1)], "Pension")
    client.force_login(staff)
    page = text(client.get(f"/series/{fund.pk}/delete/"))
    assert "is in use" in page
    assert "Pension" not in page


def test_what_is_not_yours_cannot_be_changed(pages, outsider):
    theirs, shared = make_series(outsider, "Theirs", [0.01]), make_series(None, "Shared", [0.01])
    for action in CHANGING:
        assert pages.get(f"/series/{theirs.pk}/{action}/").status_code == 404
        assert pages.post(f"/series/{theirs.pk}/{action}/").status_code == 404
        assert pages.post(f"/series/{shared.pk}/{action}/").status_code == 403
    assert [series.count for series in Series.objects.all()] == [1, 1]


def test_market_data_lists_what_is_visible_by_role(pages, user, outsider):
    SiteDefaults(benchmark=make_series(None, "World", [0.01, 0.02], model=Benchmark)).save()
    make_series(user, "Europe", model=Benchmark, simulated=True)
    make_series(user, "Bills", model=RiskFreeRate)
    make_series(outsider, "Secret", model=Benchmark)
    page = text(pages.get("/market-data/"))
    assert "World Shared Site default USD 2 monthly returns Jan 2015 to Feb 2015" in page
    assert "Europe Private Simulated" in page
    assert "Secret" not in page
    assert "Bills" not in page
    assert "Bills" in text(pages.get("/market-data/?role=rate"))
    assert "World" not in text(pages.get("/market-data/?q=eur"))
