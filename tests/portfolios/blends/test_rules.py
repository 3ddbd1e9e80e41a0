import io
import json
from zipfile import ZipFile

import pytest
from django.core.exceptions import ValidationError
from pytest import approx

from portfolios.models import BlendPart, Factor, Observation, Series
from portfolios.services.account_deletion import delete_account
from portfolios.services.account_export import export_account
from portfolios.services.blends import save_blend
from portfolios.services.feeds.setup import connect
from portfolios.services.imports.plan import Target
from portfolios.services.series import save_series
from tests.factories import make_blend, make_series
from tests.portfolios.imports.making import plan, returns, run, values

BENCHMARKS = "/api/v1/benchmarks/"


def parts(*weights):
    return [{"series": series.pk, "weight": weight} for series, weight in weights]


def test_the_api(api, stocks, bonds):
    mix = parts((stocks, 0.6), (bonds, 0.4))
    made = api.post(BENCHMARKS, {"name": "Mix", "parts": mix}, format="json").json()
    assert (made["parts"], made["count"]) == (mix, 3)
    assert api.get(f"{BENCHMARKS}{stocks.pk}/").json()["parts"] == []
    address = f"{BENCHMARKS}{made['id']}/"
    kept = api.put(address, {"name": "Kept", "price_only": True}, format="json").json()
    assert (kept["parts"], kept["price_only"]) == (mix, False)
    changed = api.patch(address, {"parts": parts((bonds, 1))}, format="json").json()
    assert changed["parts"] == parts((bonds, 1))
    assert api.get(f"{address}returns/").json()["observations"][0]["value"] == approx(0.01)
    plain = api.patch(address, {"parts": []}, format="json").json()
    assert (plain["parts"], plain["count"]) == ([], 0)
    assert not Series.objects.get_queryset().blends().exists()
    assert api.patch(f"{BENCHMARKS}{bonds.pk}/", {"parts": []}, format="json").json()["count"] == 3


def test_bad_parts_are_refused(api, user, outsider, blend, stocks, bonds):
    for given, words in [
        (parts((stocks, 0.6), (bonds, 0.3)), "add up to 90%"),
        (parts((stocks, 1.5), (bonds, -0.5)), "between 0% and 100%"),
        (parts((stocks, 0.5), (stocks, 0.5)), "listed twice"),
        (parts((blend, 1)), "itself"),
        (parts((make_series(outsider, "Hush"), 1)), "no such series"),
        (parts((make_series(user, "Size", model=Factor), 1)), "is not a fund"),
        ([{"series": stocks.pk}], "required"),
    ]:
        reply = api.patch(f"{BENCHMARKS}{blend.pk}/", {"parts": given}, format="json")
        assert reply.status_code == 400 and words in str(reply.json()["parts"])
    assert values(blend) == approx([0.064, -0.022, 0.008])


def test_what_cannot_become_a_blend(user, blend, stocks, bonds):
    whole = [BlendPart(series=stocks, weight=1)]
    with pytest.raises(ValidationError, match="is a part of a blend"):
        save_blend(bonds, whole)
    with pytest.raises(ValidationError, match="Only a benchmark"):
        save_blend(make_series(user, "Fund"), whole)
    blend.delete()
    with pytest.raises(ValidationError, match="has rows of its own"):
        save_blend(bonds, whole)


def test_sharing(outsider, blend, stocks, bonds):
    with pytest.raises(ValidationError, match="only use other shared"):
        make_blend(None, [(bonds, 1)])
    blend.owner, stocks.owner = None, outsider
    with pytest.raises(ValidationError, match="only use shared"):
        save_series(blend)
    with pytest.raises(ValidationError, match="must stay shared"):
        save_series(stocks)


def test_a_part_goes_only_with_its_account(api, pages, user, blend, stocks, bonds):
    assert "part of a blend" in api.delete(f"{BENCHMARKS}{bonds.pk}/").text
    refused = pages.post(f"/series/{bonds.pk}/delete/")
    assert refused.status_code == 409 and "Sixty forty" in refused.text
    assert "portfolio uses" not in refused.text
    delete_account(user)
    assert list(Series.objects.all()) == [stocks]


def test_its_rows_cannot_be_written(api, pages, user, blend):
    rows = {"observations": [{"date": "2015-01-31", "value": 0.5}]}
    for send, body in ((api.put, rows), (api.post, rows), (api.delete, None)):
        reply = send(f"{BENCHMARKS}{blend.pk}/returns/", body, format="json")
        assert reply.status_code == 400 and "is a blend" in reply.text
    for page in (f"/series/{blend.pk}/data/", f"/series/{blend.pk}/data/delete/"):
        assert "is a blend" in pages.post(page, follow=True).text
    assert "is a blend" in pages.get(f"/import/?series={blend.pk}", follow=True).text
    with pytest.raises(ValidationError, match="is a blend"):
        Observation.objects.filter(series=blend).delete()
    with pytest.raises(ValidationError, match="is a blend"):
        connect(user, blend, "not a symbol")
    found = returns("Sixty forty", [0.064, -0.022, 0.008])
    assert "is a blend" in str(plan(user, found, targets=[Target(series=blend)]).steps[0].faults)
    assert run(user, found)[0].series.name == "Sixty forty (2)"
    assert values(blend) == approx([0.064, -0.022, 0.008])


def test_the_export_has_its_parts(user, blend):
    export_account(user, file := io.BytesIO())
    _, mix = json.loads(ZipFile(file).read("series.json"))
    found = [(part["series"]["name"], part["weight"]) for part in mix["parts"]]
    assert found == [("Stocks", 0.6), ("Bonds", 0.4)]
