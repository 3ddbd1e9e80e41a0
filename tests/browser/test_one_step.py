"""From a broker's file to the verdict, for a new account on an empty site."""

from threading import Thread

import pytest
from django.db import connections
from playwright.sync_api import expect

from config.runner import run_waiting
from portfolios.models import Transaction
from tests.stand_ins.sources import play
from tests.stand_ins.statement import FUNDS, statement

THREADS = []


def run_soon(pk):
    def run():
        run_waiting()
        connections.close_all()

    THREADS.append(thread := Thread(target=run))
    thread.start()


class Newcomer:
    """Counts every click, and choosing files as one."""

    def __init__(self, page):
        self.page, self.clicks = page, 0

    def click(self, name, within="body"):
        self.clicks += 1
        found = self.page.locator(within)
        found.get_by_role("button", name=name).or_(found.get_by_role("link", name=name)).click()

    def choose(self, **files):
        self.clicks += 1
        self.page.wait_for_load_state()  # so that its script sends them at once
        sent = [
            {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in files.items()
        ]
        self.page.set_input_files("[type=file]", sent)

    def fetch_for(self, text):
        self.choose(broker=text)
        self.click("Import", within=".confirm")
        self.click("Get prices and see the verdict")


@pytest.fixture
def newcomer(signed_in_page, played, settings):
    settings.JOB_ANNOUNCER = f"{__name__}.run_soon"
    expect.set_options(timeout=60_000)
    yield Newcomer(signed_in_page)
    expect.set_options(timeout=5_000)
    while THREADS:
        THREADS.pop().join()


def worth(market):
    """Fifty units of each are left."""
    listings = [market.listings[symbol] for _, symbol, *_ in FUNDS]
    return sum(50 * one.closes[-1] / market.per_euro(one.currency)[-1].round(5) for one in listings)


def expect_verdict(page):
    expect(page.locator("#summary")).to_contain_text("It earned")
    expect(page.locator("#beta")).to_be_visible()
    expect(page.locator("#mend")).to_have_count(0)


def test_a_verdict_and_a_total_in_five_clicks(newcomer, played):
    newcomer.fetch_for(statement(played.market))
    newcomer.click("Add these dividends")
    expect_verdict(newcomer.page)
    newcomer.click("Dashboard")
    expect(newcomer.page.locator("#total")).to_contain_text(f"{worth(played.market):,.0f}")
    assert newcomer.clicks == 5
    paying = Transaction.objects.filter(type="dividend").values_list("fund__symbol", flat=True)
    assert set(paying) == {"RHEI", "ACME"}


def test_three_unknown_symbols_and_a_source_down_are_mended_from_the_list(newcomer, played):
    page, market, text = newcomer.page, played.market, statement(played.market)
    unknown = {symbol: market.listings.pop(symbol) for symbol in ("WRLD.DE", "NORD.PA", "ZEPH")}
    market.listings["ZPHR"] = unknown["ZEPH"]
    play(played.server, market, down=["ecb"])

    newcomer.fetch_for(text)
    expect(page.locator("#mend")).to_contain_text("3 funds have none")
    expect(page.get_by_text("The ECB could not be reached.")).to_have_count(1)
    assert newcomer.clicks == 3

    play(played.server, market)
    page.locator("#mend a[href$='/prices/']").first.click()
    newcomer.choose(WRLD=unknown["WRLD.DE"].csv(), download=unknown["NORD.PA"].csv())
    newcomer.click("Import 2 files")
    expect(page.locator(".lead")).to_have_text("1 fund lacks prices.")
    page.get_by_label("Zephyr Software").fill("ZPHR")
    newcomer.click("Fetch prices")
    newcomer.click("Not now")
    page.locator("#mend a[href$='/dividends/']").click()
    newcomer.click("Add these dividends")
    expect_verdict(page)
    newcomer.click("Dashboard")
    market.listings |= unknown
    expect(page.locator("#total")).to_contain_text(f"{worth(market):,.0f}")
