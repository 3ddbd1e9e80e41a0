import numpy as np
import pytest
from pytest import approx

from tests.analytics.conftest import INDEX
from tests.factories import make_series

RETURNS = {"fund_return": 0.12, "benchmark_return": 0.10, "risk_free_rate": 0.02, "years": 3}
TYPED = {"fund_return": "12 %", "benchmark_return": "10,0", "risk_free_rate": "2", "years": 3}


def ask(api, status=200, **body):
    reply = api.post("/api/v1/calculator/", RETURNS | body)
    assert reply.status_code == status, reply.content
    return reply.json()


@pytest.mark.parametrize(
    ("fund", "benchmark", "rate", "beta", "expected", "alpha", "code"),
    [
        (18.2, 15.4, 2.1, 1.15, 17.395, 0.805, "good"),
        (8.7, 12.3, 1.8, 0.65, 8.625, 0.075, "in_line"),
        (5.2, 8.1, 1.5, 1.4, 10.74, -5.54, "underperforming"),
        (12, 10, 2, 1.5, 14, -2, "underperforming"),
    ],
)
def test_worked_cases(api, fund, benchmark, rate, beta, expected, alpha, code):
    result = ask(
        api,
        fund_return=fund / 100,
        benchmark_return=benchmark / 100,
        risk_free_rate=rate / 100,
        beta=beta,
    )
    assert result["expected_return"] == approx(expected / 100)
    assert result["alpha"] == result["jensen_alpha"] == approx(alpha / 100)
    assert result["assessment"]["code"] == code


def test_beating_the_benchmark_with_negative_alpha_is_explained(api):
    result = ask(api, beta=1.5)
    assert "beat the benchmark by 2.00 points" in result["assessment"]["explanation"]
    assert (result["actual_value"], result["expected_value"]) == approx((14049.28, 14815.44))
    assert ask(api, beta=0)["assessment"]["explanation"] is None


def test_beta_from_pasted_returns(api):
    result = ask(api, fund_returns=[0.03, -0.03, 0.06], benchmark_returns=[0.02, -0.02, 0.04])
    assert (result["beta"], result["alpha"], result["n"]) == (approx(1.5), approx(-0.02), 3)


def test_beta_from_a_stored_fund_covers_only_those_years(api, user, index):
    fund = make_series(user, "Shifts", INDEX * np.repeat([0.5, 2], 36))
    assert ask(api, fund=fund.pk, benchmark=index.pk)["beta"] == approx(2)
    longer = ask(api, fund=fund.pk, benchmark=index.pk, years=10)
    assert "period_not_filled" in [note["code"] for note in longer["notes"]]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "beta"),
        ({"beta": "NaN"}, "beta"),
        ({"beta": 1, "fund_returns": [0, 0, 0], "benchmark_returns": [0, 0, 1]}, "beta"),
        ({"beta": 1, "years": 2}, "years"),
        ({"beta": 1, "fund_return": -1.01}, "fund_return"),
        ({"fund_returns": [0, 0, 0]}, "benchmark_returns"),
        ({"fund_returns": [0, 0, 0], "benchmark_returns": [0, 0, 1, 1]}, "benchmark_returns"),
        ({"fund_returns": [0, -2, 0], "benchmark_returns": [0, 0, 1]}, "fund_returns"),
    ],
)
def test_it_says_what_it_needs(api, body, field):
    assert list(ask(api, 400, **body)) == [field]


def test_a_constant_benchmark_gives_no_beta(api):
    refusal = ask(api, 422, fund_returns=[0.01, 0.02, 0], benchmark_returns=[0.01] * 3)
    assert refusal["code"] == "constant_benchmark"


def test_the_page_shows_its_working(pages):
    text = pages.post("/calculator/", TYPED | {"beta": "1,5"}).text
    assert "2.00% + 1.500 × (10.00% − 2.00%) = <strong>14.000%" in text


def test_the_page_never_invents_a_beta(pages):
    reply = pages.post("/calculator/", TYPED)
    assert "result" not in reply.context
    assert reply.context["form"].errors["beta"][0].startswith("Give a beta")
    assert 'value="12 %"' in reply.text


@pytest.mark.parametrize(
    "pasted", ["3\n-4,5\n6 %", "3, -4.5, 6", "3.0,-4.5,6", "3;−4,5;6", "3%\t-4.5%\t6%"]
)
def test_returns_are_pasted_in_any_usual_way(pages, pasted):
    reply = pages.post(
        "/calculator/", TYPED | {"fund_returns": pasted, "benchmark_returns": "2 -3 4"}
    )
    assert reply.context["result"].beta == approx(1.5)


@pytest.mark.parametrize("pasted", ["3\n\n6\n1", "3\nnan\n6", "2024-01 3\n2024-02 1\n2024-03 2"])
def test_a_line_that_is_no_return_is_refused(pages, pasted):
    reply = pages.post(
        "/calculator/", TYPED | {"fund_returns": pasted, "benchmark_returns": "2 -3 4"}
    )
    assert list(reply.context["form"].errors) == ["fund_returns"]
