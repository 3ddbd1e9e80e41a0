"""The proof in words, and questions that are asked once for each cause."""

from decimal import Decimal

import pytest

from portfolios.readers.statements import read_statement
from portfolios.readers.statements.statement import Doubt, Proof, Security, Unread
from tests.portfolios.imports.built import holding, line, statement, stored, topics, tried
from tests.portfolios.imports.stating import codes, held

BOUGHT = line("2024-02-01", "buy", "QUIL", 4, 45)
SOLD = line("2024-02-02", "sell", "ZORB", 4, 45)
PUT = Security(name="QUIL 4/19/2024 Put $45.00")


@pytest.mark.parametrize(
    ("proof", "units", "sentence"),
    [
        (Proof(441, 441), 4, "All 441 rows add up, and the closing positions match."),
        (Proof(1, 1), None, "The one row adds up."),
        (
            Proof(12, 12, balanced=True),
            4,
            "All 12 rows add up, the running balance follows and the closing positions match.",
        ),
        (
            Proof(12, 9),
            None,
            "Every row that can be checked adds up (9 of 12 rows); "
            "3 have nothing to check them by.",
        ),
        (Proof(12), None, "Nothing in the file can check its 12 rows."),
        (
            Proof(12, 10, 1, balanced=False),
            None,
            "1 of 12 rows does not add up; 1 has nothing to check it by. "
            "The running balance does not follow.",
        ),
        (
            Proof(2, 2, unused=("Levy", "FX")),
            5,
            "Both rows add up. The ledger differs from the holdings in 1 position. "
            "The columns “Levy”, “FX” are not used.",
        ),
    ],
)
def test_the_sentence(proof, units, sentence):
    read = statement(BOUGHT, *[holding("QUIL", units)] * bool(units), proof=proof)
    assert tried(None, read)["proof"]["sentence"] == sentence


def test_positions_that_an_opening_makes_match_prove_nothing():
    read = statement(BOUGHT, holding("QUIL", 5), proof=Proof(2, 2, cash={"": Decimal("-180.00")}))
    proof = tried(None, read, suggested_openings=True)["proof"]
    assert (proof["positions"]["matching"], proof["positions"]["made_to_match"]) == (0, 1)
    assert proof["sentence"].endswith("match once 1 is filled in from the holdings.")
    assert proof["cash"] == {"USD": "-180"}


@pytest.mark.parametrize(
    ("open_", "asked"),
    [
        ({"doubts": [Doubt("mismatch", "", "", {})]}, ["mismatch"]),
        ({"unread": [Unread(3, "2024-01-02, Zork, ZORB, 4", "", "Zork")]}, ["types"]),
        ({"unread": [Unread(3, "2024-01-02, Zork, QUIL, 4", "", "Zork")]}, ["types", "openings"]),
    ],
)
def test_an_opening_waits_for_the_rows_that_may_explain_it(open_, asked):
    assert topics(tried(None, statement(SOLD, **open_))) == asked


def test_an_option_sold_with_none_held_is_written(user):
    rows = [line(f"2024-03-0{day}", "sell", PUT, 1, 150) for day in (4, 5)]
    read = statement(*rows, line("2024-03-20", "buy", PUT, 1, 50))
    assert codes(stored(user, read)) == ["sold_short"]
    assert (stored(user, read)["added"], held()) == (0, {PUT.name: -1})


@pytest.mark.parametrize(
    ("security", "word"),
    [(PUT, "Sell to Close"), (Security("QYLD", name="Nasdaq Covered Call ETF"), "Sell")],
)
def test_a_closing_sale_and_a_fund_of_options_ask(security, word):
    read = statement(line("2024-03-04", "sell", security, 1, 150), types={word: "sell"})
    assert topics(tried(None, read)) == ["openings"]


@pytest.mark.parametrize(
    ("day", "code"), [("01/25/2024", "currency_assumed"), ("25/01/2024", "currency_unlikely")]
)
def test_dollars_are_doubted_where_the_day_comes_first(day, code):
    read = read_statement(f"Date,Type,Symbol,Quantity,Price\n{day},Buy,QUIL,4,45".encode())
    assert codes(tried(None, read)) == [code]
