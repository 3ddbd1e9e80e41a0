from django.utils import timezone
from django.utils.html import escape

from portfolios.domain.display import percent
from tests.analytics.conftest import INDEX
from tests.factories import make_ledger, make_portfolio, make_series


def sheet(pages, portfolio, **query):
    return pages.get(f"/portfolios/{portfolio.pk}/factsheet/", query).text


def test_it_shows_what_the_api_gives(api, pages, portfolio):
    def ask(report):
        return api.get(f"/api/v1/portfolios/{portfolio.pk}/{report}/?period=3y").json()

    text, report = sheet(pages, portfolio, period="3y"), ask("analysis")
    assert f"Factsheet of {timezone.localdate():%-d %b %Y}" in text
    assert escape(report["verdict"]["message"]) in text
    assert percent(report["alpha"], 2, signed=True) in text
    assert "36 monthly returns" in text and "60.0%" in text and "doubtful" not in text
    for year in ask("calendar")["years"]:
        assert percent(year["own_return"], signed=True) in text


def test_a_flaw_is_named_and_no_figure_stands_out(pages, user, index):
    bare = make_portfolio(user, [(make_series(user, "Bare", INDEX + 0.01), 1)], benchmark=index)
    text = sheet(pages, bare)
    assert "No risk-free rate is chosen" in text and "Grade" not in text
    assert 'class="factsheet doubtful"' in text and 'class="figures doubtful"' in text


def test_without_a_benchmark_it_shows_the_rest(pages, user):
    text = sheet(pages, make_portfolio(user, [(make_series(user, "Alone", [0.01] * 24), 1)]))
    assert "There is no verdict yet" in text and 'id="alpha"' not in text
    assert all(part in text for part in ("+27.0%", "+12.7%", "Calendar years", "100.0%"))


def test_a_ledger_without_prices_has_holdings_but_no_returns(pages, user):
    bought = ("2020-03-02", "buy", make_series(user, "Unpriced"), {"units": 10, "price": 5})
    text = sheet(pages, make_ledger(user, bought))
    assert "Not reliable" in text and "Unpriced" in text and "Calendar years" not in text
    assert text.count("No benchmark is chosen") == 1
