"""What the four reports have in common."""

import numpy as np
import pytest

from analytics.api.skill import REPORTS
from portfolios.models import Factor, Series
from tests.analytics.conftest import INDEX
from tests.factories import api_client, make_ledger, make_series, month_ends, random_returns

TABS = {
    "factor-analysis": "factors",
    "regimes": "regimes",
    "persistence": "persistence",
    "benchmark-fit": "fit",
}
pytestmark = pytest.mark.parametrize("report", REPORTS, ids=lambda report: report.name)


@pytest.fixture(autouse=True)
def factors(db):
    for seed, name in enumerate(["Mkt-RF", "SMB", "HML"], 1):
        make_series(None, name, random_returns(72, seed * 10), model=Factor, symbol=name)


def test_funds_allocations_and_ledgers(report, api, pages, user, outsider, fund, portfolio, index):
    level = 100 * np.cumprod(1 + INDEX + random_returns(72, 5, 0, 0.01))
    priced = make_series(user, "Priced", level, kind="price")
    bought = (month_ends(1)[0].item(), "buy", priced, {"units": 1, "price": f"{level[0]:.4f}"})
    ledger = make_ledger(user, bought, benchmark=index)
    Series.objects.update(name="<b>x</b></script>")
    for path in (f"funds/{fund.pk}", f"portfolios/{portfolio.pk}", f"portfolios/{ledger.pk}"):
        address = f"/api/v1/{path}/{report.name}/"
        reply, page = api.get(address), pages.get(f"/{path}/{TABS[report.name]}/?errors=ols")
        assert reply.json()["n"] >= 71
        assert page.context["report"].summary == reply.json()["summary"]
        assert "<b>x" not in page.text
    assert api.get(address, HTTP_IF_NONE_MATCH=reply["ETag"]).status_code == 304
    assert api_client(outsider).get(address).status_code == 404
    for table in report.tables:
        assert "," in api.get(address, {"table": table, "format": "csv"}).text.splitlines()[0]


def test_an_edit_changes_the_result(report, api, fund):
    address = f"/api/v1/funds/{fund.pk}/{report.name}/"
    before = api.get(address).json()
    edit = {"observations": [{"date": "2016-01-31", "value": 0.3}]}
    api.post(f"/api/v1/funds/{fund.pk}/returns/", edit)
    assert api.get(address).json()["summary"] != before["summary"]


def test_thin_or_constant_data_never_breaks_a_page(report, api, pages, user, fund, index):
    flat, empty = make_series(user, "Flat", [0.01] * 72), make_series(user, "Empty")
    for one, query, status in [
        (empty, {"benchmark": index.pk}, 422),
        (flat, {"benchmark": index.pk}, 200),
        (fund, {"benchmark": flat.pk}, 200),
        (fund, {"start": "2020-10-01"}, 422 if report.name == "factor-analysis" else 200),
    ]:
        assert api.get(f"/api/v1/funds/{one.pk}/{report.name}/", query).status_code == status
        assert pages.get(f"/funds/{one.pk}/{TABS[report.name]}/", query).status_code == 200
