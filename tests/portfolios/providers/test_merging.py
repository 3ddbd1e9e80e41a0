"""What a refresh does to stored rows."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st

from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.domain.rows import Rows
from portfolios.models import Feed
from portfolios.services.feeds.differences import differences, take_providers_rows
from portfolios.services.feeds.refresh import refresh_feeds
from portfolios.services.feeds.rows import merge
from portfolios.services.feeds.setup import add_by_symbol, connect
from portfolios.services.observations import delete_observations, store_observations, stored_rows
from tests.factories import make_series, weekdays
from tests.portfolios.providers.playing import Reply, prices_of, yahoo_chart

CLOSES = [100, 102, 101, 104, 103, 106, 105, 108]
DAYS = weekdays(12, "2024-01-01")


def times(factor, values=CLOSES):
    return [value * factor for value in values]


def stored(feed, column="value"):
    return getattr(stored_rows(feed.series), column).tolist()


def differing(feed):
    return [(one.date.day, one.stored and one.stored["value"]) for one in differences(again(feed))]


def again(feed):
    return Feed.objects.get(pk=feed.pk)


def type_in(feed, place, close, **extras):
    extras = {name: [value] for name, value in extras.items()}
    store_observations(feed.series, Kind.PRICE, Rows.of([DAYS[place]], [close], **extras))


def imported(user, closes, **fields):
    dates = DAYS[: len(closes)]
    return make_series(user, "Mine", closes, kind="price", dates=dates, frequency="daily", **fields)


@pytest.fixture
def feed(server, user):
    server.tiingo("AAA", CLOSES)
    return add_by_symbol(user, "AAA")


@pytest.mark.parametrize(("start", "marked", "remarks"), [(0, False, 0), (5, True, 1)])
def test_a_source_s_closes_end_the_mark_of_adjusted_ones(server, user, start, marked, remarks):
    series = imported(user, CLOSES, total_return=True)
    server.tiingo("AAA", CLOSES[start:], start=str(DAYS[start]))
    connect(user, series, "AAA")
    series.refresh_from_db()
    assert series.total_return is marked
    assert sum("include dividends" in one for one in series.feed.remarks) == remarks


def test_a_repeat_changes_nothing_even_in_single_precision(server, feed):
    server.tiingo("AAA", CLOSES, adjusted=times(1 + 2e-7))
    assert refresh_feeds().unchanged == [feed.pk]
    assert again(feed).series.revision == feed.series.revision


def test_a_short_reply_after_a_dividend_restates_what_it_leaves_out(server, feed):
    closes = [None] * 4 + CLOSES[4:] + [97.2]
    server.tiingo("AAA", closes, adjusted=[*times(0.9), 97.2], dividends={8: 10.8})
    assert refresh_feeds().changed == [feed.pk]
    assert stored(feed) == [*CLOSES, 97.2]
    assert stored(feed, "adjusted_close") == pytest.approx([*times(0.9), 97.2])
    assert "left out 4 rows" in again(feed).remarks[0]
    assert differing(feed) == []


def test_a_reply_without_its_dividends_keeps_the_stored_ones(server, feed):
    adjusted = times(0.99, CLOSES[:4]) + CLOSES[4:]
    for dividends in ({4: 1.04}, {}):
        server.tiingo("AAA", CLOSES, adjusted=adjusted, dividends=dividends)
        refresh_feeds()
        assert stored(feed, "distribution")[4] == 1.04


@pytest.mark.parametrize(
    "fault", ["failed", "empty", "last day only", "another security", "in the future"]
)
def test_a_bad_reply_changes_nothing(server, feed, fault):
    if fault in ("failed", "empty"):
        server.play(prices_of("AAA"), Reply(status=500) if fault == "failed" else "[]")
    elif fault == "in the future":
        server.tiingo("AAA", CLOSES, start="2999-01-01")
    else:
        other = [50, 40, 55, 48, 60, 41, 52, 47]
        server.tiingo("AAA", [None] * 8 + [54] if fault == "last day only" else other)
    assert len(refresh_feeds().failed) == 1
    assert (stored(feed), again(feed).failing) == (CLOSES, True)
    assert again(feed).last_success == feed.last_success


def test_changes_by_hand_outlive_a_refresh_until_they_are_given_up(server, feed):
    type_in(feed, 2, 99, adjusted_close=99)
    delete_observations(feed.series, [date(2024, 1, 5)])
    server.tiingo("AAA", [100, 102.5, *CLOSES[2:], 110])
    refresh_feeds()
    assert stored(feed) == [100, 102.5, 99, 104, 106, 105, 108, 110]
    assert differing(feed) == [(5, None), (3, 99)]
    assert take_providers_rows(feed, [date(2024, 1, 5)]) == 1
    assert differing(feed) == [(3, 99)]
    assert take_providers_rows(feed) == 1
    assert stored(feed) == [100, 102.5, *CLOSES[2:], 110]


def test_a_correction_and_a_typed_day_go_through_a_split(yahoo, user):
    yahoo.charts["X"] = yahoo_chart(CLOSES)
    feed = add_by_symbol(user, "X")
    type_in(feed, 2, 96, adjusted_close=96)
    type_in(feed, 8, 112)  # before the split
    type_in(feed, 9, 29)  # after it, and not quite as the source has it
    split = {"splits": {9: {"numerator": 4, "denominator": 1}}}
    yahoo.charts["X"] = yahoo_chart([*times(0.25), 28, 28.5], events=split)
    for _ in range(2):
        refresh_feeds()
        wanted = [25, 25.5, 24, 26, 25.75, 26.5, 26.25, 27, 28, 29]
        assert stored(feed) == stored(feed, "adjusted_close") == wanted
        assert stored(feed, "split")[9] == 4
        assert differing(feed) == [(12, 29), (3, 24)]


def test_a_distribution_typed_ahead_of_the_source_is_kept(server, feed):
    type_in(feed, 8, 107, distribution=1)
    server.tiingo("AAA", [*CLOSES, 107])
    refresh_feeds()
    assert (stored(feed, "distribution")[8], differing(feed)) == (1, [(11, 107)])


def test_a_correction_ends_when_the_provider_agrees(server, user):
    server.tiingo("AAA", [100, 102, 10100, 10400, 10300, 106, 105, 108])
    feed = add_by_symbol(user, "AAA")
    assert "+9,802% on 2024-01-03" in feed.remarks[0]
    for place in (2, 3, 4):
        type_in(feed, place, CLOSES[place], adjusted_close=CLOSES[place])
    server.tiingo("AAA", CLOSES)
    refresh_feeds()
    assert (stored(feed), differing(feed), again(feed).remarks) == (CLOSES, [], [])


def test_a_restated_file_imported_meanwhile_is_not_restated_twice(server, feed):
    restated = Rows.of(DAYS[:8], CLOSES, adjusted_close=times(0.9))
    store_observations(feed.series, Kind.PRICE, restated)
    server.tiingo("AAA", [*CLOSES, 97.2], adjusted=[*times(0.9), 97.2], dividends={8: 10.8})
    refresh_feeds()
    assert stored(feed, "adjusted_close") == pytest.approx([*times(0.9), 97.2])
    assert differing(feed) == []


def test_an_emptied_series_is_filled_again(feed):
    delete_observations(feed.series)
    refresh_feeds()
    assert stored(feed) == CLOSES


def test_connecting_keeps_older_history_and_what_stands_out(server, user):
    series = imported(user, times(2, [*CLOSES[:5], 90, *CLOSES[6:]]))
    server.tiingo("AAA", [None, None, *CLOSES[2:], 110])
    feed = connect(user, series, "AAA")
    assert stored(feed) == [*CLOSES[:5], 90, *CLOSES[6:], 110]
    assert differing(feed) == [(8, 90)]


def test_changing_source_keeps_splits_counted_once(server, yahoo, user):
    server.tiingo("X", times(4, CLOSES[:5]) + CLOSES[5:], adjusted=CLOSES, splits={5: 4})
    series = add_by_symbol(user, "X", "tiingo").series
    split = {"splits": {3: {"numerator": 4, "denominator": 1}}}
    yahoo.charts["X"] = yahoo_chart(CLOSES[2:], start="2024-01-03", events=split)
    feed = connect(user, series, "X", "yahoo")
    assert (stored(feed), again(feed).series.split_adjusted) == (CLOSES, True)


@pytest.mark.parametrize("held", ["other prices", "returns"])
def test_other_data_gives_way_only_when_told_to(server, user, held):
    values = [0.5, 0.4, 0.55, 0.48, 0.6]
    series = imported(user, values) if held == "other prices" else make_series(user, "R", values)
    server.tiingo("AAA", CLOSES)
    with pytest.raises(Unanswerable, match="Replace the stored rows"):
        connect(user, series, "AAA")
    assert (stored_rows(series).value.tolist(), Feed.objects.count()) == (values, 0)
    assert stored(connect(user, series, "AAA", replace=True)) == CLOSES


def test_pence_become_the_series_own_unit_and_another_currency_is_refused(yahoo, user):
    events = {"dividends": {1: {"amount": 5}}}
    yahoo.charts["X.L"] = yahoo_chart([243.08, 240], [238.08, 240], currency="GBp", events=events)
    new = add_by_symbol(user, "X.L")
    assert (new.series.currency, stored(new)) == ("GBP", pytest.approx([2.4308, 2.4]))
    assert (stored(new, "distribution")[1], stored(new, "adjusted_close")[1]) == (0.05, 2.4)
    old = connect(user, make_series(user, "In pence", currency="GBX"), "X.L")
    assert stored(old) == [243.08, 240]

    yahoo.charts["X.L"] = yahoo_chart([2.4308, 2.4, 2.5], currency="GBP")
    refresh_feeds()
    assert stored(old) == pytest.approx([243.08, 240, 250])
    yahoo.charts["X.L"] = yahoo_chart([2.4308, 2.4, 2.5, 2.6], currency="USD")
    assert "in USD, but the series is in GBP" in refresh_feeds([new.pk]).failed[0]
    assert len(stored(new)) == 3


@examples(max_examples=25)
@given(seed=st.integers(0, 1000), steps=st.lists(st.tuples(st.floats(0.1, 3), st.integers(0, 25))))
def test_no_run_of_restatements_and_short_replies_bends_a_return(seed, steps):
    truth = 50 * np.cumprod(1 + np.random.default_rng(seed).normal(0, 0.01, 40))
    days = weekdays(40)
    delivered = Rows.of(days[:30], truth[:30].copy(), adjusted_close=truth[:30].copy())
    truth[12] *= 1.03  # as corrected by hand
    rows = Rows.of(days[:30], truth[:30].copy(), adjusted_close=truth[:30].copy())
    for end, (factor, start) in enumerate(steps[:10], 31):
        given_closes = truth * np.where(np.arange(40) == 12, 1 / 1.03, 1) * factor
        fresh = Rows.of(days, given_closes, adjusted_close=given_closes * factor)
        merged = merge(rows, delivered, fresh.take(slice(start, end)), Kind.PRICE, Frequency.DAILY)
        rows, delivered = merged.rows, merged.delivered
        for levels in (rows.value, rows.adjusted_close):
            assert levels / levels[0] == pytest.approx(truth[:end] / truth[0], rel=1e-5)
