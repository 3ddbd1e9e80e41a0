"""What does not add up is a question, and an answer settles it."""

from decimal import Decimal

import pytest

from tests.portfolios.readers.statements.shorthand import briefs, codes, doubts, read

TRADE = "Date,Type,Symbol,Quantity,Price"


def dated(headers, *rows):
    return "\n".join([headers, *(f"2024-03-{day:02},{row}" for day, row in enumerate(rows, 1))])


@pytest.mark.parametrize(
    ("answer", "lines"),
    [
        ("total", ["buy AB units=10 price=22.9 fee=1"]),
        ("price", ["buy AB units=10 price=20 fee=1"]),
        ("fee", ["buy AB units=10 price=20 fee=30"]),
        ("skip", []),
    ],
)
def test_a_trade_that_does_not_add_up(answer, lines):
    text = dated(f"{TRADE},Fee,Total", "Buy,AB,10,20,1,230")
    asked = read(text)
    assert (doubts(asked), asked.proof.contradicted) == (["mismatch"], 1)
    assert "201.00, not 230" in asked.doubts[0].rows[0].reason
    answered = read(text, {"mismatch": answer})
    assert (briefs(answered), answered.doubts) == (lines, [])


def test_many_rows_that_do_not_add_up_are_one_question():
    statement = read(dated(f"{TRADE},Total", *(f"Buy,AB,{n},20,{n * 27}" for n in range(10, 30))))
    assert [len(doubt.rows) for doubt in statement.doubts] == [20]


def test_a_second_currency_is_not_taken_for_a_fee():
    # Each total is 1.01 times units × price, also the sale's.
    statement = read(dated(f"{TRADE},Total", "Buy,AB,10,100,1010", "Sell,AB,5,120,606"))
    assert (doubts(statement), codes(statement)) == (["mismatch"], set())
    assert not any(line.fee for line in statement.lines)


@pytest.mark.parametrize(
    ("rows", "first"),
    [
        # The currency changes with the rate, so it is the price's.
        (["Buy,AB,10,120,USD,1.2,1000", "Buy,CD,1,5,GBP,1,5"], "buy AB units=10 price=120 USD"),
        (["Buy,AB,10,120,GBP,1.2,1000", "Buy,CD,1,5,GBP,1,5"], "buy AB units=10 price=100 GBP"),
        (["Buy,US0000000QL1,10,120,USD,1.2,1000"], "buy US0000000QL1 units=10 price=120 USD"),
        (["Buy,SE0000000ZB1,10,120,EUR,0.1,120"], "buy SE0000000ZB1 units=10 price=12 EUR"),
    ],
)
def test_evidence_for_whose_the_one_currency_is(rows, first):
    statement = read(dated(f"{TRADE},Currency,Exchange rate,Value", *rows))
    assert (briefs(statement)[0], statement.doubts) == (first, [])


def test_whose_the_one_currency_is_is_asked_without_evidence():
    text = dated(f"{TRADE},Currency,Exchange rate,Value", "Buy,AB,10,120,USD,1.2,1000")
    assert doubts(read(text)) == ["currency_of"]
    assert briefs(read(text, {"currency_of": "price"})) == ["buy AB units=10 price=120 USD"]
    assert briefs(read(text, {"currency_of": "total"})) == ["buy AB units=10 price=100 USD"]


def test_tax_in_the_currency_of_the_gross_dividend_is_converted():
    headers = "Date,Type,Symbol,Account currency,Total,FX rate,Gross amount,Withholding tax,Xa"
    statement = read(dated(headers, "Dividend,AB,GBP,127.50,0.75,200,30,170"))
    assert briefs(statement) == ["dividend AB amount=150 GBP", "tax AB amount=22.5 GBP"]


@pytest.mark.parametrize(
    ("row", "lines", "asked"),
    [
        ("100,,85", ["dividend AB amount=100", "tax AB amount=15"], []),
        ("100,15,70", ["dividend AB amount=85", "tax AB amount=15"], ["mismatch"]),
    ],
)
def test_gross_less_tax_is_net(row, lines, asked):
    statement = read(dated("Date,Type,Symbol,Gross,Tax,Net amount", f"Dividend,AB,{row}"))
    assert (briefs(statement), doubts(statement)) == (lines, asked)


def test_before_or_after_tax_is_asked_where_nothing_shows_it():
    text = dated("Date,Type,Symbol,Amount,Tax", "Dividend,AB,85,15")
    assert doubts(read(text)) == ["amounts"]
    assert briefs(read(text, {"amounts": "net"}))[0] == "dividend AB amount=100"
    assert briefs(read(text, {"amounts": "gross"}))[0] == "dividend AB amount=85"


def test_a_fee_as_large_as_its_deposit_is_asked_about():
    text = dated("Date,Type,Total,Fee", "Deposit,9000,9000", "Deposit,500,1", "Deposit,700,2")
    assert doubts(read(text)) == ["mismatch"]
    assert briefs(read(text, {"mismatch": "total"}))[0] == "deposit amount=9000"


