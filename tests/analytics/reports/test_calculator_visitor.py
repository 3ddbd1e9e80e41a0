"""The calculator with nothing but pasted returns, and without an account."""

import pytest
from pytest import approx

from tests.analytics.conftest import INDEX
from tests.factories import make_series

pytestmark = pytest.mark.django_db

# Two years, in which they grow to 1.0094^12 and 1.0098^12.
PASTED = {"fund_returns": [0.03, -0.02] * 12, "benchmark_returns": [0.02, -0.01] * 12}


def ask(client, status=200, **body):
    reply = client.post("/api/v1/calculator/", PASTED | body, "application/json")
    assert reply.status_code == status, reply.content
    return reply.json()


def codes(result):
    return {note["code"] for note in result["notes"]} - {"short_sample"}


def test_pasted_returns_need_nothing_else(client):
    result = ask(client)
    assert result["alpha"] == approx(1.0094**6 - 1 - 5 / 3 * (1.0098**6 - 1))
    assert (result["span"], result["actual_value"]) == approx((2, 10_000 * 1.0094**12))
    assert codes(result) == {"no_risk_free", "assumed_frequency"}
    assert "raise alpha by 0.67 points" in result["notes"][0]["message"]
    assert result["assessment"]["provisional"]

    told = ask(client, risk_free_rate=0.01, frequency="monthly")
    assert told["alpha"] - result["alpha"] == approx(0.01 * 2 / 3)
    assert not codes(told) and not told["assessment"]["provisional"]
    assert ask(client, frequency="quarterly")["fund_return"] == approx(1.0094**2 - 1)


def test_a_noisy_alpha_is_put_down_to_luck(client):
    noisy = [*[0.06, 0.01] * 6, *[0, -0.03] * 6]
    result = ask(client, fund_returns=noisy)
    assert result["alpha_ci"][0] < 0 < result["alpha"] < result["alpha_ci"][1]
    assert "luck could explain" in result["assessment"]["summary"]


@pytest.mark.parametrize(
    ("returns", "code"), [([0.01, 0.05, -0.02], "short_period"), ([3e-4, 0] * 9, "tiny_returns")]
)
def test_doubtful_returns_are_provisional(client, returns, code):
    result = ask(client, fund_returns=returns, benchmark_returns=returns, risk_free_rate=0)
    assert code in codes(result) and result["assessment"]["provisional"]


@pytest.mark.parametrize("returns", [[1, 1.02, 1.01], [0.01, -0.01] * 700])
def test_prices_and_days_are_not_taken_for_months(client, returns):
    refusal = ask(client, 422, fund_returns=returns, benchmark_returns=returns)
    assert refusal["code"] == "implausible_returns"


def test_one_typed_return_needs_the_other(client):
    assert list(ask(client, 400, fund_return=0.1)) == ["benchmark_return"]


def test_the_page_says_what_it_assumed_and_gives_no_grade(client):
    assert 'href="/calculator/"' in client.get("/accounts/login/").text
    text = client.post(
        "/calculator/", {"fund_returns": "3 -1 " * 12, "benchmark_returns": "2 -2 " * 12}
    ).text
    assert "0% is assumed" in text and "taken for 24 months" in text
    assert "figures doubtful" in text and "Exceptional" not in text


def test_a_visitor_reaches_nothing_stored(client, django_assert_num_queries):
    shared = make_series(None, "Catalog fund", INDEX)
    typed = {"fund_return": 1, "benchmark_return": 1, "risk_free_rate": 0}
    with django_assert_num_queries(0):
        page = client.post("/calculator/", typed | {"fund": "Catalog", "benchmark": shared.pk})
        replies = [ask(client, 401, fund=pk, benchmark=pk) for pk in (shared.pk, 999_999)]
    assert "data-picker" not in page.text and "Catalog" not in page.text
    assert replies[0] == replies[1]


def test_only_a_visitor_is_held_to_a_small_body(client, api):
    many = dict.fromkeys(PASTED, [0.0001, -0.0001] * 5000) | {"frequency": "daily"}
    assert "128 KB" in ask(client, 413, **many)["detail"]
    assert client.post("/calculator/", {"fund_returns": "1\n" * 70_000}).status_code == 413
    assert api.post("/api/v1/calculator/", many).status_code == 200
