import numpy as np
from playwright.sync_api import expect

from portfolios.models import Benchmark
from tests.factories import make_series, random_returns, weekdays

DAYS = weekdays(1050, "2019-12-31").tolist()
CLOSES = np.round(100 * np.cumprod(1 + random_returns(1050, 3, 0.0003, 0.01)), 2)


def test_from_a_brokers_file_to_the_alpha_history(signed_in_page, user, tmp_path):
    page = signed_in_page
    user.benchmark = make_series(None, "Index", CLOSES, kind="price", dates=DAYS, model=Benchmark)
    user.save()
    trades = [
        f"{DAYS[day]:%m/%d/%Y},{action},TRKR,{units},${CLOSES[day]},$0.00"
        for day, action, units in [(900, "Sell", 4), (300, "Buy", 2.5), (0, "Buy", 10)]
    ]
    statement, prices = tmp_path / "history.csv", tmp_path / "TRKR.csv"
    statement.write_text("\n".join(["Date,Action,Symbol,Quantity,Price,Fees & Comm", *trades]))
    prices.write_text("Date,Close\n" + "\n".join(map("{},{}".format, DAYS, CLOSES)))

    page.get_by_role("link", name="Import a file").click()
    page.wait_for_load_state()  # so that its script sends the file at once
    page.set_input_files("[type=file]", statement)
    page.click("#confirm")
    page.get_by_role("link", name="Use files of prices instead").click()
    page.wait_for_load_state()  # so that its script sends the file at once
    page.set_input_files("[type=file]", prices)
    page.click("#confirm")

    page.get_by_role("link", name="Dashboard").click()
    expect(page.get_by_text(f"Worth {8.5 * CLOSES[-1]:,.0f} USD")).to_be_visible()
    page.locator("tbody th a").first.click()
    expect(page.locator("#beta")).to_have_text("1.00")
    expect(page.locator("#alpha")).to_have_text("0.00%")
    chart = page.locator("#history .chart[data-drawn]")
    assert chart.evaluate("chart => chart.data.find(one => one.name == 'Beta').y") == [1] * 13


def test_from_a_list_of_holdings_to_an_allocation(signed_in_page, user, tmp_path):
    page, holdings = signed_in_page, tmp_path / "positions.csv"
    user.benchmark = make_series(None, "Index", CLOSES, kind="price", dates=DAYS, model=Benchmark)
    user.save()
    make_series(user, "Tracker", CLOSES, kind="price", dates=DAYS, symbol="TRKR")
    holdings.write_text("Symbol,Quantity,Price,Market Value,Cost Basis\nTRKR,10,50,500,400\n")

    page.get_by_role("link", name="Import", exact=True).click()
    page.wait_for_load_state()  # so that its script sends the file at once
    page.set_input_files("[type=file]", holdings)
    expect(page.locator("#proof")).to_contain_text("The one row adds up.")
    page.wait_for_load_state()  # so that its script follows the choice
    page.get_by_label("Into").select_option(label="A new allocation")
    expect(page.locator(".security")).to_contain_text("100.00%")
    page.click("#confirm")
    page.get_by_role("link", name="Alpha and beta").click()
    expect(page.locator("#beta")).to_have_text("1.00")
    expect(page.get_by_text("assumes today’s holdings throughout")).to_be_visible()