CASH = "Date,Type,Amount,Balance"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("sign", ["", "-"])
def test_a_running_balance_confirms_the_rows(order, sign):
    rows = dated("", f"Deposit,100,{sign}150", f"Fee,-2,{sign}148", f"Interest,1,{sign}149")
    statement = read("\n".join([CASH, *rows.split("\n")[1:][::order]]))
    assert (statement.proof.balanced, statement.proof.confirmed, statement.doubts) == (True, 2, [])


def test_a_missing_row_breaks_the_balance():
    text = dated(CASH, "Deposit,100,100", "Fee,-2,98", "Interest,1,599", "Fee,-2,597")
    statement = read(text)
    assert (doubts(statement), statement.proof.balanced) == (["balance"], False)
    assert [(row.line, row.reason) for row in statement.doubts[0].rows] == [
        (4, "The rows take the balance to 99, not 599.")
    ]
    assert not read(text, {"balance": "ignore"}).doubts


def test_rows_of_one_day_may_be_in_any_order():
    statement = read(f"""
        {CASH}
        2024-03-01,Deposit,100,100
        2024-03-02,Fee,-2,103
        2024-03-02,Interest,5,105
        2024-03-03,Fee,-3,100
    """)
    assert statement.proof.balanced


def test_the_balance_shows_that_amounts_are_before_tax():
    headers = "Date,Type,Amount,Tax,Balance"
    statement = read(dated(headers, "Deposit,100,,100", "Interest,8,2,106"))
    assert briefs(statement)[1:] == ["interest amount=8", "tax amount=2"]
    assert not statement.doubts


ORDER = ["Buy,AB,30,10", "Buy,AB,10,10", "Buy,AB,20,10"]


def on_one_day(headers, rows):
    return "\n".join([headers, *(f"2024-03-01,{row}" for row in rows)])


def test_an_order_and_its_executions_are_booked_once():
    levels = ["Order", "Execution", "Execution"]
    statement = read(on_one_day(f"{TRADE},Xa", map(",".join, zip(ORDER, levels, strict=True))))
    assert (briefs(statement), statement.doubts) == (["buy AB units=30 price=10"], [])
    assert [row.line for row in statement.skipped] == [3, 4]


def test_a_row_that_sums_its_neighbours_is_asked_about():
    text = on_one_day(TRADE, ORDER)
    assert doubts(read(text)) == ["fills"]
    assert len(read(text, {"fills": "once"}).lines) == 1
    assert len(read(text, {"fills": "separate"}).lines) == 3


def test_fills_that_happen_to_sum_up_are_not():
    others = [f"Buy,{symbol},1,5" for symbol in ("CD", "EF", "GH", "IJ")]
    statement = read(on_one_day(TRADE, ORDER + others))
    assert (len(statement.lines), statement.doubts) == (7, [])


def test_a_dividend_in_two_tables_counts_once():
    statement = read("""
        Date,Type,Symbol,Amount
        2024-03-01,Dividend,AB,5

        Pay date,Type,Symbol,Net amount,Note
        2024-03-01,Dividend,AB,5,
    """)
    assert briefs(statement) == ["dividend AB amount=5"]


@pytest.mark.parametrize(
    ("answer", "kinds"),
    [
        ("transfer_in", ["transfer_in", "transfer_out"]),
        ("transfer_out", ["transfer_in", "transfer_out"]),
        ("buy", ["buy", "sell"]),
        ("sell", ["buy", "sell"]),
    ],
)
def test_a_sign_outlives_an_answer(answer, kinds):
    statement = read(dated(TRADE, "Mu,AB,5,10", "Mu,AB,-3,10"), types={"Mu": answer})
    assert [line.type for line in statement.lines] == kinds


@pytest.mark.parametrize(
    "rows",
    [
        ["Sell,AB,-5,10,50", "Sell,AB,-4,10,40", "Sell,AB,3,10,-30"],
        ["Buy,AB,5,10,-50", "Buy,AB,4,10,-40", "Buy,AB,3,10,30"],
        ["Buy,AB,5,10,-50", "Buy,AB,4,10,-40", "Sell,AB,3,10,-30"],
    ],
)
def test_a_trade_with_the_other_sign_is_not_booked_by_its_word(rows):
    statement = read(dated(f"{TRADE},Amount", *rows))
    assert (len(statement.lines), [row.line for row in statement.unread]) == (2, [4])


def test_an_unknown_code_is_read_by_its_text_and_sign():
    headers = "Date,Code word,Type,Description,Amount"
    rows = [",XQ,Monthly subscription fee,-5", ",XR,Bank transfer,-40", ",XS,Monthly fee,5"]
    statement = read(dated(headers, ",Deposit,,100", *rows))
    assert briefs(statement)[1:] == ["fee amount=5", "withdrawal amount=40"]
    assert [row.word for row in statement.unread] == ["XS"]


