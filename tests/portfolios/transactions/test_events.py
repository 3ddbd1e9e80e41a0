"""Exchanges, spin-offs, conversions, short sales, bonds and stray dates, by each way in."""

from decimal import Decimal

import pytest
from django.urls import reverse

from portfolios.models import Fund
from tests.factories import make_ledger, make_series, make_user
from tests.portfolios.admin.browsing import client_of, url
from tests.portfolios.pages.browsing import error_beside, submit, text, values

DAY = {"date": "2024-04-01"}


@pytest.fixture
def child(user):
    return make_series(user, "Offshoot", symbol="OFS")


@pytest.fixture
def page(pages, ledger):
    return pages.get(reverse("transactions", args=[ledger.pk]))


@pytest.fixture
def desk(db):
    return client_of(make_user("root", is_staff=True, is_superuser=True))


def enter(page, kind, **typed):
    return submit(page, {**DAY, "type": kind, **typed})


def editing(pages, one):
    return pages.get(reverse("transaction-edit", args=[one.portfolio_id, one.pk]))


def test_the_api_gives_back_each_event_and_put_clears_it(api, route, fund, child):
    both = {"fund": fund.pk, "to_fund": child.pk, "to_units": "2.5"}
    for given in [
        {"type": "exchange", **both, "units": "4", "amount": "30"},
        {"type": "spin_off", **both, "cost_share": "0.125"},
        {"type": "return_of_capital", "fund": fund.pk, "amount": "7"},
        {"type": "refund", "amount": "7"},
        {"type": "conversion", "amount": "100", "to_amount": "90", "to_currency": "EUR"},
        {"type": "sell", "fund": fund.pk, "units": "9", "price": "1", "short": True},
    ]:
        (stored,) = api.post(route, [DAY | given]).json()
        assert stored == stored | given
        one = f"{route}{stored['id']}/"
        assert api.put(one, stored).json() == stored
        assert api.patch(one, {"note": "x"}).json() == stored | {"note": "x"}
        fee = api.put(one, DAY | {"type": "fee", "amount": 1}).json()
        assert (fee["to_fund"], fee["to_currency"], fee["short"]) == (None, "", False)


@pytest.mark.usefixtures("unchanged")
def test_the_api_refuses_a_bad_event_by_field(api, route, fund, child, outsider):
    good = DAY | {"type": "spin_off", "fund": fund.pk, "to_fund": child.pk, "to_units": 1}
    for field, bad in {
        "to_fund": [None, fund.pk, make_series(outsider, "Theirs").pk, 10**30, {}],
        "to_units": [None, 0, -1, "x"],
        "cost_share": [20, -0.1],
        "to_amount": [1],
        "to_currency": ["EUR", "euros"],
        "short": [True, "perhaps", []],
    }.items():
        for value in bad:
            reply = api.post(route, good | {field: value})
            assert (reply.status_code, list(reply.json())) == (400, [field]), (field, value)
            assert api.post(route, [good | {field: value}]).json() == {"0": reply.json()}


def test_a_fund_that_was_only_received_is_found_and_in_use(api, pages, page, route, ledger, child):
    enter(page, "spin_off", fund="WLD", to_fund="OFS", to_units="1")
    for query in ({"fund": child.pk}, {"search": "ofs"}):
        assert [one["type"] for one in api.get(route, query).json()["results"]] == ["spin_off"]
    assert api.get("/api/v1/portfolios/", {"fund": child.pk}).json()["count"] == 1
    assert f'<option value="{child.pk}">Offshoot' in pages.get(page.wsgi_request.path).text
    asking = pages.get(reverse("series-delete", args=[child.pk]))
    assert "Take it out of these first: Ledger" in text(asking)
    assert api.delete(f"/api/v1/funds/{child.pk}/").status_code == 400


