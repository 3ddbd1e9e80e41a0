"""What an import stores for mergers, spin-offs, options, bonds and money-market funds."""

import pytest

from portfolios.domain.display import plain
from portfolios.domain.periods import Frequency, Kind
from portfolios.domain.rows import Rows
from portfolios.exports.ledgers import ledger_table
from portfolios.models import Portfolio, Series, Transaction
from portfolios.services.feeds.requests import unpriced_funds
from portfolios.services.observations import store_observations
from tests.factories import make_ledger, make_series, weekdays
from tests.portfolios.imports.stating import URL, codes, held, send, send_file, store, table
from tests.portfolios.imports.test_pages import paste

BOUGHT = "2024-03-04,Buy,A,100,50,-5000"
OTHER = "2024-03-04,Buy,Z,100,50,-5000"
MERGER = ("2024-03-08,Merger,A,-100", "2024-03-08,Merger,B,50")
SPUN = "2024-03-08,Spin-off,C,100"
PUT = "A240419P45"


def priced(user, symbol, closes, split=None, **fields):
    """Daily closes from 6 March 2024, so the third is of the 8th."""
    fund = make_series(user, symbol, symbol=symbol, **fields)
    extras = {"split": [float("nan")] * 2 + [split]} if split else {}
    rows = Rows.of(weekdays(len(closes), "2024-03-06"), closes, **extras)
    store_observations(fund, Kind.PRICE, rows, Frequency.DAILY)
    return fund


def last():
    one = Transaction.objects.order_by("date", "id").last()
    figures = (plain(n) for n in (one.units, one.price, one.to_units) if n is not None)
    return " ".join([one.type, *(f.symbol for f in (one.fund, one.to_fund) if f), *figures])


def undo(api):
    reply = api.post(f"{URL}undo/", {"portfolio": Portfolio.objects.get().pk}, format="json")
    assert reply.status_code == 200


def test_a_merger_creates_its_funds_once_and_is_undone(api, user):
    reply = store(api, BOUGHT, *MERGER)
    shown = {"type": "exchange", "symbol": "A", "to_symbol": "B", "to_units": "50"}
    assert shown.items() < reply["transactions"][1].items()
    assert {one["security"]: one["units"] for one in reply["securities"]} == {"A": "0", "B": "50"}
    assert {fund.symbol for fund in unpriced_funds(user, Portfolio.objects.get())} == {"A", "B"}
    assert store(api, BOUGHT, *MERGER)["added"] == 0
    undo(api)
    assert not Series.objects.exists()


def test_the_preview_shows_both_sides(pages):
    assert "A → B" in paste(pages, table(BOUGHT, *MERGER)).text


def test_units_given_up_need_an_opening_and_those_received_do_not(api):
    rows = (*MERGER, "2024-04-01,Sell,B,50,130")
    (question,) = send(api, *rows).json()["questions"]
    assert (question["security"], question["units"]) == ("A", "100")
    store(api, *rows, openings={"A": "skip"})
    assert list(Transaction.objects.order_by("id").values_list("type", "units")) == [
        ("transfer_in", 50),
        ("sell", 50),
    ]


def test_a_merger_into_a_skipped_security_or_the_same_fund(api, user):
    store(api, BOUGHT, *MERGER, funds={"B": "skip"})
    assert last() == "transfer_out A 100"
    undo(api)
    fund = make_series(user, "Both", symbol="A")
    store(api, BOUGHT, *MERGER, funds={"B": fund.pk})
    assert held() == {"A": 50}


