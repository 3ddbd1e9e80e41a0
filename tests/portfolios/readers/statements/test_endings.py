"""Positions that end without an ordinary sale, and what was received for them."""

import pytest

from tests.portfolios.readers.statements.shorthand import briefs, codes, read

HEADER = "Date,Action,Symbol,Description,Quantity,Price,Amount"
CALL = "A240419C45"
OUT, IN = "03-04,Merger,A,Ant,-10,,", "03-04,Merger,B,Bee,4,,"
MERGED = "exchange A units=10 to_units=4 B"


@pytest.mark.parametrize(
    ("rows", "lines", "warning"),
    [
        ([f"03-04,Journal,{CALL},Removed due to expiration,-1,,"],
         [f"sell {CALL} units=1 price=0"], ""),
        ([f"03-04,Transfer out,{CALL},CALL expiry 04/19/24,1,,"],
         [f"transfer_out {CALL} units=1"], "option_transferred"),
        (["03-04,Distribution worthless,A,Ant,-10,,"], ["sell A units=10 price=0"], ""),
        (["03-04,Reorg,A,Ant shares cancelled,-10,,"], ["sell A units=10 price=0"], "written_off"),
        (["03-04,Delisted,A,Ant,10,,"], ["sell A units=10 price=0"], "written_off"),
        (["03-04,Delisted,A,Ant,-10,,20"], ["sell A units=10 price=2"], ""),
        (["03-04,Reorg,A,Ant bankruptcy,-10,,", "03-04,Reorg,B,Ant New,4,,"], [MERGED], ""),
        (["03-04,Byte uttag VP,A,Ant,10,,", "03-04,Byte inlägg VP,B,Bee,4,,"], [MERGED], ""),
        (["03-04,Name changed to B,A,Ant,10,,", "03-04,Name changed from A,B,Bee,4,,"],
         [MERGED], ""),
        (["03-04,Tilgung,C,Bund,200,100,200"], ["sell C units=200 price=1"], ""),
        # Cash in a row of its own.
        ([OUT, IN, "03-15,Cash in lieu,B,Bee,,,7", "03-06,Cash Merger,A,Ant,,,30"],
         ["exchange A units=10 amount=37 to_units=4 B"], ""),
        ([OUT, IN, "06-15,Cash in lieu,B,Bee,,,7"], [MERGED, "return_of_capital B amount=7"], ""),
        ([OUT, IN, "03-05,Cash in lieu of dividend,B,Bee,,,7"],
         [MERGED, "dividend B amount=7"], ""),
        ([OUT, "03-08,Cash in lieu,A,Ant,,,7"],
         ["transfer_out A units=10", "return_of_capital A amount=7"], "corporate_action"),
        ([OUT, "03-08,Cash Merger,A,Ant,,,80"], ["sell A units=10 price=8"], ""),
        (["03-04,Redemption,C,Bill,-500,,", "03-04,Redemption Adj,C,Bill,,,500"],
         ["sell C units=500 price=1"], ""),
        (["03-04,Cash Liquidation,A,Ant,,,40", "03-05,Cash Liquid Adj,A,Ant,-10,,"],
         ["sell A units=10 price=4"], ""),
        # 4 at 15 and 30 in cash are 90 for the 10. They cost 50, which is no market value.
        ([OUT, "03-04,Merger,B,Bee,4,15,", "03-04,Cash Merger,A,Ant,,,30"],
         ["exchange A units=10 price=9 amount=30 to_units=4 B"], ""),
        (["03-04,Merger,A,Ant,-10,,-50", "03-04,Merger,B,Bee,4,,50"], [MERGED], ""),
        (["03-04,Merger,A,Ant,-10,9,", "03-04,Merger,B,Bee,4,1,"], [MERGED], ""),
        (["03-04,Merger,A,Ant,-10,3,30", IN],
         ["exchange A units=10 amount=30 to_units=4 B"], "cash_or_value"),
        ([OUT, "03-04,Merger,B,Bee,4,,2"], [MERGED], "cash_or_value"),
    ],
)  # fmt: skip
def test_what_follows_a_purchase(rows, lines, warning):
    dated = (f"2024-{row}" for row in ("01-02,Buy,A,Ant,10,5,-50", *rows))
    statement = read("\n".join([HEADER, *dated]))
    assert not statement.unread
    assert briefs(statement)[1:] == lines
    assert codes(statement) - {"price_scaled"} == {warning} - {""}


def test_a_figure_that_is_headed_as_a_cost_is_no_value():
    statement = read("""
        Date,Type,Symbol,Quantity,Cost per share
        2024-03-04,Merger,A,-10,6
        2024-03-04,Merger,B,4,15
    """)
    assert briefs(statement) == [MERGED]