@pytest.mark.parametrize(
    ("kind", "typed", "said", "total"),
    [
        (
            "exchange",
            {"fund": "WLD", "units": "4", "to_fund": "OFS", "to_units": "6", "amount": "30"},
            "World, 4 units, for 6 units of Offshoot, plus 30.00 USD, fee 2.00 USD.",
            28,
        ),
        (
            "spin_off",
            {"fund": "WLD", "to_fund": "OFS", "to_units": "1", "cost_share": "12,5"},
            "World, giving 1 unit of Offshoot, with 12.5% of the cost",
            None,
        ),
        (
            "conversion",
            {"amount": "100", "to_amount": "90", "to_currency": "eur"},
            "100.00 USD into 90.00 EUR",
            102,
        ),
        ("return_of_capital", {"fund": "WLD", "amount": "7"}, "World, 7.00 USD", 5),
        ("refund", {"amount": "7"}, "Refund on 2024-04-01, 7.00 USD", 5),
        ("sell", {"fund": "WLD", "units": "9", "price": "10", "short": "on"}, "Short sale on", 88),
        ("transfer_in", {"fund": "WLD", "units": "3", "price": "10"}, "at a cost of 10.00", 32),
        ("transfer_out", {"fund": "WLD", "units": "3", "price": "10"}, "at a cost of 10.00", None),
    ],
)
def test_an_event_is_typed_listed_and_saved_again(
    pages, page, ledger, child, kind, typed, said, total
):
    after = pages.get(enter(page, kind, fee="2", **typed).url)
    assert said in text(after)
    assert after.context["rows"][0]["total"] == total
    before = list(ledger.transactions.values())
    assert submit(editing(pages, ledger.transactions.first())).status_code == 302
    assert list(ledger.transactions.values()) == before


def test_the_received_fund_is_created_only_when_asked(page, user):
    make_series(user, "Pence", currency="GBX")
    typed = {"fund": "Pence", "to_fund": "NEWCO", "to_units": "1"}
    offer = enter(page, "spin_off", **typed)
    assert "Create “NEWCO” as a private fund" in text(offer)
    too_much = enter(offer, "spin_off", **typed, create_to_fund="NEWCO", cost_share="120")
    assert "between 0% and 100%" in error_beside(too_much, "cost_share")
    same = typed | {"fund": "NEWCO"}
    asked = {"create_fund": "NEWCO", "create_to_fund": "NEWCO"}
    twice = enter(enter(page, "spin_off", **same), "spin_off", **same, **asked)
    assert "another fund" in error_beside(twice, "to_fund")
    assert user.series.count() == 1
    enter(offer, "spin_off", **typed, create_to_fund="NEWCO", cost_share="20")
    assert Fund.objects.get(symbol="NEWCO", currency="GBX").receipts.get().cost_share * 5 == 1


@pytest.mark.parametrize(
    ("typed", "stored", "shown"),
    [("98.5", "0.985", "98.50%"), ("0.02", "0.02", "2.00%"), ("300", "3", "300.00%")],
)
def test_a_bond_shows_its_quote_and_saving_keeps_its_price(
    api, route, pages, page, desk, user, typed, stored, shown
):
    bond = make_series(user, "Gilt", per_100=True)
    after = pages.get(enter(page, "buy", fund="Gilt", units="10000", price=typed).url)
    assert f"10,000 face value at {shown} in USD" in text(after)
    assert after.context["rows"][0]["total"] == Decimal(stored) * 10_000
    one = bond.transactions.get()
    assert values(editing(pages, one))["price"] == typed
    assert values(desk.get(url("transaction_change", one.pk)))["price"] == typed
    submit(editing(pages, one))
    assert api.patch(f"{route}{one.pk}/", {"note": "x"}).json()["price"] == stored
    assert bond.transactions.get().price == Decimal(stored)


def test_a_quote_that_could_be_read_as_one_twice_is_refused(api, route, user):
    bond = make_series(user, "Gilt", per_100=True)
    reply = api.post(route, DAY | {"type": "buy", "fund": bond.pk, "units": 1, "price": 400})
    assert "up to 300" in reply.json()["price"][0]