@pytest.mark.parametrize(
    ("rows", "stored"),
    [
        (MERGER, [("transfer_out", "A", {"units": 100}), ("transfer_in", "B", {"units": 50})]),
        (MERGER, [("transfer_out", "A", {"units": 100})]),
        (["2024-03-08,Spin-off,B,5"], [("buy", "B", {"units": 5, "price": 0})]),
        (["2024-03-08,Tax refund,A,,,15"], [("interest", "A", {"amount": 15})]),
        (["2024-03-08,Return of capital,A,,,15"], [("dividend", "A", {"amount": 15})]),
        (["2024-03-08,Worthless,A,-100"], [("transfer_out", "A", {"units": 100})]),
        (["2024-03-08,Merger,A,-100,,6000"], [("transfer_out", "A", {"units": 100, "price": 60})]),
        (["2024-03-08,Split,A,100"], [("transfer_in", "A", {"units": 100})]),
    ],
)
def test_rows_stored_under_other_types_are_not_doubled(api, user, rows, stored):
    funds = {symbol: make_series(user, symbol, symbol=symbol) for symbol in "AB"}
    ledger = make_ledger(
        user,
        ("2024-03-04", "buy", funds["A"], {"units": 100, "price": 50}),
        *(("2024-03-08", kind, funds[symbol], fields) for kind, symbol, fields in stored),
    )
    assert store(api, BOUGHT, *rows, portfolio=ledger.pk)["added"] == 0


@pytest.mark.parametrize(
    ("parent", "other", "row", "stored", "note"),
    [
        ({}, {}, "2024-03-08,Spin-off from (A),C,100", "spin_off A C 100", "parent_named"),
        # 100 units at 40 after a "split" of 1.25 have lost 1,000, which is what C is worth.
        ({"closes": [40] * 3, "split": 1.25}, {}, SPUN, "spin_off A C 100", "parent_assumed"),
        ({"closes": [50, 50, 40]}, {"closes": [50, 50, 48]}, SPUN,
         "spin_off A C 100", "parent_assumed"),
        ({"closes": [25] * 3, "split": 2}, {}, SPUN, "buy C 100 0", "parent_unknown"),
        ({"closes": [50, 50, 40]}, {"closes": [50, 50, 41]}, SPUN, "buy C 100 0", "parent_unknown"),
    ],
)  # fmt: skip
def test_a_spin_off_s_parent(api, user, parent, other, row, stored, note):
    priced(user, "C", [10] * 3)
    for symbol, prices in (("A", parent), ("Z", other)):
        if prices:
            priced(user, symbol, split_adjusted=True, **prices)
    store(api, BOUGHT, OTHER)
    assert note in codes(store(api, row))
    assert last() == stored
    assert store(api, row)["added"] == 0


def test_the_only_holding_is_the_parent_unless_another_is_named(api):
    assert "parent_unknown" in codes(store(api, BOUGHT, "2024-03-08,Spin-off from (Q),C,100"))
    undo(api)
    store(api, BOUGHT, SPUN)
    assert last() == "spin_off A C 100"


@pytest.mark.parametrize(
    ("opening", "ending", "stored"),
    [
        (f"Sell to Open,{PUT},2,1.5,300", f"Expired,{PUT},2", f"buy {PUT} 2 0"),
        (f"Sell to Open,{PUT},2,1.5,300", f"Assigned,{PUT},-2", f"buy {PUT} 2 0"),
        (f"Buy to Open,{PUT},2,1.5,-300", f"Expired,{PUT},2", f"sell {PUT} 2 0"),
    ],
)
def test_an_option_ends_on_the_side_that_the_ledger_holds(api, opening, ending, stored):
    store(api, f"2024-03-04,{opening}")
    store(api, f"2024-04-19,{ending}")
    assert (last(), held()) == (stored, {PUT: 0})
    assert store(api, f"2024-04-19,{ending}")["added"] == 0


def test_the_end_of_an_option_that_was_never_opened(api):
    assert "nothing_to_close" in codes(store(api, BOUGHT, f"2024-04-19,Expired,{PUT},2"))
    assert held() == {"A": 100}


