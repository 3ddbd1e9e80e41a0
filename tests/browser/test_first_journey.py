from playwright.sync_api import expect

from portfolios.models import Role, Series
from tests.factories import PASSWORD, month_ends, random_returns

POINTS = "document.querySelector('#history .chart[data-drawn]')?.data[2].x.length"


def test_from_signing_up_to_a_history(page, tmp_path):
    index = random_returns(60, seed=1)
    lines = [
        f"{day},{1.5 * r + 0.001:.6%},{0.5 * r + 0.001:.6%},{r:.6%}"
        for day, r in zip(month_ends(60), index, strict=True)
    ]
    file = tmp_path / "returns.csv"
    file.write_text("\n".join(["Date,Bold,Calm,Market", *lines]))

    page.goto("/")
    page.locator("a[href*=signup]").first.click()
    for name, text in {"username": "ada", "email": "ada@example.com"}.items():
        page.fill(f"[name={name}]", text)
    page.fill("[name=password1]", PASSWORD)
    page.fill("[name=password2]", PASSWORD)
    page.press("[name=password2]", "Enter")

    page.get_by_role("link", name="Import a file").click()
    page.wait_for_load_state()  # so that its script sends the file at once
    page.set_input_files("[type=file]", file)
    page.click("#confirm")

    page.get_by_role("link", name="Build a portfolio").click()
    page.fill("[name=name]", "My mix")
    page.fill("[name=benchmark]", "mark")
    page.get_by_role("option", name="Market").click()
    for row, (fund, weight) in enumerate([("Bold", "75"), ("Calm", "25 %")]):
        page.fill(f"[name=holdings-{row}-fund]", fund)
        page.fill(f"[name=holdings-{row}-weight]", weight)
    page.get_by_role("button", name="Create portfolio").click()

    expect(page.locator("#beta")).to_have_text("1.25")
    expect(page.locator("#alpha")).to_have_text("+1.20%")
    page.wait_for_function(f"() => {POINTS} === 25")

    page.evaluate("window.sameDocument = true")
    page.select_option("[name=window]", "1y")
    page.wait_for_function(f"() => {POINTS} === 49")
    page.fill("[name=benchmark]", "cal")
    page.get_by_role("option", name="Calm").click()
    expect(page.locator("#beta")).to_have_text("2.50")
    assert page.evaluate("window.sameDocument")
    assert "window=1y" in page.url

    page.reload()
    expect(page.locator("#beta")).to_have_text("2.50")
    page.go_back()
    expect(page.locator("#beta")).to_have_text("1.25")
    page.wait_for_function(f"() => {POINTS} === 49")


def test_what_is_typed_before_the_script_arrives_gets_suggestions(signed_in_page, user):
    page, held = signed_in_page, []
    Series.objects.create(owner=user, name="Market", role=Role.BENCHMARK)
    page.route("**/picker*.js", lambda route: held.append(route))
    with page.expect_request("**/picker*.js"):
        page.goto("/portfolios/new/", wait_until="commit")
    page.evaluate("document.adoptedStyleSheets = []")
    page.fill("[name=benchmark]", "mark")
    held[0].continue_()
    expect(page.get_by_role("option", name="Market")).to_be_visible(timeout=20_000)
