import pytest

from portfolios.models import Portfolio
from tests.factories import make_portfolio, make_series
from tests.portfolios.admin.browsing import cost, revision, url


def form(*lines, existing=(), **fields):
    data = {"name": "Mix", "currency": "USD", "rebalance": "monthly", **fields}
    data |= {"holdings-TOTAL_FORMS": len(lines) + 1, "holdings-INITIAL_FORMS": len(existing)}
    data |= {f"holdings-{i}-id": holding.pk for i, holding in enumerate(existing)}
    for i, line in enumerate(lines):
        names = ("fund", "weight", "since", "DELETE")
        data |= {f"holdings-{i}-{name}": value for name, value in zip(names, line, strict=False)}
    return data


def weights(portfolio):
    return list(portfolio.holdings.values_list("fund__name", "weight"))


def holdings_of(response):
    return response.context["inline_admin_formsets"][0].formset


@pytest.fixture
def bonds(db):
    return make_series(None, "Bonds")


def test_staff_build_their_own_portfolio_in_percent(desk, staff, user, fund, bonds):
    lines = [(fund.pk, "62,5"), (bonds.pk, "37.5%"), (bonds.pk, "100", "2020-01-01")]
    desk.post(url("portfolio_add"), form(*lines, owner=user.pk))
    portfolio = Portfolio.objects.get()
    assert portfolio.owner == staff
    assert weights(portfolio) == [("Global Equity", 0.625), ("Bonds", 0.375), ("Bonds", 1)]


def test_a_superuser_builds_one_from_what_its_owner_may_use(root_desk, root, user):
    theirs, own = make_series(user, "Theirs"), make_series(root, "Own")
    refused = root_desk.post(url("portfolio_add"), form((own.pk, "100"), owner=user.pk))
    assert holdings_of(refused).errors[0] == {"fund": ["There is no such series."]}
    refused = root_desk.post(url("portfolio_add"), form(owner="nobody"))
    assert list(refused.context["adminform"].form.errors) == ["owner"]
    root_desk.post(url("portfolio_add"), form((theirs.pk, "100"), owner=user.pk))
    assert weights(user.portfolios.get()) == [("Theirs", 1)]


def test_swapping_and_removing_holdings_changes_the_revision(desk, staff, fund, bonds):
    portfolio = make_portfolio(staff, [(fund, 0.6), (bonds, 0.4)])
    page, first = url("portfolio_change", portfolio.pk), list(portfolio.holdings.all())
    assert 'value="60"' in desk.get(page).text
    swapped = form((bonds.pk, "60"), (fund.pk, "40"), existing=first)
    desk.post(page, swapped)
    assert weights(portfolio) == [("Bonds", 0.6), ("Global Equity", 0.4)]
    assert revision(portfolio) != portfolio.revision
    assert "changed elsewhere" in desk.post(page, swapped).text
    lines = [(bonds.pk, "100"), (fund.pk, "40", "", "on")]
    desk.post(page, form(*lines, existing=portfolio.holdings.all()))
    assert weights(portfolio) == [("Bonds", 1)]


def test_bad_weights_store_nothing(desk, user, fund, bonds):
    private = make_series(user, "Secret")
    for second, message in [
        ((bonds.pk, "39"), "add up to 99%, not 100%"),
        ((bonds.pk, "NaN"), "Enter a number"),
        ((bonds.pk, "140"), "between 0% and 100%"),
        ((bonds.pk, "40", "2020-02-30"), "a date that exists"),
        ((fund.pk, "40"), "listed twice"),
        (("", "40"), "is required"),
        ((private.pk, "40"), "There is no such series."),
        ((99999, "40"), "There is no such series."),
    ]:
        text = desk.post(url("portfolio_add"), form((fund.pk, "60"), second)).text
        assert message in text
        assert "Secret" not in text
    assert not Portfolio.objects.exists()


def test_queries_grow_with_neither_holdings_nor_portfolios(root_desk, user, fund):
    small = make_portfolio(user, [(fund, 1)], benchmark=fund)
    listed, _ = cost(root_desk, url("portfolio_changelist"))
    funds = [make_series(user, f"Fund {number}") for number in range(8)]
    large = make_portfolio(user, [(one, 0.125) for one in funds], benchmark=fund)
    few, many = (cost(root_desk, url("portfolio_change", one.pk))[0] for one in (small, large))
    assert len(many) == len(few)
    assert len(cost(root_desk, url("portfolio_changelist"))[0]) == len(listed)
