from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.forms.assets import AmountField
from portfolios.readers import Unreadable
from portfolios.readers.histories.assets import read_assets
from portfolios.services.assets import store_assets, stored_assets
from tests.factories import make_series

JAN, FEB, MAR = date(2020, 1, 31), date(2020, 2, 29), date(2020, 3, 31)
BOTH = {JAN: 350e6, FEB: 1.2e9}


@pytest.fixture
def fund(user):
    fund = make_series(user, "Sized")
    store_assets(fund, list(BOTH.items()))
    return fund


@pytest.fixture
def route(fund):
    return f"/api/v1/funds/{fund.pk}/assets/"


def body(*rows):
    return {"frequency": "monthly", "observations": [{"date": d, "value": v} for d, v in rows]}


def test_every_write_gives_a_new_revision(api, fund, route):
    revisions = {fund.revision}
    for write, expected in [
        (lambda: api.post(route, body((FEB, "5.5"), (MAR, 7))), {JAN: 350e6, FEB: 5.5, MAR: 7}),
        (lambda: api.delete(f"{route}?start={MAR}"), {JAN: 350e6, FEB: 5.5}),
        (lambda: api.put(route, body((MAR, 9))), {MAR: 9}),
        (lambda: api.delete(route), {}),
    ]:
        assert write().status_code in (200, 204)
        fund.refresh_from_db()
        assert stored_assets(fund) == expected
        revisions.add(fund.revision)
    assert len(revisions) == 5


@pytest.mark.parametrize(
    ("row", "field"),
    [
        *(((FEB, bad), "value") for bad in (0, -1, "NaN", "1e30", True, None)),
        *(((bad, 1), "date") for bad in (MAR, "2999-01-01", "0020-01-01", "soon")),
    ],
)
def test_a_bad_row_stores_nothing(api, fund, route, row, field):
    reply = api.put(route, body((MAR, 1), row))
    assert field in reply.json()["observations"]["1"]
    assert stored_assets(fund) == BOTH


def test_money_goes_out_as_strings(api, route):
    expected = [{"date": "2020-02-29", "value": "1200000000"}]
    assert api.get(route, {"start": FEB}).json()["observations"] == expected
    assert api.delete(f"{route}?from={FEB}").status_code == 400


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_reads_back(api, fund, route, form):
    file = SimpleUploadedFile(f"sizes.{form}", api.get(route, {"format": form}).content)
    api.delete(route)
    assert api.put(route, {"file": file}, format="multipart").json()["added"] == 2
    assert stored_assets(fund) == BOTH


def test_the_api_asks_for_an_unclear_scale(api, fund, route):
    def send(**answers):
        file = SimpleUploadedFile("a.csv", b"Date,AUM\n2020-03-31,12.5\n")
        return api.post(route, {"file": file, **answers}, format="multipart").json()

    assert "scale" in send()
    send(scale="millions")
    assert stored_assets(fund)[MAR] == 12.5e6


def test_only_staff_change_the_catalog(api, pages):
    shared = make_series(None, "Shared")
    assert api.post(f"/api/v1/funds/{shared.pk}/assets/", body((JAN, 1))).status_code == 403
    assert pages.post(f"/funds/{shared.pk}/assets/", {"action": "clear"}).status_code == 403
    assert "only staff" in pages.get(f"/funds/{shared.pk}/assets/").text


@pytest.mark.parametrize(
    "text",
    [
        "Date,AUM\n2020-01-31,350000000\n2020-02-29,1200000000",
        "Date,NAV,Total net assets ($m)\n2020-02-29,10.2,1200\n2020-01-31,10.1,350",
        "Date,Net asset value,Fund size (bn)\n2020-01,10,0.35\n2020-02,11,1.2",
        "Datum;Fondsvolumen in Mio.\n31.01.2020;350,0\n29.02.2020;1.200,0",
        "2020-01-31\t$350 M\n2020-02-29\t$1.2bn",
        "2020-01-31 350 M\n2020-02-29 1.2 billion",
        b"Date;Size\n2020-01-31;350 Mio\n2020-02-29;1,2 Mrd",
    ],
)
def test_reads_sizes(text):
    assert read_assets(text, {}).sizes == list(BOTH.items())


@pytest.mark.parametrize(
    ("text", "topic"),
    [
        ("Date,Close\n2020-01-31,10\n2020-02-29,11", "column"),
        ("Date,A,B\n2020-01-31,10,5\n2020-02-29,11,6", "column"),
        ("Date,AUM\n01/02/2020,5000000\n03/04/2020,6000000", "date_order"),
        ("Date,AUM ($m)\n2020-01-31,350m\n2020-02-29,1.2bn", "scale"),
        ("In thousands\nDate,AUM\n2020-01-31,3500000\n2020-02-29,3600000", "scale"),
    ],
)
def test_asks_instead_of_guessing(text, topic):
    reading = read_assets(text, {})
    assert ([one.topic for one in reading.questions], reading.sizes) == ([topic], [])


def test_refuses_several_funds():
    with pytest.raises(Unreadable, match="several funds"):
        read_assets("Date,Name,AUM\n2020-01-31,A,5\n2020-01-31,B,6", {})


@pytest.mark.parametrize("value", [1.0, 1250.0, 1234.567, 1.2e9, 9.99e17])
def test_a_shown_amount_reads_back(value):
    assert AmountField().clean(AmountField().prepare_value(value)) == value


def test_typing_correcting_and_deleting(pages, fund):
    typed = {"action": "edit", "new-0-date": "2020-03", "new-0-value": "0"}
    for place, (day, value) in enumerate(BOTH.items()):
        line = {"date": day, "shown": value, "value": value}
        typed |= {f"stored-{place}-{name}": text for name, text in line.items()}
    typed |= {"stored-0-delete": "on", "stored-1-value": "1,3 bn"}
    assert "must be above zero" in pages.post(f"/funds/{fund.pk}/assets/", typed).text
    assert stored_assets(fund) == BOTH
    pages.post(f"/funds/{fund.pk}/assets/", typed | {"new-0-value": "350 M"})
    assert stored_assets(fund) == {FEB: 1.3e9, MAR: 350e6}


def test_only_what_the_preview_showed_is_stored(pages, fund):
    address = f"/funds/{fund.pk}/assets/"
    file = SimpleUploadedFile("a.csv", b"Date,AUM (m)\n2020-03-31,900\n")
    upload = pages.post(address, {"action": "import", "file": file}).context["upload"]
    confirmed = {"action": "import", "carried": upload.carried, "confirm": upload.fingerprint}
    assert "same unit" in pages.post(address, confirmed | {"scale": "ones"}).text
    assert stored_assets(fund) == BOTH
    pages.post(address, confirmed)
    assert stored_assets(fund) == BOTH | {MAR: 900e6}


def test_the_admin_reaches_the_catalog_but_no_private_fund(client, staff, fund):
    shared = make_series(None, "Shared")
    client.force_login(staff)
    address = f"/admin/portfolios/fund/{shared.pk}/assets/"
    assert address in client.get(f"/admin/portfolios/fund/{shared.pk}/change/").text
    typed = {"action": "edit", "new-0-date": JAN, "new-0-value": "2bn"}
    assert "2 000 000 000" in client.post(address, typed, follow=True).text
    assert client.post(f"/admin/portfolios/fund/{fund.pk}/assets/", typed).status_code == 404
