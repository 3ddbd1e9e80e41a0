"""Interactive Brokers' Flex XML."""

from datetime import date

import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement
from tests.portfolios.readers.statements.shorthand import briefs, read
from tests.portfolios.readers.statements.sources.shorthand import held, reasons


def record(tag, **values):
    values = {"currency": "USD", "symbol": "AB", "dateTime": "20240315;100000"} | values
    return f"<{tag} " + " ".join(f'{name}="{value}"' for name, value in values.items()) + "/>"


def trade(tag="Trade", **values):
    usual = {"quantity": 10, "tradePrice": 50, "ibCommission": -1, "ibCommissionCurrency": "USD"}
    return record(tag, **usual | values)


def statement(account="U1", day="20240331", **sections):
    body = "".join("\n".join([f"<{name}>", *rows, f"</{name}>"]) for name, rows in sections.items())
    return f'<FlexStatement accountId="{account}" toDate="{day}">{body}</FlexStatement>'


def wrapped(*statements):
    body = f"<FlexStatements>{''.join(statements)}</FlexStatements>"
    return f'<?xml version="1.0"?>\n<FlexQueryResponse type="AF">{body}</FlexQueryResponse>'


def flex(**sections):
    return read(wrapped(statement(**sections)))


BUY = "buy AB units=10 price=50 fee=1 USD"
OPTION = {"symbol": "AB    240315P00040000", "assetCategory": "OPT", "multiplier": 100}
POSITION = {"position": 10, "markPrice": 60, "positionValue": 600, "costBasisMoney": 501}
FLEX = wrapped(
    statement(
        Trades=[trade(netCash=-501, tradeID=1)],
        CashTransactions=[record("CashTransaction", type="Dividends", amount=5)],
        CorporateActions=[record("CorporateAction", type="FS", quantity=10)],
        OpenPositions=[record("OpenPosition", **POSITION)],
    )
)


@pytest.mark.parametrize(
    ("values", "lines"),
    [
        ({"netCash": -501}, [BUY]),
        ({"taxes": -2.5, "netCash": -503.5}, ["buy AB units=10 price=50 fee=3.5 USD"]),
        ({"ibCommissionCurrency": "EUR"}, ["buy AB units=10 price=50 USD", "fee amount=1 EUR"]),
        (
            {"ibCommission": 0.2, "netCash": -499.8},
            ["buy AB units=10 price=50 USD", "refund amount=0.2 USD"],
        ),
        (
            {**OPTION, "quantity": -2, "tradePrice": 1.5, "openCloseIndicator": "O"},
            ["sell AB 240315P00040000 units=2 price=150 fee=1 USD short"],
        ),
        (
            {"assetCategory": "BOND", "multiplier": 1, "quantity": 5000, "tradePrice": 98},
            ["buy AB units=5000 price=0.98 fee=1 USD"],
        ),
        (
            {"assetCategory": "CASH", "symbol": "EUR.USD", "quantity": -100, "tradePrice": 1.1},
            ["conversion amount=100 to_amount=110 EUR USD", "fee amount=1 USD"],
        ),
    ],
)
def test_a_trade(values, lines):
    found = flex(Trades=[trade(**values)])
    assert (briefs(found), found.unread) == (lines, [])


def test_trades_are_read_at_one_level_of_detail():
    fills = [trade(quantity=units, levelOfDetail="EXECUTION") for units in (4, 6)]
    others = [trade("Order"), trade("Lot"), trade("SymbolSummary"), trade(levelOfDetail="ORDER")]
    assert [line.units for line in flex(Trades=others + fills).lines] == [4, 6]
    assert briefs(flex(Trades=others[:3])) == [BUY]
    assert "lacks the single rows" in reasons(flex(Trades=others[2:3]))[0]


def test_trades_of_one_day_follow_their_times():
    late = trade(quantity=-10, dateTime="2024-03-15, 15:00:00")
    found = flex(Trades=[late, trade(dateTime="2024-03-15, 09:30:00")])
    assert [line.type for line in found.lines] == ["buy", "sell"]


def test_a_cancellation_is_left_out_with_its_trade():
    cancel = {"quantity": -10, "buySell": "BUY (Ca.)", "ibCommission": 1, "origTradeID": 1}
    found = flex(Trades=[trade(tradeID=2), trade(tradeID=1), trade(**cancel)])
    assert [line.external_id for line in found.lines] == ["2"]
    kept = flex(Trades=[trade(tradeID=1), trade(**cancel | {"ibCommission": 0})])
    assert briefs(kept) == ["fee amount=1 USD"]
    assert "not in this file" in reasons(flex(Trades=[trade(**cancel)]))[0]


@pytest.mark.parametrize("in_trades", [False, True])
def test_an_assignment_is_booked_once(in_trades):
    legs = [
        {**OPTION, "quantity": 1, "tradePrice": 0, "transactionType": "Assignment"},
        {"quantity": 100, "tradePrice": 40, "transactionType": "Buy"},
    ]
    trades = [record("Trade", **leg | {"transactionType": "BookTrade"}) for leg in legs]
    found = flex(Trades=trades * in_trades, OptionEAE=[record("OptionEAE", **leg) for leg in legs])
    assert briefs(found) == [
        "buy AB 240315P00040000 units=1 price=0 USD",
        "buy AB units=100 price=40 USD",
    ]


def test_a_transaction_tax_is_booked_once():
    tax = record("TransactionTax", taxAmount=-2, tradeId=1)
    within = flex(Trades=[trade(tradeID=1, taxes=-2)], TransactionTaxes=[tax])
    assert briefs(within) == ["buy AB units=10 price=50 fee=3 USD"]
    apart = flex(Trades=[trade(tradeID=1, taxes=0)], TransactionTaxes=[tax])
    assert briefs(apart) == [BUY, "tax AB amount=2 USD"]


