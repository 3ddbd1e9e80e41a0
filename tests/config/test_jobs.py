from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event
from unittest import mock

import pytest
from django.db import OperationalError, connections, transaction
from django.test import Client
from django.utils import timezone

from analytics.models import StoredHistory
from config.runner import run_waiting
from config.schedule import tick
from portfolios.models import Benchmark, Feed, Job
from portfolios.services.feeds.refresh import RefreshOutcome
from portfolios.services.jobs import JobFailed, enqueue, run_job, sweep
from tests.factories import api_client, make_portfolio, make_series, random_returns

work = mock.Mock()


@pytest.fixture(autouse=True)
def sample_job(settings):
    work.reset_mock(side_effect=True)
    work.return_value = "It is <done>."
    settings.JOBS = {**settings.JOBS, "sample": f"{__name__}.work"}


def queue(user=None, **options):
    return enqueue("sample", title="Sample", user=user, **options)


def now(job):
    job.refresh_from_db()
    return job.state, job.attempts


def test_a_job_runs_once_and_its_page_leads_on(pages, api, user):
    job = queue(user, next_url="/settings/", size=3)
    assert queue(user, next_url="/settings/", size=3) == job
    waiting = pages.get(job.get_absolute_url()).text
    assert "Waiting to start" in waiting
    assert '<noscript><meta http-equiv="refresh"' in waiting

    def look(job, report, size):
        report(0.25, f"Step 1 of {size}")
        assert "Step 1 of 3" in pages.get(job.get_absolute_url(), HTTP_HX_REQUEST="true").text
        assert api.get(f"/api/v1/jobs/{job.pk}/").json()["progress"]["fraction"] == 0.25
        return "It is <done>."

    work.side_effect = look
    assert [run_job(job.pk), run_job(job.pk)] == [True, False]
    assert pages.get(job.get_absolute_url(), HTTP_HX_REQUEST="true")["HX-Refresh"] == "true"
    onward = pages.get(job.get_absolute_url(), follow=True)
    assert onward.request["PATH_INFO"] == "/settings/"
    assert "It is &lt;done&gt;." in onward.text


def test_a_job_is_its_users_alone(user, staff):
    client = Client()
    client.force_login(staff)
    own, sites = queue(user), enqueue("sample", title="For the site")
    for job in (own, sites):
        assert client.get(job.get_absolute_url()).status_code == 404
        assert api_client(staff).get(f"/api/v1/jobs/{job.pk}/").status_code == 404
    assert list(client.get("/admin/portfolios/job/").context["cl"].result_list) == [sites]
    assert client.get(f"/admin/portfolios/job/{sites.pk}/change/").status_code == 200


@pytest.mark.parametrize(
    ("error", "shown"), [(JobFailed("No such fund."), "No such fund."), (KeyError("s3cret"), "log")]
)
def test_a_failure_says_why_but_shows_no_internals(pages, user, error, shown):
    work.side_effect, job = error, queue(user, next_url="/settings/")
    run_waiting()
    page = pages.get(job.get_absolute_url()).text
    assert now(job) == ("failed", 1)
    assert shown in page
    assert "s3cret" not in page


def test_a_job_that_keeps_dying_is_retried_and_then_failed(db):
    work.side_effect, job = OperationalError("the connection is lost"), queue()
    seen = []
    for _ in range(4):
        run_waiting()
        sweep()
        seen.append(now(job))
    assert seen == [("queued", 1), ("queued", 2), ("failed", 3), ("failed", 3)]


def test_a_live_job_is_left_alone_and_seen_while_it_writes(transactional_db, api, user):
    started, finish, job = Event(), Event(), queue(user)

    @transaction.atomic
    def write(job, report):
        make_series(None, "Fund")
        report(0.5, "Writing")
        started.set()
        finish.wait(60)

    work.side_effect = write
    with ThreadPoolExecutor(1) as thread:
        thread.submit(run_job, job.pk)
        thread.submit(connections.close_all)
        assert started.wait(60)
        sweep()
        run_waiting()
        during = api.get(f"/api/v1/jobs/{job.pk}/").json()
        finish.set()
    assert (during["state"], during["progress"]["step"]) == ("running", "Writing")
    assert (now(job), work.call_count) == (("done", 1), 1)


def test_old_jobs_are_forgotten(db):
    jobs = {days: queue(days=days) for days in (6, 8)}
    run_waiting()
    for days, job in jobs.items():
        Job.objects.filter(pk=job.pk).update(finished_at=timezone.now() - timedelta(days))
    sweep()
    assert list(Job.objects.all()) == [jobs[6]]


def test_a_refresh_is_scheduled_hourly_once_there_is_a_feed(user):
    tick()
    assert not Job.objects.exists()
    Feed.objects.create(series=make_series(user, "Fund"), provider="tiingo", symbol="X")
    for minutes, expected in ((0, 1), (59, 1), (61, 2)):
        then = timezone.now() - timedelta(minutes=minutes)
        Job.objects.update(state="done", created_at=then, finished_at=then)
        tick()
        tick()
        assert [job.arguments for job in Job.objects.all()] == [{"due_only": True}] * expected


def test_a_refresh_warms_the_portfolios_that_use_what_changed(user, outsider):
    fund, other = (make_series(None, f"Fund {i}", random_returns(48, i)) for i in (1, 2))
    index = make_series(None, "Index", random_returns(48, 3), model=Benchmark)
    holds = make_portfolio(user, [(fund, 1)], benchmark=index)
    measures = make_portfolio(outsider, [(other, 1)], benchmark=fund)
    make_portfolio(user, [(other, 1)], name="Untouched", benchmark=index)
    job = enqueue("refresh", title="Refresh", series_ids=[fund.pk])
    with mock.patch("config.jobs.refresh_feeds", return_value=RefreshOutcome(changed=[fund.pk])):
        run_waiting()
    assert (now(job), job.outcome) == (("done", 1), "1 series updated.")
    assert {one.portfolio for one in StoredHistory.objects.all()} == {holds, measures}