@pytest.mark.parametrize(
    ("row", "fixed_price", "per_100", "price"),
    [
        ("SWVXX,500,1.00,-500", 1, False, "1"),
        ("M,500,1.00,-500,,,,Prime Money Market", 1, False, "1"),
        ("M,500,1.02,-510,,,,Prime Money Market", None, False, "1.02"),
        ("PENNY,500,1.00,-500,,,,MoneyTree Inc", None, False, "1"),
        ("LLOY,1031,50,-515.5", None, False, "0.5"),
        ("B,10000,98.5,-9850", None, True, "0.985"),
        ("B,10000,98.5,,,,,Treasury 4% 02/15/2030", None, True, "0.985"),
        ("LLOY,10000,48.5,-4850,GBP", None, False, "0.485"),
        ("B,10,98.5,-9850,,,,Treasury 4% 02/15/2030", None, False, "985"),
    ],
)
def test_a_new_fund_s_marks(api, user, row, fixed_price, per_100, price):
    store(api, f"2024-03-06,Buy,{row}")
    fund = Series.objects.get()
    assert (fund.fixed_price, fund.per_100) == (fixed_price, per_100)
    assert plain(Transaction.objects.get().price) == price
    assert unpriced_funds(user, Portfolio.objects.get()).exists() is not bool(fixed_price)


@pytest.mark.parametrize(
    ("own", "close", "marked"), [(True, 98.5, True), (True, 0.985, False), (False, 98.5, False)]
)
def test_a_stored_fund_is_marked_if_it_may_be_and_its_prices_agree(api, user, own, close, marked):
    priced(user if own else None, "B", [close] * 3)
    reply = store(api, "2024-03-06,Buy,B,10000,98.5,-9850")
    assert Series.objects.get().per_100 is marked
    assert ("per_100" if marked else "fund_not_marked") in codes(reply)
    undo(api)
    assert not Series.objects.get().per_100


def test_a_bond_s_price_that_its_total_confirms_is_never_divided(api, user):
    priced(user, "B", [98.5] * 3, per_100=True)
    assert send(api, "2024-03-06,Buy,B,10,98.5,-9850").status_code == 422


def test_a_stray_date_is_pointed_out(api):
    assert "stray_date" in codes(send(api, "1924-03-04,Buy,A,1,5", BOUGHT, dry_run=True).json())
    assert "stray_date" not in codes(store(api, BOUGHT))
    assert "stray_date" in codes(store(api, "2004-03-04,Buy,A,1,5"))


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_of_every_type_reads_back(api, user, form):
    a, b = make_series(user, "Alpha", symbol="A"), make_series(user, "Beta, Inc.", currency="EUR")
    lines = [
        ("buy", a, {"units": 100, "price": 5, "fee": 1}),
        ("sell", b, {"units": 3, "price": 7, "short": True}),
        ("sell", a, {"units": 1, "price": 0}),
        ("transfer_in", a, {"units": 2, "price": 4}),
        ("transfer_out", a, {"units": 2}),
        ("split", a, {"ratio": 2}),
        ("spin_off", a, {"to_fund": b, "to_units": 5, "cost_share": "0.125"}),
        ("spin_off", a, {"to_fund": b, "to_units": 6, "cost_share": 0}),
        ("exchange", a, {"units": 9, "to_fund": b, "to_units": 4, "amount": 8, "fee": 1}),
        ("exchange", a, {"units": 2, "to_fund": b, "to_units": 1, "price": "6.5"}),
        ("conversion", None, {"amount": 11, "to_amount": 10, "to_currency": "EUR", "fee": 1}),
        *((kind, a, {"amount": 3}) for kind in ("return_of_capital", "refund", "dividend", "tax")),
        *((kind, None, {"amount": 3}) for kind in ("interest", "fee", "deposit", "withdrawal")),
    ]
    ledger = make_ledger(user, *((f"2024-03-{n:02}", *line) for n, line in enumerate(lines, 1)))
    content = getattr(ledger_table(ledger.transactions.all()), f"as_{form}")()
    reply = send_file(api, content, f"copy.{form}")
    assert reply.status_code == 201, reply.json()
    copy = Portfolio.objects.get(name="copy").transactions.entries()
    assert [one[1:] for one in copy] == [one[1:] for one in ledger.transactions.entries()]
