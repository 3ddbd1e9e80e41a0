"""A shared portfolio's reports: the owner's figures, and nothing else of either party's."""

from datetime import date

from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.reports.dashboard import dashboard, findings_for
from portfolios.models import Benchmark, ExchangeRate, Portfolio, Series, Share, User
from tests.factories import make_portfolio, make_series, make_user, random_returns


def test_revoking_ends_a_cached_report_at_once(api, guest_api, lent):
    address = f"/api/v1/portfolios/{lent.portfolio}/"
    first = guest_api.get(f"{address}analysis/")
    assert first.data == api.get(f"{address}analysis/").data
    again = {"If-None-Match": first["ETag"]}
    assert guest_api.get(f"{address}analysis/", headers=again).status_code == 304
    assert api.delete(f"{address}shares/{lent.share}/").status_code == 204
    assert guest_api.get(f"{address}analysis/", headers=again).status_code == 404


def test_each_has_their_own_tax_rates(user, outsider, api, guest_api, lent):
    address = f"/api/v1/portfolios/{lent.portfolio}/tax/?income_yield=0.02"
    User.objects.filter(pk=user.pk).update(income_tax_rate=0.41, gains_tax_rate=0.21)
    assert api.get(address).data["income_tax_rate"] == 0.41
    assert guest_api.get(address).data["code"] == "no_tax_rates"
    User.objects.filter(pk=outsider.pk).update(income_tax_rate=0.1, gains_tax_rate=0.05)
    assert guest_api.get(address).data["income_tax_rate"] == 0.1
    assert api.get(address).data["income_tax_rate"] == 0.41


def test_each_ranks_their_own_benchmarks_beside_the_portfolios(
    user, outsider, api, guest_api, lent
):
    make_series(user, "Owner's", random_returns(48, 5), model=Benchmark)
    make_series(outsider, "Guest's", random_returns(48, 6), model=Benchmark)
    address = f"/api/v1/portfolios/{lent.portfolio}/benchmark-fit/"
    for client, own in ((guest_api, "Guest's"), (api, "Owner's"), (guest_api, "Guest's")):
        assert {one["name"] for one in client.get(address).data["benchmarks"]} == {
            "Lent index",
            own,
        }


def test_a_guests_benchmark_stays_out_of_the_owners_admin(user, outsider, pages, guest_api, lent):
    User.objects.filter(pk=user.pk).update(is_staff=True)
    own = make_series(outsider, "Guests index", random_returns(48, 6), model=Benchmark)
    for benchmark in (own.pk, lent.benchmark):
        address = f"/api/v1/portfolios/{lent.portfolio}/history/?benchmark={benchmark}"
        assert guest_api.get(address).status_code == 200
    listed = pages.get("/admin/analytics/storedhistory/").text
    assert "Lent index" in listed and "Guests index" not in listed


def test_only_the_exchange_rates_that_the_portfolio_needs_are_lent(user, api, guest_api, lent):
    for base in ("EUR", "JPY"):
        rates = 1 + random_returns(48, 7) / 10
        make_series(user, f"Private {base}", rates, kind="price", model=ExchangeRate, base=base)
    yen = make_series(None, "Yen index", random_returns(48, 8), model=Benchmark, currency="JPY")
    Series.objects.filter(pk=lent.catalog).update(currency="EUR")
    address = f"/api/v1/portfolios/{lent.portfolio}/"
    assert (
        guest_api.get(f"{address}analysis/").data["beta"]
        == api.get(f"{address}analysis/").data["beta"]
    )
    for report in ("analysis", "growth", "history"):
        assert api.get(f"{address}{report}/?benchmark={yen.pk}").status_code == 200
        refused = guest_api.get(f"{address}{report}/?benchmark={yen.pk}")
        assert refused.data["code"] == "missing_exchange_rate"
    fit = guest_api.get(f"{address}benchmark-fit/").data
    assert [one["name"] for one in fit["unusable"]] == ["Yen index"]


def test_a_guest_copies_only_what_they_could_build(outsider, guest_api, guest_pages, lent):
    address = f"/portfolios/{lent.portfolio}/what-if/"
    typed = f"{address}?method=custom&weight-{lent.fund}=40&weight-{lent.catalog}=60"
    assert "Your weights would mean moving 10.0%" in guest_pages.get(typed).text
    assert "Lent fund, Lent index, Lent bills" in guest_pages.post(typed, {"name": "Copy"}).text
    body = {"name": "Copy", "method": "custom", "weights": f"{lent.catalog}:1"}
    assert guest_api.post(f"/api/v1{address}", body).status_code == 400
    assert not outsider.portfolios.exists()
    saved = guest_api.post(
        f"/api/v1{address}", body | {"benchmark": lent.catalog, "risk_free_rate": 0}
    )
    assert (saved.status_code, saved.data["owner"]) == (201, "outsider")


def test_findings_ask_only_for_what_the_guest_can_do(user, outsider, guest_pages, lent):
    Portfolio.objects.update(reviewed_on=date(2020, 1, 1))
    Share.objects.filter(portfolio=lent.ledger).update(can_edit=False)
    findings = dashboard(outsider).findings
    assert [one.portfolio for one in findings if one.code == "review_due"] == [lent.portfolio]
    stale = {one.name: one for one in findings if one.code == "stale_data"}
    assert stale["Lent fund"].message.endswith("Only owner can update it.")
    assert stale["Catalog fund"].url == f"/series/{lent.catalog}/data/"
    assert guest_pages.get("/").text.count("Mark reviewed") == 1
    assert findings_for(user) and findings_for(outsider) == []


def test_queries_do_not_grow_with_portfolios_or_their_owners(outsider, guest_pages, lent):
    def count():
        for address in ("/", "/api/v1/portfolios/"):
            guest_pages.get(address)
        with CaptureQueriesContext(connection) as queries:
            for address in ("/", "/api/v1/portfolios/"):
                guest_pages.get(address)
        return len(queries)

    few = count()
    for n in range(4):
        owner = make_user(f"other{n}")
        fund, index = (make_series(owner, name, random_returns(24, n)) for name in "AB")
        Share.objects.create(
            portfolio=make_portfolio(owner, [(fund, 1)], benchmark=index), user=outsider
        )
    assert count() == few
