from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from portfolios.models import Portfolio, Transaction
from tests.factories import make_ledger, make_series
from tests.portfolios.imports.stating import BUY, codes, held, store


def test_identical_fills_stay_and_a_repeat_changes_nothing(api):
    assert store(api, BUY, BUY, BUY)["added"] == 3
    before = list(Portfolio.objects.values())
    again = store(api, BUY, BUY, BUY)
    assert (again["added"], again["known"], again["portfolio"]["created"]) == (0, 3, False)
    assert list(Portfolio.objects.values()) == before
    assert store(api, BUY, BUY, BUY, BUY)["added"] == 1
    assert held() == {"VOO": 12}


@settings(max_examples=12)
@given(
    days=st.lists(st.integers(1, 6), min_size=1, max_size=8),
    files=st.lists(st.tuples(st.integers(1, 6), st.integers(0, 5), st.booleans()), max_size=3),
)
def test_any_overlap_with_or_without_ids_adds_each_trade_once(api, days, files):
    Portfolio.objects.all().delete()
    for first, length, with_ids in [*files, (1, 5, False), (1, 5, True)]:
        rows = [
            f"2024-01-0{day},Buy,VOO,1,400,,USD,{f'T{n}' * with_ids}"
            for n, day in enumerate(days)
            if first <= day <= first + length
        ]
        if rows:
            store(api, *rows)
    assert sorted(one.date.day for one in Transaction.objects.all()) == sorted(days)


def test_a_twin_entered_by_hand_counts(api, user):
    fund = make_series(user, "Mine", symbol="VOO")
    entered = (date(2024, 1, 2), "buy", fund, {"units": 3, "price": "431.1004", "fee": 1})
    reply = store(api, f"{BUY},,USD,A", f"{BUY},,USD,B", portfolio=make_ledger(user, entered).pk)
    assert (reply["added"], reply["known"]) == (1, 1)


def test_other_ids_are_other_fills_with_a_warning(api):
    store(api, f"{BUY},,USD,A")
    reply = store(api, f"{BUY},,USD,B")
    assert (reply["added"], "possible_duplicates" in codes(reply)) == (1, True)


def test_an_id_outlasts_a_correction_but_a_clash_loses_nothing(api):
    store(api, f"{BUY},,USD,1")
    corrected = store(api, "2024-01-02,Buy,VOO,3,432,,USD,1")
    assert (corrected["added"], "differs_from_stored" in codes(corrected)) == (0, True)
    other = "2024-05-06,Buy,BND,7,70,,USD,1"
    assert [store(api, other)["added"] for _ in range(2)] == [1, 0]


def test_fills_that_share_their_order_s_id(api):
    fills = [f"{BUY},,USD,A", f"{BUY},,USD,A", "2024-01-02,Buy,VOO,5,431.20,,USD,A"]
    assert [store(api, *fills)["added"] for _ in range(2)] == [3, 0]


def test_payments_in_two_currencies_are_not_twins(api):
    store(api, "2024-01-02,Deposit,,,,100,USD")
    assert store(api, "2024-01-02,Deposit,,,,100,EUR")["added"] == 1


def test_the_same_trade_under_another_identifier_is_pointed_out(api):
    store(api, BUY)
    assert "possible_duplicates" in codes(store(api, "2024-01-02,Buy,,3,431.10,,USD,,US9229083632"))