@pytest.mark.parametrize(
    ("paid", "label"),
    [
        ("MTH,MOTH INDEX ETF DIST ON 10 SHS", "MTH.TO"),
        ("M004417,MOTH INDEX ETF CASH DIV ON 10 SHS", "MTH.TO"),
        ("MTH,METHANE CORP", "MTH"),
        ("MTX,MOTH INDEX ETF", "MTX"),
    ],
)
def test_income_under_another_code(paid, label):
    headers = "Date,Type,Symbol,Description,Quantity,Price,Amount"
    trade = "Buy,MTH.TO,MOTH INDEX ETF WE ACTED AS AGENT,10,3,-30"
    statement = read(dated(headers, trade, f"Dividend,{paid},,,2"))
    assert [line.security.label for line in statement.lines] == ["MTH.TO", label]


def test_one_isin_is_one_security_and_two_are_two():
    rows = ["Buy,OLD,1,1,XS0000000009", "Buy,NEW,1,1,XS0000000009", "Buy,NEW,1,1,XS0000000017"]
    one, same, other = (line.security for line in read(dated(f"{TRADE},ISIN", *rows)).lines)
    assert one == same != other
    assert one.symbol == "NEW"


def test_a_fund_is_not_named_after_a_dividends_text():
    headers = "Date,Type,Symbol,Description,Quantity,Price,Amount"
    statement = read(
        dated(headers, "Dividend,AB,Cash Div: 20 shares at 0.1,,,2", "Buy,AB,Abacus,1,2,-2")
    )
    assert {line.security.name for line in statement.lines} == {"Abacus"}


def test_the_net_cash_is_in_the_currencies_that_were_paid():
    headers = f"{TRADE},Price currency,Exchange rate,Total,Total currency"
    statement = read(dated(headers, "Deposit,,,,,,500.10,EUR", "Buy,AB,10,50,USD,1.25,-400,EUR"))
    assert statement.proof.cash == {"EUR": Decimal("100.10")}


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        # In order only day first, though that leaves a gap of a year.
        ("01/06/2022 02/06/2022 03/06/2022 01/07/2023 02/07/2023 01/08/2023", "2022-06-01"),
        ("06/01/2022 06/02/2022 06/03/2022 07/01/2023 07/02/2023 08/01/2023", "2022-06-01"),
        ("01/06/2022 02/06/2022 03/06/2022 04/06/2022 05/06/2022 01/06/2023", None),
        ("01/06/2022 02/06/2022 01/07/2023", None),
    ],
)
def test_the_order_of_the_rows_shows_that_of_a_date(dates, first):
    statement = read("\n".join([TRADE, *(f"{day},Buy,AB,1,1" for day in dates.split())]))
    assert [str(line.date) for line in statement.lines[:1]] == [first] * bool(first)
    assert [question.topic for question in statement.questions] == ["date_order"] * (not first)


def test_settlement_within_days_shows_the_order_of_a_date():
    statement = read(f"{TRADE},Settlement date\n03/06/2024,Buy,AB,1,1,05/06/2024")
    assert str(statement.lines[0].date) == "2024-06-03"


def test_an_unknown_word_on_a_row_that_adds_up_as_a_trade():
    rows = ["Mu,AB,5 Stück,10,-50", "Mu,AB,-2 Stück,10,20", "Nu,AB,3,10,30"]
    statement = read(dated(f"{TRADE},Amount", *rows))
    assert briefs(statement) == ["buy AB units=5 price=10", "sell AB units=2 price=10"]
    assert [row.word for row in statement.unread] == ["Nu"]


def test_income_in_units_alone_is_not_dropped():
    statement = read(dated(f"{TRADE},Amount", "Interest,AB,0.04,,0"))
    assert [row.reason for row in statement.unread] == ["It has no amount."]


def test_the_net_cash_of_a_total_that_no_rate_checks():
    headers = f"{TRADE},Price currency,Fee EUR,Total EUR"
    statement = read(dated(headers, "Buy,AB,10,50,USD,2,-402"))
    assert (statement.proof.cash, statement.proof.confirmed) == ({"EUR": -402}, 0)


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        (["Sell,AB,-3,120,360", "Buy,AB,30,12,-360"], ["split AB ratio=10"]),
        (["Fee,AB,-0.5,,-4"], ["sell AB units=0.5 price=8", "fee AB amount=4"]),
        (["Split,AB,4:1,,"], ["split AB ratio=4"]),
    ],
)
def test_units_that_move_under_another_word(rows, lines):
    assert briefs(read(on_one_day(f"{TRADE},Amount", rows))) == lines


def test_a_large_gap_in_one_trade_alone_is_no_commission():
    statement = read(dated(f"{TRADE},Amount", "Buy,AB,5,180,-900", "Sell,AB,2,190,360"))
    assert doubts(statement) == ["mismatch"]


def test_income_need_not_be_stated_as_trades_are():
    rows = ["Buy,AB,10,10,-100,1,", "Dividend,AB,,,8.15,,1.85"]
    assert doubts(read(dated(f"{TRADE},Amount,Fee,Tax", *rows))) == ["amounts"]
