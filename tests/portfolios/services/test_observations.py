import datetime

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.models import Observation, Series
from portfolios.models.observations import COLUMNS
from portfolios.services import observations
from portfolios.services.errors import BadRows
from portfolios.services.observations import delete_observations, store_observations, stored_rows
from tests.factories import make_series, month_ends


@pytest.fixture
def fund(user):
    return make_series(user, "Fund", [0.01, 0.02, 0.03])


@pytest.fixture
def today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: datetime.date(2020, 4, 17))


def revision(series):
    return Series.objects.get(pk=series.pk).revision


def agreed(series):
    """The rows as {date: value}, once the table, the packed copy and the summary agree."""
    table = list(Observation.objects.filter(series=series).values_list(*COLUMNS))
    rows = stored_rows(series)
    packed = zip(*(getattr(rows, name).tolist() for name in COLUMNS), strict=True)
    assert table == [tuple(None if cell != cell else cell for cell in row) for row in packed]
    assert Series.objects.get(pk=series.pk).count == len(table)
    return {str(date): value for date, value, *_ in table}


@pytest.mark.parametrize(
    ("dates", "partial"),
    [
        (["2020-01-31", "2020-02-29", "2020-03-13"], True),
        (["2020-01-01", "2020-02-01", "2020-03-13"], True),
        (["2020-01-31", "2020-02-29", "2020-03-01"], False),
        (["2020-01-15", "2020-02-15", "2020-03-15"], False),
        (["2020-01-31", "2020-02-29", "2020-03-30"], False),
        (["2020-02-29", "2020-03-31", "2020-04-30"], True),  # April is still running
    ],
)
def test_only_an_unfinished_last_month_is_partial(user, today, dates, partial):
    fund = make_series(user, "Fund", [0.01, 0.02, 0.03], dates=dates, frequency="monthly")
    assert stored_rows(fund).partial.tolist() == [False, False, partial]


def test_a_partial_month_stays_so_until_it_is_corrected(fund):
    store_observations(fund, Kind.RETURN, Rows.of(["2015-04-15"], [0.04]))
    store_observations(fund, Kind.RETURN, Rows.of(["2015-05-31"], [0.05]))
    assert stored_rows(fund).partial.tolist() == [False, False, False, True, False]
    change = store_observations(fund, Kind.RETURN, Rows.of(["2015-04-30"], [0.04]))
    assert (str(change), stored_rows(fund).partial.any()) == ("1 corrected", False)
    assert agreed(fund)["2015-04-30"] == 0.04


def test_two_values_for_a_period_are_refused_with_all_other_faults(fund):
    before = agreed(fund)
    rows = Rows.of(["2016-01-01", "2016-02-29", "2016-01-31"], [0.1, np.nan, 0.1])
    with pytest.raises(BadRows) as caught:
        store_observations(fund, Kind.RETURN, rows, Frequency.MONTHLY, replace_all=True)
    assert [fault[:2] for fault in caught.value.faults] == [(1, "value"), (2, "date")]
    assert agreed(fund) == before


def test_a_failure_half_way_leaves_everything_as_it_was(fund, monkeypatch):
    before = agreed(fund), revision(fund)

    def fail(*args):
        raise OSError("disk full")

    monkeypatch.setattr(observations, "seal", fail)
    with pytest.raises(OSError, match="disk full"):
        store_observations(fund, Kind.RETURN, Rows.of(["2016-01-31"], [0.5]), replace_all=True)
    assert (agreed(fund), revision(fund)) == before


def test_only_a_change_replaces_the_revision(fund):
    before = revision(fund)
    assert not store_observations(fund, Kind.RETURN, Rows.of(["2015-02-01"], [0.02]))
    assert not delete_observations(fund, [datetime.date(2019, 1, 1)])
    assert revision(fund) == before
    assert store_observations(fund, Kind.RETURN, Rows.of(["2015-02-01"], [0.021]))
    assert revision(fund) != before


def test_a_stale_object_neither_loses_rows_nor_restores_its_summary(fund):
    stale = Series.objects.get(pk=fund.pk)
    store_observations(fund, Kind.RETURN, Rows.of(["2015-04-30"], [0.04]))
    stale.save()
    assert len(agreed(fund)) == 4
    store_observations(stale, Kind.RETURN, Rows.of(["2015-05-31"], [0.05]))
    assert len(agreed(fund)) == 5


