"""A stored or cached result is always the one that would be computed now."""

from datetime import date
from unittest import mock

from django.core.cache import caches
from django.db import OperationalError, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.inputs.options import Options
from analytics.inputs.study import study_of
from analytics.models import StoredHistory
from analytics.reports.history import history
from portfolios.models import Benchmark, Holding, Observation, Portfolio, Series
from tests.analytics.conftest import INDEX
from tests.factories import make_series, month_ends
from tests.portfolios.pages.browsing import submit

LAST = "2020-12-31"


def reports(api, portfolio):
    route = f"/api/v1/portfolios/{portfolio.pk}"
    replies = [api.get(f"{route}/{name}/") for name in ("history", "analysis")]
    return [(reply["ETag"], reply.json()) for reply in replies]


def fresh_reports(api, portfolio):
    with transaction.atomic(), mock.patch("analytics.inputs.caching.caches") as empty:
        empty["reports"].get.return_value = None
        StoredHistory.objects.all().delete()
        result = reports(api, portfolio)
        transaction.set_rollback(True)
    return result


class Writes:
    """Each way to change an input. `n` counts up, so that each write is a change."""

    def __init__(self, api, pages, desk, portfolio, fund, index, bills):
        self.__dict__.update(locals())
        self.calm = Series.objects.get(name="Calm")

    def api_correct(self, n):
        rows = {"observations": [{"date": "2019-05-31", "value": n / 100}]}
        self.api.post(f"/api/v1/funds/{self.fund.pk}/returns/", rows)

    def api_replace(self, n):
        rows = [
            {"date": str(d), "value": v / (n + 1)}
            for d, v in zip(month_ends(72), INDEX, strict=True)
        ]
        self.api.put(f"/api/v1/funds/{self.calm.pk}/returns/", {"observations": rows})

    def api_weights(self, n):
        weights = {self.fund.pk: n / 100, self.calm.pk: 1 - n / 100}
        holdings = [{"fund": pk, "weight": weight} for pk, weight in weights.items()]
        self.api.patch(f"/api/v1/portfolios/{self.portfolio.pk}/", {"holdings": holdings})

    def api_import(self, n):
        text = f"Date,Return (fraction)\n2018-01-31,0.0{n}\n2018-02-28,0"
        self.api.post(
            "/api/v1/imports/", {"text": text, "series": self.fund.pk}, format="multipart"
        )

    def form_correct(self, n):
        submit(self.pages.get(f"/series/{self.fund.pk}/data/"), {"rows-0-value": str(n)})

    def form_rename(self, n):
        submit(self.pages.get(f"/series/{self.fund.pk}/edit/"), {"name": f"Name {n}"})

    def form_benchmark(self, n):
        other = make_series(None, f"Other {n}", INDEX + n / 1000, model=Benchmark)
        page = self.pages.get(f"/portfolios/{self.portfolio.pk}/edit/")
        submit(page, {"benchmark": other.name})

    def admin_correct(self, n):
        page = reverse("admin:portfolios_riskfreerate_row", args=[self.bills.pk, LAST])
        self.desk.post(page, {"date": LAST, "value": str(n)})

    def admin_bulk_delete(self, n):
        self.bills.refresh_from_db()
        page = reverse("admin:portfolios_riskfreerate_delete_rows", args=[self.bills.pk])
        self.desk.post(page, {"date": [str(month_ends(72)[n])], "confirmed": self.bills.revision})

    def bulk_rows(self, n):
        Observation.objects.filter(series=self.calm, date__year=2016).update(value=n / 1000)

    def bulk_series(self, n):
        Series.objects.filter(pk=self.bills.pk).update(name=f"Bills {n}")

    def bulk_holdings(self, n):
        Holding.objects.filter(fund=self.fund).update(weight=0.5 + n / 1000)

    def bulk_portfolios(self, n):
        Portfolio.objects.update(name=f"Mix {n}")


WAYS = [name for name in vars(Writes) if not name.startswith("_")]


def test_after_any_writes_a_cached_result_equals_a_fresh_one(
    api, pages, staff, portfolio, fund, index, bills
):
    desk = Client()
    desk.force_login(staff)
    writes = Writes(api, pages, desk, portfolio, fund, index, bills)

    def play(ways):
        with transaction.atomic():
            before = reports(api, portfolio)
            for n, way in enumerate(ways, 1):
                getattr(writes, way)(n)
                after = reports(api, portfolio)
                assert after == fresh_reports(api, portfolio), way
                assert after[1][1] != before[1][1], f"{way} changed nothing"
                assert after[0][0] != before[0][0], f"{way} kept the ETag"
                before = after
            transaction.set_rollback(True)

    play(WAYS)
    settings(max_examples=10)(given(st.lists(st.sampled_from(WAYS), max_size=5))(play))()


def test_a_second_request_does_not_compute(api, pages, portfolio):
    first = reports(api, portfolio)
    pages.get("/")
    with mock.patch("analytics.inputs.study.Aligned", side_effect=AssertionError):
        assert reports(api, portfolio) == first
        assert pages.get("/").status_code == 200
        caches["reports"].clear()  # the history outlives the process
        assert (
            api.get(f"/api/v1/portfolios/{portfolio.pk}/history/?window=36").json() == first[0][1]
        )
    # The API's, and the page's with robust errors.
    assert [one.points for one in StoredHistory.objects.all()] == [37, 37]


def test_an_unchanged_report_is_a_304(api, portfolio):
    address = f"/api/v1/portfolios/{portfolio.pk}/history/"
    tag = {"If-None-Match": api.get(address)["ETag"]}
    assert api.get(address, headers=tag).status_code == 304
    for query in ("window=12", "period=5y", "format=csv", "errors=newey_west", "risk_free_rate=0"):
        assert api.get(f"{address}?{query}", headers=tag).status_code == 200


def test_today_matters_only_while_the_data_reaches_it(api, portfolio, monkeypatch):
    def on(day):
        monkeypatch.setattr(timezone, "localdate", lambda: date.fromisoformat(day))
        return reports(api, portfolio)[0]

    assert on("2020-12-31")[1]["end"] == "2020-11-30"
    assert on("2021-01-01")[1]["end"] == LAST
    assert on("2021-01-01") == on("2024-06-15")


def test_the_store_is_bounded_and_drops_what_is_superseded(api, fund, settings):
    settings.STORED_HISTORY_LIMIT = 3
    for window in range(10, 16):
        api.get(f"/api/v1/funds/{fund.pk}/history/?window={window}")
    assert [one.window for one in StoredHistory.objects.all()] == ["15", "14", "13"]
    fund.save()
    api.get(f"/api/v1/funds/{fund.pk}/history/?window=15")
    assert StoredHistory.objects.filter(window="15").count() == 1


def test_failing_to_store_does_not_fail_the_request(api, portfolio):
    expected = fresh_reports(api, portfolio)
    with (
        mock.patch.object(StoredHistory.objects, "bulk_create", side_effect=OperationalError),
        mock.patch.object(caches["reports"], "get", side_effect=ConnectionError),
        mock.patch.object(caches["reports"], "set", side_effect=ConnectionError),
    ):
        assert reports(api, portfolio) == expected


def test_a_write_between_key_and_data_is_not_stored_under_the_old_key(user, fund):
    study = study_of(user, Series.objects.get(pk=fund.pk), Options())
    fund.observations.filter(date=LAST).delete()
    assert history(study).basis.n == 71
    assert not StoredHistory.objects.exists()
