import pytest

from portfolios.demo.catalog import add_demo
from portfolios.demo.sizes import CROWDED, DECAY, add_demo_sizes, add_demo_tax_rates
from portfolios.models import Fund
from tests.factories import api_client


def test_each_part_says_what_it_lacks_and_spares_the_others(pages, fund):
    address = f"/funds/{fund.pk}/costs/"
    page = pages.get(address).text
    assert all(need in page for need in ("No expense ratio", "your tax rate", "No assets"))
    pages.post("/settings/", {"currency": "USD", "income_tax_rate": "25", "gains_tax_rate": "0"})
    page = pages.get(address, {"income_yield": "2,5"}).text
    assert "Income is taxed at 25.0% and capital gains at 0.0%" in page
    assert "income_yield=0.025" in page
    assert "A yield lies between" in pages.get(address, {"income_yield": "70"}).text


@pytest.mark.parametrize("report", ["fees", "tax", "alpha-decay", "assets"])
def test_someone_elses_fund_does_not_exist(outsider, fund, report):
    assert api_client(outsider).get(f"/api/v1/funds/{fund.pk}/{report}/").status_code == 404


def test_the_demo_shows_every_part(api, pages, user):
    add_demo(user)
    add_demo_sizes()
    add_demo_tax_rates(user)
    crowded = Fund.objects.get(name=CROWDED)
    reply = api.get(f"/api/v1/funds/{crowded.pk}/alpha-decay/").json()
    assert reply["evidence"] == "falls"
    assert reply["decay_ci"][0] < DECAY < reply["decay_ci"][1]
    assert "Each doubling of assets" in pages.get(f"/funds/{crowded.pk}/costs/").text
    ledger = user.portfolios.get(name="Savings plan (simulated)")
    page = pages.get(f"/portfolios/{ledger.pk}/costs/").text
    assert "Against a benchmark taxed alike" in page
    assert "over 10 years" in page
    for table in ("fees/?table=years", "fees/?table=holdings", "tax/?"):
        assert api.get(f"/api/v1/portfolios/{ledger.pk}/{table}&format=csv").status_code == 200