@pytest.mark.parametrize(
    ("kind", "amount", "line"),
    [
        ("Dividends", 5, "dividend AB amount=5"),
        ("Payment In Lieu Of Dividends", -5, "fee AB amount=5"),
        ("Withholding Tax", -5, "tax AB amount=5"),
        ("Withholding Tax", 5, "refund AB amount=5"),
        ("Deposits/Withdrawals", 5, "deposit amount=5"),
        ("Deposits &amp; Withdrawals", -5, "withdrawal amount=5"),
        ("Bond Interest Paid", -5, "fee AB amount=5"),
        ("Broker Interest Received", "1,005.5", "interest AB amount=1005.5"),
    ],
)
def test_a_cash_transaction(kind, amount, line):
    rows = [
        record("CashTransaction", type=kind, amount=amount, levelOfDetail=level)
        for level in ("DETAIL", "SUMMARY")
    ]
    assert briefs(flex(CashTransactions=rows)) == [f"{line} USD"]


OLD, NEW = {"isin": "US0000000011"}, {"isin": "US0000000022"}


@pytest.mark.parametrize(
    ("kind", "text", "legs", "line"),
    [
        ("FS", "SPLIT 4 FOR 1", [{"quantity": 30}], "split AB ratio=4 USD"),
        (
            "RS",
            "SPLIT 1 FOR 8",
            [{"symbol": "AB.OLD", "quantity": -80, **OLD}, {"quantity": 10, **NEW}],
            "exchange AB units=80 to_units=10 USD AB",
        ),
        (
            "TC",
            "MERGED WITH CD 1 FOR 2",
            [{"quantity": -10, "value": -500}, {"symbol": "CD", "quantity": 5, "value": 500}],
            "exchange AB units=10 price=50 to_units=5 USD CD",
        ),
        (
            "TC",
            "MERGED(Acquisition) FOR USD 60.00 PER SHARE",
            [{"quantity": -10, "proceeds": 600, "value": -590}],
            "sell AB units=10 price=60 USD",
        ),
        ("BM", "", [{"quantity": -5000, "proceeds": 5000}], "sell AB units=5000 price=1 USD"),
        ("DW", "DELISTED", [{"quantity": -10}], "sell AB units=10 price=0 USD"),
        ("SO", "SPINOFF 1 FOR 5", [{"symbol": "CD", "quantity": 2}], "buy CD units=2 price=0 USD"),
    ],
)
def test_a_corporate_action(kind, text, legs, line):
    rows = [
        record("CorporateAction", type=kind, description=f"AB(1) {text}", **one) for one in legs
    ]
    assert briefs(flex(CorporateActions=rows)) == [line]


def test_transfers():
    rows = [
        record("Transfer", direction="IN", quantity=10, positionAmount=600, transferPrice=0),
        record("Transfer", direction="IN", quantity=4, positionAmount=240, cost=200),
        record("Transfer", direction="OUT", quantity=-3),
        record("Transfer", direction="OUT", symbol="--", quantity=0, cashTransfer=-70),
    ]
    assert briefs(flex(Transfers=rows)) == [
        *("transfer_in AB units=10 USD", "transfer_in AB units=4 price=50 USD"),
        *("transfer_out AB units=3 USD", "withdrawal amount=70 USD"),
    ]


def test_the_last_positions_of_each_account():
    rows = [record("OpenPosition", **POSITION, levelOfDetail=each) for each in ("SUMMARY", "LOT")]
    short = record("OpenPosition", **OPTION, position=-2, markPrice=1, positionValue=-200)
    cash = [record("CashReportCurrency", currency=c, endingCash=7) for c in ("BASE_SUMMARY", "EUR")]
    found = read(
        wrapped(
            statement(OpenPositions=rows),
            statement(day="20240229", OpenPositions=rows),
            statement("U2", OpenPositions=[short], CashReport=cash),
        )
    )
    assert held(found) == [
        "U1: AB 10 value=600 cost=501 USD",
        *("U2: AB 240315P00040000 -2 value=-200 USD", "U2: cash 7 value=7 EUR"),
    ]
    assert {one.day for one in found.holdings} == {date(2024, 3, 31)}


@pytest.mark.parametrize(("end", "asked"), [(499, 0), (520, 1)])
def test_the_cash_report_tests_the_rows(end, asked):
    report = record("CashReportCurrency", startingCash=1000, endingCash=end)
    assert len(flex(Trades=[trade()], CashReport=[report]).unread) == asked


def test_money_that_is_not_read_is_reported():
    found = flex(
        Trades=[trade(), trade(assetCategory="FUT")],
        SalesTaxes=[record("SalesTax", salesTax=-1)] * 3,
        ChangeInDividendAccruals=[record("ChangeInDividendAccrual", netAmount=5)],
    )
    assert briefs(found) == [BUY]
    future, section = reasons(found)
    assert ("future" in future, "salestaxes" in section, len(found.skipped)) == (True, True, 1)


def test_dates_with_the_day_first():
    found = flex(day="31/03/2024", Trades=[trade(dateTime="04/03/2024;100000")])
    assert found.lines[0].date == date(2024, 3, 4)


def test_a_file_that_is_cut_short_is_refused():
    assert is_statement(FLEX.encode())
    with pytest.raises(Unreadable, match="cut short"):
        read(FLEX[: FLEX.index("<OpenPositions")])


def test_no_entity_is_expanded():
    text = wrapped(statement(Trades=[trade(description="&own;")]))
    text = text.replace("\n", '<!DOCTYPE x [<!ENTITY own "expanded">]>', 1)
    assert read(text).lines[0].security.name == "&own;"
