import re

from portfolios.models import Benchmark
from tests.factories import make_portfolio, make_series, random_returns


def test_the_factsheet_prints_on_two_pages_at_most(signed_in_page, user):
    page = signed_in_page
    index = make_series(user, "Index", random_returns(130, 0), model=Benchmark)
    funds = [make_series(user, f"Fund {n}", random_returns(130, n + 1)) for n in range(20)]
    portfolio = make_portfolio(user, [(fund, 0.05) for fund in funds], benchmark=index)
    page.goto(f"/portfolios/{portfolio.pk}/factsheet/")
    page.evaluate("() => { print = () => document.querySelector('[data-drawn]').id = 'printed' }")
    page.get_by_role("button", name="Print").click()
    page.locator("#printed").wait_for()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) in (1, 2)
    page.emulate_media(media="print")
    assert page.locator("nav:visible, form:visible, button:visible").count() == 0
