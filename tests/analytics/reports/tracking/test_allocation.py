from datetime import date

from pytest import approx

from tests.analytics.reports.ledger.keeping import buy, codes, pay, rate, report, stock
from tests.analytics.reports.tracking.conftest import priced
from tests.factories import make_group, make_ledger, make_portfolio


def by_name(rows, figure="value"):
    return {one["name"]: one[figure] and float(one[figure]) for one in rows}


def test_each_division_of_a_group_adds_up_to_its_value(api, pages, user, saver):
    rate("GBP", "USD", {"2023-11-15": 2, "2024-02-09": 2})
    gilt = priced(user, "Gilt", [500] * 6, currency="GBX")
    lines = pay("2023-11-15", "deposit", 1400), buy("2023-11-15", gilt, 100, 500)
    group = make_group(user, [saver, make_ledger(user, *lines, name="ISA", track_cash=True)])
    for found in (report(api, group, "allocation"), api.get("/api/v1/total/allocation/").json()):
        assert by_name(found["holdings"]) == {"World": 2600, "Gilt": 1000, "Cash in USD": 400}
        assert by_name(found["categories"]) == {"Equity": 2600, "No category": 1000, "Cash": 400}
        assert by_name(found["currencies"], "weight") == approx({"USD": 0.75, "GBP": 0.25})
        assert by_name(found["accounts"], "weight") == approx({"Saver": 0.65, "ISA": 0.35})
    for tab in ("allocation", "value"):
        assert "<small>WLD" in pages.get(f"/portfolios/{group.pk}/{tab}/").text
    assert "65.0% of 4,000 USD" in pages.get("/total/allocation/").text


def test_a_holding_without_a_price_is_listed_without_a_weight(api, user, world):
    gift = "2023-11-15", "transfer_in", stock(user, name="Gift"), {"units": 1}
    found = report(api, make_ledger(user, gift, buy("2023-11-15", world, 1, 100)), "allocation")
    assert by_name(found["holdings"], "weight") == {"World": 1, "Gift": None}
    assert found["doubtful"] and "no_price" in codes(found)


def test_an_allocation_gives_the_weights_in_force_and_needs_no_data(api, user, world):
    new = stock(user, name="New")
    later = [(world, 0.25, date(2024, 1, 1)), (new, 0.75, date(2024, 1, 1))]
    mix = make_portfolio(user, [(world, 1), *later, (new, 1, date(2030, 1, 1))])
    found = report(api, mix, "allocation")
    assert by_name(found["holdings"], "weight") == {"New": 0.75, "World": 0.25}
    assert found["value"] is None
    past = report(api, mix, "allocation", end="2023-06-30")
    assert by_name(past["categories"], "weight") == {"Equity": 1}


def test_a_new_category_shows_at_once(api, saver, world):
    address = f"/api/v1/portfolios/{saver.pk}/allocation/?format=csv&table=categories"
    tag = api.get(address)["ETag"]
    world.category = "Stocks"
    world.save()
    assert b"Stocks,2600,1" in api.get(address, HTTP_IF_NONE_MATCH=tag).getvalue()