def test_the_admin_takes_an_event(desk, ledger, fund, child):
    given = DAY | {"portfolio": ledger.pk, "type": "spin_off", "fund": fund.pk, "to_units": "1,5"}
    refused = desk.post(url("transaction_add"), given)
    assert list(refused.context["adminform"].form.errors) == ["to_fund"]
    desk.post(url("transaction_add"), given | {"to_fund": child.pk, "cost_share": "20"})
    one = child.receipts.get()
    assert (one.to_units, one.cost_share) == (Decimal("1.5"), Decimal("0.2"))
    assert values(desk.get(url("transaction_change", one.pk)))["cost_share"] == "20"


def test_a_stray_date_is_stored_and_pointed_out(api, pages, page, desk, route, ledger):
    fee = {"type": "fee", "amount": "1"}
    reply = api.post(route, [fee | DAY, fee | {"date": "1924-04-01"}])
    usual, stray = reply.json()
    assert (reply.status_code, usual["notes"]) == (201, [])
    assert [note["code"] for note in stray["notes"]] == ["stray_date"]
    one = f"{route}{stray['id']}/"
    assert api.patch(one, {"date": "2004-04-01"}).json()["notes"]
    assert api.patch(one, DAY).json()["notes"] == []

    assert "mistyped" not in text(pages.get(submit(page, fee | DAY).url))
    after = pages.get(submit(page, fee | {"date": "1924-04-01"}).url)
    edit = reverse("transaction-edit", args=[ledger.pk, ledger.transactions.last().pk])
    assert f'mistyped? <a href="{edit}">' in after.text
    assert values(after)["date"] != "1924-04-01"
    given = fee | {"date": "1923-04-01", "portfolio": ledger.pk}
    after = desk.post(url("transaction_add"), given, follow=True)
    edit = url("transaction_change", ledger.transactions.last().pk)
    assert f'mistyped? <a href="{edit}">' in after.text


def test_how_a_fund_is_priced(api, pages, desk, user):
    given = {"name": "Cash", "fixed_price": 1, "per_100": True, "total_return": True}
    made = api.post("/api/v1/funds/", given).json()
    assert made == made | given | {"fixed_price": "1"}
    address = f"/api/v1/funds/{made['id']}/"
    for bad in (0, -1, "NaN", True, "1e300"):
        assert list(api.patch(address, {"fixed_price": bad}).json()) == ["fixed_price"]
    assert list(api.patch(address, {"price_only": True}).json()) == ["total_return"]
    assert api.post("/api/v1/benchmarks/", {"name": "I", "total_return": True}).json()[
        "total_return"
    ]

    form = pages.get(reverse("series-edit", args=[made["id"]]))
    assert "Choose one" in error_beside(submit(form, {"price_only": "on"}), "total_return")
    assert "above zero" in error_beside(submit(form, {"fixed_price": "0"}), "fixed_price")
    submit(form, {"fixed_price": "1,5"})
    heading = text(pages.get(reverse("series-data", args=[made["id"]])))
    assert "Closes include dividends Fixed at 1.5 USD Quoted per 100" in heading
    both = {"name": "Cash", "currency": "USD", "price_only": "on", "total_return": "on"}
    refused = desk.post(url("fund_change", made["id"]), both)
    assert list(refused.context["adminform"].form.errors) == ["total_return"]


def test_a_fund_traded_at_its_quotes_is_not_marked_per_100(api, user, child):
    """100 units at 98.5 would go on costing 9,850, and be worth 98.50."""
    ledger = make_ledger(user, ("2024-01-02", "buy", child, {"units": 100, "price": "98.5"}))
    address = f"/api/v1/funds/{child.pk}/"
    assert list(api.patch(address, {"per_100": True}).json()) == ["per_100"]
    ledger.transactions.update(units=10_000, price=Decimal("0.985"))
    assert api.patch(address, {"per_100": True}).status_code == 200
