from playwright.sync_api import expect

from portfolios.models import Transaction
from tests.factories import make_ledger, make_series


def test_quick_entry_shows_what_the_type_takes(signed_in_page, user):
    page = signed_in_page
    make_series(user, "UK index", currency="GBX")
    page.goto("/portfolios/new/")
    page.get_by_role("link", name="Real transactions").click()
    page.get_by_label("Track cash").wait_for()
    page.fill("#id_name", "Broker")
    page.get_by_role("button", name="Create portfolio").click()

    page.select_option("#id_type", "dividend")
    page.get_by_label("Amount, USD").fill("5")
    page.select_option("#id_type", "buy")
    expect(page.locator("#id_amount")).to_be_hidden()
    page.fill("#id_fund", "UK index")
    page.fill("#id_units", "1000")
    page.get_by_label("Price, pence (GBX)").fill("243.08")
    page.keyboard.press("Enter")
    page.get_by_role("cell", name="243,080.00 GBX").wait_for()
    assert Transaction.objects.get().amount is None

    page.get_by_label("Select all on this page").check()
    page.get_by_role("button", name="Delete selected").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_text("No transactions yet").wait_for()


def test_the_form_follows_an_event_and_a_bond(signed_in_page, user):
    page = signed_in_page
    make_series(user, "Gilt", per_100=True)
    page.goto(f"/portfolios/{make_ledger(user).pk}/transactions/")
    expect(page.locator("#id_to_fund")).to_be_hidden()
    page.fill("#id_fund", "Gilt")
    page.fill("#id_units", "1000")
    page.get_by_label("Price per 100").fill("98.5")
    page.keyboard.press("Enter")
    page.get_by_role("cell", name="985.00 USD").wait_for()

    page.select_option("#id_type", "sell")
    page.get_by_label("Short sale").check()
    page.select_option("#id_type", "exchange")
    page.get_by_label("Fund given up").fill("Gilt")
    page.get_by_label("Fund received").fill("NEWCO")
    page.fill("#id_units", "1000")
    page.get_by_label("Units received").fill("20")
    page.keyboard.press("Enter")
    page.get_by_label("Create “NEWCO”").check()
    page.get_by_role("button", name="Add", exact=True).click()
    page.get_by_text("Received 20 units of NEWCO").wait_for()
