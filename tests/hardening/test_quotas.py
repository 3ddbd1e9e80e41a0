import pytest
from django.core.exceptions import ValidationError

from portfolios.access import Access
from portfolios.services import quotas
from portfolios.services.sharing import create_link, share_portfolio
from portfolios.services.tokens import create_token
from tests.factories import api_client, make_ledger


@pytest.fixture(autouse=True)
def room_for_one(monkeypatch):
    for quota in (quotas.SERIES, quotas.PORTFOLIOS, quotas.TOKENS, quotas.SHARES, quotas.LINKS):
        monkeypatch.setattr(quota, "most", 1)


@pytest.mark.parametrize(
    ("route", "more"), [("funds", {}), ("portfolios", {"kind": "ledger"})], ids=str
)
def test_a_full_account_can_edit_but_not_add(api, outsider, route, more):
    address = f"/api/v1/{route}/"
    first = api.post(address, {"name": "A", **more}).json()
    refused = api.post(address, {"name": "B", **more})
    assert refused.status_code == 400
    assert "An account can have 1 " in refused.text
    assert api.patch(f"{address}{first['id']}/", {"name": "C"}).status_code == 200
    assert api_client(outsider).post(address, {"name": "A", **more}).status_code == 201


@pytest.mark.parametrize(
    "text",
    [
        "Date,AAA Close,BBB Close\n2020-01-31,100,200\n2020-02-29,101,202\n2020-03-31,102,204",
        "Date,Type,Symbol,Units,Price\n2020-01-31,Buy,AAA,1,10\n2020-01-31,Buy,BBB,1,10",
    ],
    ids=["series", "transactions"],
)
def test_an_import_that_does_not_fit_stores_nothing(api, user, text):
    refused = api.post("/api/v1/imports/", {"text": text}, "multipart")
    assert refused.status_code == 400
    assert "can have 1 series" in refused.text
    assert (user.series.count(), user.portfolios.count()) == (0, 0)


def test_tokens_links_and_shares(user, outsider, staff):
    ledger = make_ledger(user)
    create_token(user, "A")
    create_link(ledger, "A")
    share_portfolio(ledger, "outsider", Access.VIEWER)
    with pytest.raises(ValidationError, match="1 API tokens"):
        create_token(user, "B")
    with pytest.raises(ValidationError, match="1 links"):
        create_link(ledger, "B")
    with pytest.raises(ValidationError, match="shared with 1 users"):
        share_portfolio(ledger, "staff", Access.VIEWER)
    assert share_portfolio(ledger, "outsider", Access.EDITOR)[0].can_edit
