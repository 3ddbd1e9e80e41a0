import pytest

from config.runner import run_waiting
from portfolios.models import Job, Series, Transaction, Upload
from tests.factories import make_series
from tests.portfolios.imports.making import AMBIGUOUS, TABLE, values
from tests.portfolios.imports.stating import BUY, table
from tests.portfolios.imports.test_pages import paste, submit

IMPORTS = "/api/v1/imports/"


@pytest.fixture(autouse=True)
def all_are_large(monkeypatch):
    monkeypatch.setattr("portfolios.services.imports.uploads.LARGE_BYTES", 1)


def run_twice():
    """As if the process had died between storing the rows and recording the job as done."""
    run_waiting()
    Job.objects.update(state="queued")
    run_waiting()


def onward(page):
    return page.client.get(page.request["PATH_INFO"], follow=True)


def test_a_large_file_is_confirmed_once_and_leads_where_it_was_aimed(pages):
    preview = paste(pages, TABLE, "?next=/settings/")
    waiting = submit(preview, do="confirm")
    assert "Importing Pasted text" in waiting.text
    assert submit(preview, do="confirm").context["job"] == Job.objects.get()
    assert not Series.objects.exists()
    run_twice()
    result = onward(waiting)
    assert result.request["PATH_INFO"] == "/settings/"
    assert "2 series created" in result.text
    assert values(Series.objects.get(name="Growth")) == [0.015, -0.02, 0.03]


def test_a_large_statement(pages):
    waiting = submit(paste(pages, table(BUY, BUY)), do="confirm")
    assert not Transaction.objects.exists()
    run_twice()
    assert "2 transactions added to" in onward(waiting).text
    assert Transaction.objects.count() == 2


def test_only_what_was_previewed_is_imported(pages, user):
    waiting = submit(paste(pages), do="confirm")
    make_series(user, "Growth", [0.5])
    run_waiting()
    failed = onward(waiting)
    assert "the preview has changed" in failed.text
    assert f'href="{Upload.objects.get().get_absolute_url()}"' in failed.text
    assert values(Series.objects.get()) == [0.5]


@pytest.mark.parametrize(
    ("text", "status"), [(TABLE, 201), (table(BUY), 201), (AMBIGUOUS, 422), ("no table", 400)]
)
def test_the_api_gives_its_usual_reply_as_the_result(api, text, status):
    accepted = api.post(IMPORTS, {"text": text, "background": True})
    assert (accepted.status_code, accepted.json()["state"]) == (202, "queued")
    run_twice()
    job = api.get(accepted["Location"]).json()
    assert (job["state"], job["result"]["status"]) == ("failed" if status > 201 else "done", status)
    assert Series.objects.exists() == (status == 201)
    assert not Upload.objects.exists()
    if status > 201:
        assert job["result"]["body"] == api.post(IMPORTS, {"text": text}).json()


def test_a_series_deleted_meanwhile_is_named(api, user):
    fund = make_series(user, "Growth")
    job = api.post(IMPORTS, {"text": TABLE, "background": True, "series": fund.pk})["Location"]
    fund.delete()
    run_waiting()
    assert list(api.get(job).json()["result"]["body"]) == ["series"]


def test_queued_files_are_kept_and_limited(api, pages):
    replies = [api.post(IMPORTS, {"text": TABLE, "background": True}) for _ in range(6)]
    assert [reply.status_code for reply in replies] == [202] * 5 + [400]
    paste(pages)
    run_waiting()
    assert {api.get(reply["Location"]).json()["state"] for reply in replies[:5]} == {"done"}
