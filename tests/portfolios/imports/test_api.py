import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portfolios.models import Series
from portfolios.readers import MAX_BYTES
from tests.factories import api_client, make_series
from tests.portfolios.imports.making import AMBIGUOUS, TABLE, values

URL = "/api/v1/imports/"


def send(client, content=TABLE, **fields):
    file = SimpleUploadedFile("funds.csv", content.encode())
    return client.post(URL, {"file": file, **fields}, format="multipart")


def test_a_dry_run_then_the_import_then_its_undoing(api):
    tried = send(api, dry_run="true")
    assert (tried.status_code, Series.objects.count()) == (200, 0)
    growth = tried.json()["series"][0]
    assert growth["observations"] == [
        ["2020-01-31", 0.015],
        ["2020-02-29", -0.02],
        ["2020-03-31", 0.03],
    ]
    assert (growth["id"], growth["span"]) == (None, ["2020-01-31", "2020-03-31"])
    assert {"transactions", "notes", "questions", "choices", "skipped"} < tried.json().keys()

    stored = send(api)
    series = stored.json()["series"]
    assert (stored.status_code, [one["added"] for one in series]) == (201, [3, 3])
    assert values(Series.objects.get(pk=series[1]["id"])) == [0.005, 0.0025, -0.0075]
    assert "observations" not in series[0]
    assert [one["added"] for one in send(api).json()["series"]] == [0, 0]

    assert api.get(URL).json()["count"] == 2
    undone = api.post(f"{URL}undo/", {"series": [series[0]["id"]]})
    assert undone.json()["series"][0]["outcome"] == "deleted"
    assert [one["name"] for one in api.get(URL).json()["results"]] == ["Income"]


def test_a_question_blocks_storing_until_it_is_answered(api):
    assert send(api, AMBIGUOUS, dry_run="1").json()["questions"][0]["topic"] == "date_order"
    refused = send(api, AMBIGUOUS)
    assert (refused.status_code, refused.json()["code"]) == (422, "question")
    assert "date_order" in refused.json()["detail"]
    answered = send(api, AMBIGUOUS, date_order="dmy")
    assert answered.json()["series"][0]["span"] == ["2020-04-03", "2020-04-04"]


def test_target_options(api, user):
    options = {"columns": "income", "name": "Bills", "role": "rate", "currency": "eur"}
    for _ in range(2):
        assert api.post(URL, {"text": TABLE, **options}).status_code == 400  # JSON takes a list
        assert send(api, **options).status_code == 201
    assert list(Series.objects.values_list("name", "role", "currency")) == [
        ("Bills", "rate", "EUR")
    ]
    fund = make_series(user, "Growth", [0.5])
    assert api.post(URL, {"text": TABLE, "series": fund.pk, "replace": True}).status_code == 201
    assert (values(fund), Series.objects.count()) == ([0.015, -0.02, 0.03], 2)


@pytest.mark.parametrize(
    ("content", "fields", "named"),
    [
        ("", {}, "file"),
        ("no table here", {}, "file"),
        (TABLE.replace("-2%", "-200%"), {}, "file"),
        (TABLE, {"text": TABLE}, "file"),
        (TABLE, {"columns": "Absent"}, "columns"),
        (TABLE, {"name": "One name for two"}, "columns"),
        (TABLE, {"role": "fx"}, "role"),
        (TABLE, {"currency": "dollars"}, "currency"),
        (TABLE, {"series": "x"}, "series"),
    ],
)
def test_bad_input_is_named(api, content, fields, named):
    reply = send(api, content, **fields)
    assert (reply.status_code, list(reply.json())) == (400, [named])
    assert not Series.objects.exists()


def test_who_may_do_what(api, user, outsider, staff):
    reader = api_client(user, read_only=True)
    assert [send(reader, dry_run=dry).status_code for dry in ("True", "false", "")] == [
        200,
        403,
        403,
    ]
    assert reader.post(f"{URL}undo/", {"series": [1]}).status_code == 403
    assert send(api, shared="true").status_code == 403
    assert send(api, series=make_series(None, "Catalog").pk).status_code == 403
    assert (
        send(api, series=make_series(outsider, "Theirs").pk).json() == send(api, series=999).json()
    )
    assert not Series.objects.filter(count__gt=0).exists()
    assert send(api_client(staff), shared="true").status_code == 201
    assert Series.objects.get(name="Growth").shared
    assert api.get(URL).json()["count"] == 0


def test_too_large_a_request_is_refused_unread(api):
    reply = api.post(URL, {"text": TABLE}, format="multipart", CONTENT_LENGTH=2 * MAX_BYTES)
    assert (reply.status_code, "50 MB" in reply.json()["file"][0]) == (400, True)


def test_stored_returns_settle_the_kind_and_frequency_but_never_the_unit(api, user):
    month = "Date,Growth,Income\n2015-03-31,1.5,0.5\n"
    assert send(api, month).json()["questions"][0]["topic"] == "kind"
    fund, _ = (make_series(user, name, [0.01, 0.02]) for name in ("Growth", "Income"))
    assert send(api, month).json()["questions"][0]["topic"] == "unit"
    reply = send(api, month, unit="percent")
    assert "read_as_stored" in [note["code"] for note in reply.json()["notes"]]
    assert values(fund) == [0.01, 0.02, 0.015]


def test_prices_are_not_taken_for_the_returns_that_a_series_holds(api, user):
    fund = make_series(user, "Growth", [0.01, 0.02])
    navs = "Date,Growth\n2015-03-31,10.2\n2015-04-30,10.3\n2015-05-31,10.1\n"
    assert send(api, navs, series=fund.pk).json()["questions"][0]["topic"] == "kind"
