from django.urls import reverse

from analytics.templatetags.tabs import TABS
from portfolios.models import Series

WIDTH, HEIGHT = 375, 667
# With everything unfolded, each table fits what holds it, or scrolls there as it should.
FAULTS = """() => {
  document.querySelectorAll("details").forEach((one) => (one.open = true));
  const root = document.documentElement;
  const faults = root.scrollWidth > root.clientWidth ? ["the page scrolls sideways"] : [];
  for (const table of document.querySelectorAll("table")) {
    const box = table.parentElement, name = table.innerText.slice(0, 40);
    const edge = box.getBoundingClientRect().right - parseFloat(getComputedStyle(box).paddingRight);
    if (table.getBoundingClientRect().right <= edge + 1) continue;
    box.scrollLeft = box.scrollWidth;
    const first = table.querySelector("tbody tr > *").getBoundingClientRect();
    if (!box.scrollLeft) faults.push(`clipped: ${name}`);
    else if (first.left < 0 || first.width > box.clientWidth * 0.6) faults.push(`column: ${name}`);
    else if (getComputedStyle(box).backgroundImage === "none") faults.push(`cue: ${name}`);
  }
  return faults;
}"""


def test_the_verdict_comes_first_and_no_table_is_clipped(signed_in_page, demo_portfolios):
    page, (weighted, ledger) = signed_in_page, demo_portfolios
    funds = list(Series.objects.filter(role="fund").values_list("pk", flat=True)[:3])
    overviews = [reverse("fund", args=funds[:1]), reverse("portfolio", args=[ledger])]
    addresses = [
        *overviews,
        *map(reverse, ["dashboard", "funds", "categories", "market-data", "calculator"]),
        reverse("comparison", query={"funds": funds}),
    ]
    for one in (one for pages in TABS.values() for one in pages):
        if one.portfolio:
            pk = ledger if one.only in ("money", "ledger") else weighted
            addresses.append(reverse(one.portfolio, args=[pk]))
        else:
            addresses.append(reverse(one.fund, args=funds[:1]))
    page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
    # Charts take most of the time, and their boxes have a fixed size.
    page.route("**/charts.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    faults = []
    for address in addresses:
        assert page.goto(address).status == 200, address
        if address in overviews:
            verdict = page.locator("#summary").bounding_box()
            assert verdict["y"] + verdict["height"] <= HEIGHT, address
            assert not page.get_by_label("Period", exact=True).is_visible()
        faults += [(address, fault) for fault in page.evaluate(FAULTS)]
    assert faults == []
