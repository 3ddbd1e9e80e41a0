from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

BY_COLOR = ["color-contrast", "link-in-text-block"]


def serious_violations(page, **options):
    found = Axe().run(page, options={"resultTypes": ["violations"], **options})
    return [
        (page.url, violation["id"], violation["nodes"][0]["html"])
        for violation in found.response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]


def test_the_main_pages_have_no_serious_violation(signed_in_page, demo_portfolios):
    page, (weighted, ledger) = signed_in_page, demo_portfolios
    addresses = [
        *map(reverse, ["dashboard", "funds", "import", "calculator", "portfolio-new"]),
        reverse("portfolio", args=[weighted]),
        reverse("ledger-value", args=[ledger]),
        reverse("admin:portfolios_benchmark_changelist"),
        reverse("admin:portfolios_portfolio_change", args=[weighted]),
    ]
    violations = []
    for address in addresses:
        page.emulate_media(color_scheme="light")
        assert page.goto(address).status == 200
        page.locator(".chart:not([data-drawn])").first.wait_for(state="detached")
        violations += serious_violations(page)
        page.emulate_media(color_scheme="dark")
        # The admin's links fade from one color to the other.
        page.wait_for_function(
            "() => !document.getAnimations().some((one) => one.transitionProperty)"
        )
        violations += serious_violations(page, runOnly=BY_COLOR)
    assert violations == []
