from portfolios.models import Benchmark
from tests.browser.test_accessibility import serious_violations
from tests.factories import make_series


def test_making_a_blend(signed_in_page, user):
    page = signed_in_page
    make_series(user, "Stocks", [0.10, -0.05, 0.02], model=Benchmark)
    make_series(user, "Bonds", [0.01, 0.02, -0.01], model=Benchmark)
    page.goto("/market-data/")
    page.get_by_role("link", name="New blend").click()
    page.fill("[name=name]", "Sixty forty")
    page.get_by_role("button", name="Add a row").click()
    for line, name, weight in ((0, "Stocks", "60"), (3, "Bonds", "40")):
        page.fill(f"[name=parts-{line}-series]", name)
        page.fill(f"[name=parts-{line}-weight]", weight)
    page.get_by_text("Total: 100%").wait_for()
    assert serious_violations(page) == []
    page.get_by_role("button", name="Create blend").click()
    page.get_by_text("6.4000%").wait_for()
