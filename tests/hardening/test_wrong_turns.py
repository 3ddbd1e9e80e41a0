from django.urls import reverse

from portfolios.models import Fund
from portfolios.services import quotas
from tests.portfolios.admin.browsing import client_of
from tests.portfolios.admin.test_portfolios import form


def test_an_unknown_api_address_answers_in_json(api):
    reply = api.get("/api/v1/funds/null/")
    assert (reply.status_code, list(reply.json())) == (404, ["detail"])


def test_a_missing_slash_does_not_turn_a_write_into_a_read(api):
    reply = api.post("/api/v1/funds", {"name": "Fund"})
    assert (reply.status_code, reply["Location"]) == (308, "/api/v1/funds/")


def test_the_admin_names_a_quota(staff, monkeypatch):
    monkeypatch.setattr(quotas.PORTFOLIOS, "most", 0)
    line = Fund.objects.create(name="Shared").pk, "100"
    reply = client_of(staff).post(
        reverse("admin:portfolios_portfolio_add"), form(line), follow=True
    )
    assert "An account can have 0 portfolios" in reply.text
    assert not staff.portfolios.exists()
