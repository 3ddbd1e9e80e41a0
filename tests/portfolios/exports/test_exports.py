import io
import zipfile

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Benchmark, ExchangeRate, Factor, Fund, RiskFreeRate
from portfolios.services.observations import store_observations, stored_rows
from tests.factories import api_client, make_series, month_ends, random_returns, weekdays

PRICES = [100.5, 101.25, 50.1, 51.0]
EVENTS = {"distribution": [None, 0.5, None, None], "split": [None, None, 2, None]}
FIELDS = ("name", "symbol", "isin", "role", "base", "currency", "kind", "frequency")
FIELDS += ("split_adjusted", "price_only")

CASES = {
    "returns": (
        Fund,
        "return",
        "monthly",
        Rows.of(month_ends(9), random_returns(9, 1)),
        {"name": "=1+1"},
    ),
    "huge returns": (
        Fund,
        "return",
        "yearly",
        Rows.of(month_ends(36)[11::12], [10, 150, 20]),
        {"name": "007"},
    ),
    "one row": (
        Factor,
        "return",
        "quarterly",
        Rows.of(["2020-03-31"], [1e-7]),
        {"name": 'Größe, "klein"'},
    ),
    "partial": (
        Benchmark,
        "return",
        "monthly",
        Rows.of(["2020-01-31", "2020-02-29", "2020-03-13"], [0.1, 0, -1]),
        {"name": "N/A"},
    ),
    "bill returns": (
        RiskFreeRate,
        "return",
        "weekly",
        Rows.of(weekdays(15)[::5], [0.001] * 3),
        {"name": "Cash", "currency": "EUR"},
    ),
    "yields": (
        RiskFreeRate,
        "yield",
        "daily",
        Rows.of(weekdays(3), [0.04, -0.001, 0]),
        {"name": "Total"},
    ),
    "events": (
        Fund,
        "price",
        "daily",
        Rows.of(weekdays(4), PRICES, **EVENTS),
        {"name": "Pence", "currency": "GBX", "symbol": "7203", "isin": "US9229083632"},
    ),
    "adjusted": (
        Fund,
        "price",
        "daily",
        Rows.of(weekdays(4), [50, 50.6, 50.1, 51], adjusted_close=[49, 49.9, 49.4, 50.3], **EVENTS),
        {"name": "S&P 500 Index", "split_adjusted": True},
    ),
    "bare prices": (
        Benchmark,
        "price",
        "monthly",
        Rows.of(month_ends(4), PRICES),
        {"name": "Bare", "price_only": True},
    ),
    "accumulating": (
        Fund,
        "price",
        "daily",
        Rows.of(month_ends(4, "1880-01"), PRICES),
        {"name": "Old"},
    ),
    "exchange": (
        ExchangeRate,
        "price",
        "daily",
        Rows.of(weekdays(2), [1.1, 1.2]),
        {"name": "Euro", "base": "EUR"},
    ),
}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("case", CASES)
def test_an_export_reads_back_the_same(api, user, outsider, case, form):
    model, kind, frequency, rows, fields = CASES[case]
    original = model.objects.create(owner=user, **fields)
    store_observations(original, Kind(kind), rows, Frequency(frequency))
    route = {RiskFreeRate: "rate", ExchangeRate: "exchange-rate"}.get(model, original.role)
    reply = api.get(f"/api/v1/{route}s/{original.pk}/{kind}s/", {"format": form})
    assert reply["Content-Disposition"].startswith("attachment")

    file = SimpleUploadedFile(f"download.{form}", reply.content)
    imported = api_client(outsider).post("/api/v1/imports/", {"file": file}, format="multipart")
    assert imported.status_code == 201, imported.json()
    copy = outsider.series.get()
    assert [getattr(copy, name) for name in FIELDS] == [getattr(original, name) for name in FIELDS]
    was, now = stored_rows(original), stored_rows(copy)
    assert (now.date.tolist(), now.partial.tolist()) == (was.date.tolist(), was.partial.tolist())
    for name in ("value", "adjusted_close", "distribution", "split"):
        np.testing.assert_allclose(
            getattr(now, name), getattr(was, name), rtol=1e-15 * (form == "xlsx")
        )


def test_a_name_is_never_a_formula_or_a_link(api, user):
    fund = make_series(user, "=1+1", [0.01], symbol="http://example.com")
    address = f"/api/v1/funds/{fund.pk}/returns/"
    assert b",'=1+1," in api.get(address, {"format": "csv"}).content
    with zipfile.ZipFile(io.BytesIO(api.get(address, {"format": "xlsx"}).content)) as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert "<t>=1+1</t>" in sheet
    assert "<f>" not in sheet
    assert "hyperlink" not in sheet
