import pytest

from portfolios.models import Transaction
from tests.factories import make_ledger, make_series, make_user
from tests.portfolios.admin.browsing import client_of, cost, url


@pytest.fixture
def desk(db):
    return client_of(make_user("root", is_staff=True, is_superuser=True))


def form(ledger, fund, **fields):
    sale = {"date": "2024-04-01", "type": "sell", "units": "1,5", "price": "100"}
    return {"portfolio": ledger.pk, "fund": fund.pk, **sale, **fields}


def errors(reply):
    return reply.context["adminform"].form.errors


def test_adding_and_changing(desk, ledger, fund, buy, user):
    add, change = url("transaction_add"), url("transaction_change", buy.pk)
    assert "with only 4 held" in errors(desk.post(add, form(ledger, fund, units=5)))["units"][0]
    assert list(errors(desk.post(add, form(ledger, fund, price="")))) == ["price"]
    given = form(ledger, make_series(user, "Private"), type="buy", external_id="A")
    assert desk.post(add, given).status_code == 302
    assert list(errors(desk.post(add, given))) == ["external_id"]
    assert ledger.transactions.count() == 3
    earlier = form(ledger, fund, type="buy", date="2024-01-02")
    assert "with only 1.5 held" in errors(desk.post(change, earlier))["units"][0]
    desk.post(change, earlier | {"units": 7})
    assert ledger.transactions.get(pk=buy.pk).units == 7


def test_deleting_from_several_ledgers_is_all_or_nothing(desk, user, buy, sale):
    fee = make_ledger(user, ("2024-01-02", "fee", None, {"amount": 1})).transactions.get()

    def delete(*doomed):
        action = {"action": "delete_selected", "_selected_action": [one.pk for one in doomed]}
        return desk.post(url("transaction_changelist"), action | {"post": "yes"})

    assert "with only 0 held" in desk.post(url("transaction_delete", buy.pk), {"post": "y"}).text
    assert "with only 0 held" in delete(fee, buy).text
    assert desk.get(url("transaction_delete", sale.pk)).status_code == 200
    assert Transaction.objects.count() == 3
    desk.post(url("transaction_delete", sale.pk), {"post": "yes"})
    delete(fee, buy)
    assert not Transaction.objects.exists()


@pytest.mark.usefixtures("unchanged")
def test_staff_reach_only_their_own(staff, ledger, fund, sale):
    desk = client_of(staff)
    assert list(errors(desk.post(url("transaction_add"), form(ledger, fund)))) == ["portfolio"]
    action = {"action": "delete_selected", "_selected_action": [sale.pk], "post": "yes"}
    desk.post(url("transaction_changelist"), action)
    assert desk.get(url("transaction_changelist")).context["cl"].result_count == 0


def test_a_ledger_is_added_without_weights(desk, user, fund):
    fields = {"owner": user.pk, "name": "A", "kind": "ledger", "currency": "USD"}
    fields |= {"rebalance": "never", "holdings-TOTAL_FORMS": 1, "holdings-INITIAL_FORMS": 0}
    weights = {"holdings-0-fund": fund.pk, "holdings-0-weight": 100}
    assert "not weights" in desk.post(url("portfolio_add"), fields | weights).text
    desk.post(url("portfolio_add"), fields | {"track_cash": "on"})
    ledger = user.portfolios.get(kind="ledger", track_cash=True)
    desk.post(url("portfolio_change", ledger.pk), {"name": "B", "currency": "EUR"})
    assert user.portfolios.filter(name="B", kind="ledger", track_cash=False).exists()


def test_pages_cost_the_same_for_a_long_ledger(desk, user, ledger, fund):
    long = make_ledger(user, *[("2024-01-02", "buy", fund, {"units": 1, "price": 1})] * 120)

    def queries(one):
        listed = f"{url('transaction_changelist')}?portfolio={one.pk}"
        assert desk.get(listed).context["cl"].result_count == one.transactions.count()
        return [len(cost(desk, page)[0]) for page in (listed, url("portfolio_change", one.pk))]

    assert queries(long) == queries(ledger)


def test_a_traded_fund_cannot_be_deleted(desk, ledger, fund):
    assert "while a portfolio uses it" in desk.post(url("fund_delete", fund.pk), {"post": "y"}).text
