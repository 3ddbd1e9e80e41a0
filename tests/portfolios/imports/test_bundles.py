"""Several files of prices at once."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from config.runner import run_waiting
from portfolios.models import Series
from portfolios.services.imports import uploads
from portfolios.services.observations import stored_rows
from tests.factories import make_ledger, make_series
from tests.stand_ins.market import Market

MARKET = Market(years=0.3)
PRICES = {"ACME": 20, "BOLT": 40, "CORE": 80, "D": 160, "ONCE": 320, "OTHER": 640}
LISTED = {symbol: MARKET.list(symbol, symbol, "USD", price=p) for symbol, p in PRICES.items()}


@pytest.fixture
def ledger(user):
    lines = []
    for symbol in list(PRICES)[:5]:
        isin = "US0378331005" * (symbol == "BOLT")
        fund = make_series(user, f"{symbol.title()} Industries", symbol=symbol, isin=isin)
        for row in (5,) if symbol == "ONCE" else (5, 40):
            fields = {"units": 1, "price": LISTED[symbol].closes[row]}
            lines.append((MARKET.days[row].item(), "buy", fund, fields))
    return make_ledger(user, *lines)


def drop(pages, files, query=""):
    sent = [
        SimpleUploadedFile(name, (LISTED[text].csv() if text in LISTED else text).encode())
        for name, text in files.items()
    ]
    return pages.post(f"/import/{query}", {"file": sent}, follow=True)


def confirm(pages, preview):
    data = {"previewed": preview.context["previewed"], "do": "confirm"}
    return pages.post(preview.request["PATH_INFO"], data, follow=True)


def priced():
    return {one.symbol: stored_rows(one).value[0] for one in Series.objects.exclude(count=0)}


@pytest.mark.parametrize("large", [False, True])
def test_files_find_their_funds_and_lead_back(pages, ledger, monkeypatch, large):
    monkeypatch.setattr(uploads, "LARGE_BYTES", 1 if large else 10**9)
    back = reverse("ledger-prices", args=[ledger.pk])
    files = {"acme_us_d.csv": "ACME", "US0378331005.csv": "BOLT", "download (3).csv": "CORE"}
    preview = drop(pages, files | {"D Industries.csv": "D"}, f"?prices={ledger.pk}&next={back}")
    ways = [part.findings[0].by for part in preview.context["ready"]]
    assert (ways, priced()) == (["symbol", "ISIN", "closes", "symbol"], {})
    page = confirm(pages, preview)
    run_waiting()
    assert pages.get(page.request["PATH_INFO"], follow=True).request["PATH_INFO"] == back
    assert priced() == {one: LISTED[one].closes[0] for one in ("ACME", "BOLT", "CORE", "D")}
    confirm(pages, preview)
    assert pages.get("/import/").text.count("Undo<span") == 1
    pages.post(reverse("import-undo"), {"batch": preview.context["upload"].pk})
    assert priced() == {}


def test_nothing_is_guessed(pages, ledger):
    files = {
        "ACME.csv": "OTHER",
        "data.csv": "ONCE",
        "export.csv": "OTHER",
        "CORE.csv": "CORE",
        "CORE (1).csv": "CORE",
        "D.csv": "Date,Close\n01/02/2024,1\n02/03/2024,2\n",
        "notes.txt": "Hello",
        "trades.csv": "Date,Action,Symbol,Quantity,Price\n2024-01-02,Buy,A,1,2\n",
        "BOLT.csv": "BOLT",
    }
    page = confirm(pages, drop(pages, files))
    assert list(priced()) == ["BOLT"]
    assert [part.name for part in page.context["open"]] == list(files)[:-1]

    once = page.context["open"][1].findings[0].fund
    for _ in range(uploads.KEPT_PER_USER + 1):
        single = pages.post(page.request["PATH_INFO"], {"file": 1, "fund": once.pk}, follow=True)
    data = {"do": "confirm", "previewed": single.context["preview"].plan.fingerprint}
    page = pages.post(single.request["PATH_INFO"], data, follow=True)
    assert (sorted(priced()), len(page.context["open"])) == (["BOLT", "ONCE"], 7)


def test_only_what_was_previewed_is_imported(pages, ledger):
    preview = drop(pages, {"ACME.csv": "ACME", "BOLT.csv": "BOLT"})
    pages.post(preview.request["PATH_INFO"], {"previewed": "another"})
    assert priced() == {}
    aimed = f"?series={Series.objects.first().pk}"
    assert "one file at a time" in drop(pages, {"a.csv": "ACME", "b.csv": "BOLT"}, aimed).text
