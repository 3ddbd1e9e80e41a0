from django.utils.html import strip_tags
from pytest import approx

from portfolios.models import Series
from tests.factories import make_blend, make_series
from tests.portfolios.admin.browsing import client_of, url
from tests.portfolios.imports.making import values


def typed(first, second, **more):
    lines = {"parts-0-series": "Stocks", "parts-1-series": "Bonds"}
    weights = {"parts-0-weight": first, "parts-1-weight": second}
    return {"name": "Mix", "currency": "USD", **lines, **weights, **more}


def test_making_and_editing_one(pages, stocks, bonds):
    assert "/blends/new/" in pages.get("/market-data/").text
    assert "add up to 90%" in pages.post("/blends/new/", typed(60, 30)).text
    assert "parts-2-series" in pages.post("/blends/new/", typed(60, 30, add="")).text
    shown = pages.post("/blends/new/", typed(60, 40), follow=True).text
    assert "60% Stocks and 40% Bonds, restored monthly" in strip_tags(shown)
    blend = Series.objects.get(name="Mix")
    assert 'value="Bonds"' in pages.get(f"/series/{blend.pk}/edit/").text
    pages.post(f"/series/{blend.pk}/edit/", typed(50, 50))
    assert values(blend) == approx([0.055, -0.015, 0.005])


def test_a_shared_one_takes_no_private_part(staff, stocks):
    make_series(staff, "Bonds")
    refused = client_of(staff).post("/blends/new/", typed(60, 40, shared="on"))
    assert "only use other shared series" in refused.text


def test_the_admin_edits_parts_and_not_rows(staff, stocks):
    desk, bonds = client_of(staff), make_series(None, "Bonds", [0.01, 0.02, -0.01])
    blend = make_blend(None, [(stocks, 0.6), (bonds, 0.4)])
    address = url("benchmark_change", blend.pk)

    def post(*weights):
        data = {"name": "Even", "currency": "USD", "parts-TOTAL_FORMS": 2, "parts-INITIAL_FORMS": 2}
        for n, (part, weight) in enumerate(zip(blend.parts.all(), weights, strict=True)):
            line = {"id": part.pk, "series": part.series_id, "weight": weight}
            data |= {f"parts-{n}-{name}": value for name, value in line.items()}
        return desk.post(address, data)

    assert "Paste or upload" not in desk.get(address).text
    assert "add up to 110%" in post(60, 50).text
    assert post(50, 50).status_code == 302
    assert values(Series.objects.get(name="Even")) == approx([0.055, -0.015, 0.005])
    assert desk.get(url("benchmark_rows", blend.pk)).status_code == 200
    for page in ("add_row", "delete_rows"):
        assert "is a blend" in desk.post(url(f"benchmark_{page}", blend.pk), follow=True).text
    assert "Even" not in desk.get(url("benchmark_month")).text
    assert "part of a blend" in desk.get(url("benchmark_delete", stocks.pk)).text