def test_rows_for_a_deleted_series_are_refused(fund):
    Series.objects.filter(pk=fund.pk).delete()
    with pytest.raises(ValidationError, match="has been deleted"):
        store_observations(fund, Kind.RETURN, Rows.of(["2015-04-30"], [0.04]))


def test_the_extras_of_prices_are_kept(user):
    fund = make_series(user, "Fund")
    rows = Rows.of(["2020-01-03", "2020-01-02"], [5, 10], split=[2, None], distribution=[None, 0])
    store_observations(fund, Kind.PRICE, rows)
    assert agreed(fund) == {"2020-01-02": 10, "2020-01-03": 5}
    assert list(fund.observations.values_list("split", "distribution")) == [(None, 0), (2, None)]


def april(fund):
    return Observation(series=fund, period_end="2015-04-30", date="2015-04-30", value=0.04)


def bulk_update(fund):
    first = fund.observations.first()
    first.value = 0.5
    Observation.objects.bulk_update([first], ["value"])


@pytest.mark.parametrize(
    ("write", "values"),
    [
        (lambda fund: april(fund).save(), [0.01, 0.02, 0.03, 0.04]),
        (lambda fund: Observation.objects.bulk_create([april(fund)]), [0.01, 0.02, 0.03, 0.04]),
        (lambda fund: fund.observations.filter(value=0.02).update(value=0), [0.01, 0, 0.03]),
        (bulk_update, [0.5, 0.02, 0.03]),
        (lambda fund: fund.observations.last().delete(), [0.01, 0.02]),
        (lambda fund: fund.observations.all().delete(), []),
    ],
)
def test_a_direct_write_reseals(fund, write, values):
    before = revision(fund)
    write(fund)
    assert list(agreed(fund).values()) == values
    assert revision(fund) != before


def test_the_database_refuses_a_repeat_and_a_loss_beyond_all(fund):
    for values in ({"value": -1.5}, {"period_end": "2015-01-31"}):
        with pytest.raises(IntegrityError), transaction.atomic():
            fund.observations.update(**values)
    assert list(agreed(fund).values()) == [0.01, 0.02, 0.03]


MONTHS = st.dictionaries(
    st.sampled_from(month_ends(6).astype(str).tolist()), st.sampled_from([-1, 0, 0.1]), max_size=4
)


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from(["add", "replace", "delete"]), MONTHS), max_size=6))
def test_any_writes_leave_what_a_dictionary_would_hold(user, writes):
    fund, expected = make_series(user, "Fund"), {}
    for verb, months in writes:
        before, was = expected, revision(fund)
        if verb == "delete":
            change = delete_observations(fund, map(datetime.date.fromisoformat, months))
            expected = {month: value for month, value in before.items() if month not in months}
        else:
            rows, whole = Rows.of(list(months), list(months.values())), verb == "replace"
            change = store_observations(
                fund, Kind.RETURN, rows, Frequency.MONTHLY, replace_all=whole
            )
            expected = months if whole else before | months
        assert agreed(fund) == expected
        assert change.added == len(expected.keys() - before.keys())
        assert change.removed == len(before.keys() - expected.keys())
        assert (revision(fund) == was) == (expected == before)


def test_three_rows_with_an_unfinished_last_are_still_monthly(user):
    fund = make_series(user, "F", [0.01] * 3, dates=["2020-01-31", "2020-02-29", "2020-03-13"])
    assert (fund.frequency, fund.observations.last().partial) == ("monthly", True)


def test_an_unfinished_row_that_is_sent_again_stays_unfinished(user):
    dates = ["2020-02-28", "2020-03-31", "2020-04-15", "2020-05-29"]
    fund = make_series(user, "F", [1, 2, 3], kind="price", dates=dates[:3], frequency="monthly")
    store_observations(fund, Kind.PRICE, Rows.of(dates[2:], [3, 4]))
    assert [row.partial for row in fund.observations.all()] == [False, False, True, False]


def test_corrections_may_lie_a_quarter_apart_but_new_returns_may_not(user):
    fund, dates = make_series(user, "F", [0.01] * 24), month_ends(48)[2::3]
    assert store_observations(fund, Kind.RETURN, Rows.of(dates[:8], [0.02] * 8)).corrected == 8
    with pytest.raises(ValidationError, match="a quarter apart"):
        store_observations(fund, Kind.RETURN, Rows.of(dates[8:], [0.02] * 8))
