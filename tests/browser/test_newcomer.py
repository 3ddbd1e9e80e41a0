from playwright.sync_api import expect

from portfolios.models import Benchmark, RiskFreeRate
from tests.factories import make_series, random_returns

# What a chart and the page look like at the moment of printing.
WATCH = """() => addEventListener("beforeprint", () => {
  const chart = document.querySelector("#history .chart");
  window.printed = [chart.querySelector("svg").width.baseVal.value, chart._fullLayout.font.color];
})"""


def test_a_benchmark_and_a_rate_are_a_click_away_and_the_page_prints(signed_in_page, user):
    page = signed_in_page
    fund = make_series(user, "Growth", random_returns(60, 1))
    make_series(None, "Index", random_returns(60, 2), model=Benchmark)
    make_series(None, "Bill", [0.001] * 60, model=RiskFreeRate)
    page.emulate_media(color_scheme="dark")

    page.goto(fund.get_absolute_url())
    page.get_by_role("button", name="Measure against Index").click()
    page.get_by_role("button", name="Use Bill").click()
    expect(page.get_by_text("Benchmark: Index. Risk-free rate: Bill.")).to_be_visible()
    user.refresh_from_db()
    assert (user.benchmark.name, user.risk_free.name) == ("Index", "Bill")

    page.locator("#history .chart[data-drawn]").wait_for()
    page.evaluate(WATCH)
    page.pdf()
    width, ink = page.evaluate("printed")
    assert width == 700
    assert ink.replace(" ", "").startswith(("rgb(89,100,118", "rgba(89,100,118"))
