from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portfolios.models import Portfolio, Series
from tests.factories import make_portfolio, make_series
from tests.portfolios.pages.browsing import error_beside, submit, text, values

NEW = "/portfolios/new/"


@pytest.fixture
def funds(user, outsider):
    make_series(outsider, "Theirs", id=900)
    return make_series(user, "Stocks", symbol="STK"), make_series(None, "Bonds")


def holdings(*rows):
    typed = {
        f"holdings-{number}-{name}": value
        for number, row in enumerate(rows)
        for name, value in zip(("fund", "weight", "since"), row, strict=False)
    }
    return {"name": "Mix", **typed}


def stored():
    return list(Portfolio.objects.get().holdings.values_list("fund__name", "weight", "since"))


def test_a_portfolio_with_two_sets_of_weights(pages, user, funds):
    typed = holdings(("stk", "62,5 %"), ("Bonds", "37.5"), ("Bonds", "100", "2020-01-01"))
    response = submit(pages.get(NEW), typed | {"rebalance": "never", "benchmark": "Stocks"})
    portfolio = Portfolio.objects.get()
    assert response.url == f"/portfolios/{portfolio.pk}/"
    assert (portfolio.owner, portfolio.rebalance, portfolio.benchmark) == (user, "never", funds[0])
    assert stored() == [
        ("Stocks", 0.625, None),
        ("Bonds", 0.375, None),
        ("Bonds", 1, date(2020, 1, 1)),
    ]


@pytest.mark.parametrize(
    ("row", "field", "message"),
    [
        (("Bonds", "NaN"), "weight", "Enter a number"),
        (("Bonds", "-40"), "weight", "between 0% and 100%"),
        (("Bonds", ""), "weight", "Enter a weight"),
        (("", "40"), "fund", "Choose a fund"),
        (("Stocks", "40"), "fund", "listed twice"),
        (("900", "40"), "fund", "Nothing of that name or symbol was found."),
        (("Bonds", "40", "2020-02-30"), "since", "a date that exists"),
    ],
)
def test_a_bad_holding_stores_nothing(pages, funds, row, field, message):
    typed = holdings(("Stocks", "60"), ("", ""), row)
    page = submit(pages.get(NEW), typed)
    assert message in error_beside(page, f"holdings-2-{field}")
    assert typed.items() <= values(page).items()
    assert "Theirs" not in page.text
    assert not Portfolio.objects.exists()


def test_a_wrong_sum_is_told_and_changes_nothing(pages, user, funds):
    portfolio = make_portfolio(user, [(funds[0], 1)], "Old")
    typed = holdings(("Stocks", "60"), ("Bonds", "39.5"))
    page = submit(pages.get(f"/portfolios/{portfolio.pk}/edit/"), typed)
    assert "add up to 99.5%, not 100%" in text(page)
    assert (Portfolio.objects.get().name, stored()) == ("Old", [("Stocks", 1, None)])


def test_a_portfolio_needs_a_holding(pages):
    assert "Add at least one fund" in text(submit(pages.get(NEW), holdings()))
    assert not Portfolio.objects.exists()


def test_renaming_keeps_every_digit_and_the_right_twin(pages, user, funds):
    twin, since = make_series(user, "Bonds"), date(2019, 5, 1)
    portfolio = make_portfolio(user, [(twin, 1 / 3, since), (funds[1], 2 / 3, since)])
    submit(pages.get(f"/portfolios/{portfolio.pk}/edit/"), {"name": "Renamed"})
    assert Portfolio.objects.get().name == "Renamed"
    assert list(portfolio.holdings.values_list("fund", "weight", "since")) == [
        (twin.pk, 1 / 3, since),
        (funds[1].pk, 2 / 3, since),
    ]


def test_rows_are_added_and_removed_without_javascript(pages, funds):
    page = submit(pages.get(NEW), holdings(("Stocks", "1"), ("Bonds", "40")) | {"add": ""})
    page = submit(page, {"holdings-3-fund": "Stocks", "remove": "holdings-0"})
    assert "errorlist" not in page.text
    assert not Portfolio.objects.exists()
    submit(page, {"holdings-3-weight": "60"})
    assert stored() == [("Bonds", 0.4, None), ("Stocks", 0.6, None)]


def test_a_new_portfolio_can_start_with_a_fund(pages, funds):
    assert values(pages.get(f"{NEW}?fund={funds[0].pk}"))["holdings-0-fund"] == "Stocks"
    for unknown in ("900", "x", "9" * 30):
        assert pages.get(NEW, {"fund": unknown}).status_code == 404


def test_only_its_owner_edits_or_deletes_a_portfolio(pages, client, user, outsider, funds):
    portfolio = make_portfolio(user, [(funds[0], 1)])
    client.force_login(outsider)
    for action in ("edit", "delete"):
        assert client.get(f"/portfolios/{portfolio.pk}/{action}/").status_code == 404
        assert client.post(f"/portfolios/{portfolio.pk}/{action}/").status_code == 404
    submit(pages.get(f"/portfolios/{portfolio.pk}/delete/"))
    assert (Portfolio.objects.count(), Series.objects.count()) == (0, 3)


def test_queries_do_not_grow_with_the_holdings(pages, user):
    def queries(count):
        weights = [(make_series(user, f"Fund {count}.{n}"), 1 / count) for n in range(count)]
        address = f"/portfolios/{make_portfolio(user, weights).pk}/edit/"
        with CaptureQueriesContext(connection) as captured:
            page = pages.get(address)
            assert submit(page, {"holdings-0-weight": "1"}).status_code == 200
            assert submit(page).status_code == 302
        return len(captured)

    assert queries(2) == queries(25)
