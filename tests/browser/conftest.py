import os
import shutil
from unittest import mock

import pytest
from playwright.sync_api import sync_playwright

from portfolios.demo.catalog import add_demo
from tests.factories import PASSWORD

# Playwright acts on what is visible, and would otherwise race each page's deferred scripts.
HIDDEN_UNTIL_READY = """
const unready = new CSSStyleSheet();
unready.replaceSync("html { visibility: hidden }");
document.adoptedStyleSheets = [unready];
addEventListener("DOMContentLoaded", () => (document.adoptedStyleSheets = []));
"""


@pytest.fixture
def browser(live_server):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed")
    # Playwright runs an event loop in this thread, which Django takes for async code.
    with mock.patch.dict(os.environ, DJANGO_ALLOW_ASYNC_UNSAFE="1"), sync_playwright() as driver:
        running = driver.chromium.launch(executable_path=chromium)
        yield running
        running.close()


@pytest.fixture
def page(browser, live_server):
    """A page that fails its test on a console error or a request to anywhere else."""
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    opened = browser.new_page(base_url=live_server.url)
    opened.set_default_timeout(60_000)
    opened.add_init_script(HIDDEN_UNTIL_READY)
    opened.route(lambda url: not url.startswith(live_server.url), refuse)
    opened.on("console", lambda line: line.type == "error" and faults.append(line.text))
    opened.on("pageerror", faults.append)
    yield opened
    assert faults == []


@pytest.fixture
def signed_in_page(page, user):
    page.goto("/accounts/login/")
    page.fill("[name=login]", user.username)
    page.fill("[name=password]", PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("heading", name="Your portfolios").wait_for()
    return page


@pytest.fixture
def demo_portfolios(signed_in_page, user):
    """The ids of an allocation and a ledger of the demo. Their owner is staff."""
    user.is_staff = True
    user.save()
    add_demo(user)
    return [user.portfolios.filter(kind=kind).first().pk for kind in ("allocation", "ledger")]
