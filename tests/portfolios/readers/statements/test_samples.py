"""Real exports. Units and counts are from expected.json, and money is worked out from the rows."""

import json
from decimal import Decimal

import pytest

from portfolios.readers.statements import as_json, is_statement, read_statement
from tests.portfolios.readers.statements.shorthand import brief, net_units

# For each file: how many of its transactions are skipped and unread, and what some lines give.
FILES = {
    # Six conversions are read from one of their two rows. A change of product changes nothing.
    "degiro-account.csv": (20, 0, {
        7: ["conversion amount=1.36 to_amount=1.28 USD EUR"],
        42: ["buy IE00B4L5Y983 units=6 price=49.785 EUR"],
        56: ["sell GB00BPQY8M80 units=4 price=4.96 GBP"],
        11: ["tax US1912161007 amount=0.07 USD"],
    }),
    "fidelity-all-accounts.csv": (0, 0, {
        # (50,151.44 − 285.69) ÷ 55,000
        22: ["buy 412003AD7 units=55000 price=0.90665 USD", "fee 412003AD7 amount=285.69 USD"],
        17: ["transfer_in LSEGY units=1060 price=28.534 USD"],
        14: ["interest 96255NBE8 amount=1250 USD"],
    }),
    "ghostfolio-500-activities.json": (0, 0, {1: ["buy GOOG units=5 price=8.61 USD"]}),
    "ghostfolio-ibkr-flex.csv": (0, 0, {2: ["buy VTI units=17 price=204.3473 fee=1 USD"]}),
    "ghostfolio-sample.csv": (1, 0, {4: ["dividend MSFT amount=3.1 USD"]}),
    "ghostfolio-sample.json": (1, 0, {1: ["fee amount=49 USD"]}),
    "ibkr-dividends.csv": (0, 0, {4: ["tax VT amount=20.58 USD"]}),
    # 8 × 137.16 − 1,089.30 is 7.98, three cents more than the commission.
    "ofx-fidelity.ofx": (0, 0, {13: ["sell SPY units=8 price=137.16 fee=7.98 USD"]}),
    "portfolio-performance-export.csv": (0, 0, {2: ["dividend NVIDIA amount=5.53 EUR"]}),
    # (90 + 5 + 3) ÷ 2
    "portfolio-performance-import-sample.csv": (0, 0, {
        2: ["sell BASF units=2 price=49 fee=8 EUR"],
    }),
    "qfx-vanguard-401k.qfx": (0, 0, {
        5: ["sell VGI007743 units=0.000349 price=113.86 USD",
            "fee VGI007743 amount=0.03973714 USD"],
    }),
    "revolut.csv": (3, 0, {9: ["split TSLA units_added=0.16431924 USD"]}),
    # Four exchanges are read from one of their two rows.
    "schwab-composite.csv": (4, 0, {
        119: ["exchange 00165C203 units=344 to_units=34 AMC"],
        100: ["sell SNAXX units=500135 price=1"],
        2: ["buy SPY units=1.6531 price=420.1"],
        101: ["withdrawal amount=100000"],
    }),
    "schwab-title-row.csv": (0, 0, {5: ["withdrawal amount=7461.72"]}),
    "trading212.csv": (0, 4, {3: ["buy CSCO units=0.029053 price=49.96 USD"]}),
    "vanguard-uk-two-tables.csv": (0, 0, {10: ["dividend VHYL amount=401.42"]}),
    "wealthfolio-sample.csv": (0, 0, {11: ["split NVDA ratio=3"], 13: ["interest amount=50 USD"]}),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_a_real_export(samples, name):
    listed = json.loads((samples / "data/expected.json").read_text())
    expected = listed.get("files", listed)[f"transactions/{name}"]
    skipped, unread, money = FILES[name]
    statement = read_statement((samples / "data/transactions" / name).read_bytes())

    units = {label: Decimal(str(n)) for label, n in expected["final_units"].items() if n}
    assert net_units(statement) == units
    assert len({line.line for line in statement.lines}) == expected["rows"] - skipped - unread
    assert (len(statement.unread), statement.questions) == (unread, [])
    for number, lines in money.items():
        assert [brief(line) for line in statement.lines if line.line == number] == lines
    stated = {security.label: float(n) for security, n in statement.stated_positions.items()}
    assert stated == dict(expected.get("stated_positions", []))
    assert len(json.loads(json.dumps(as_json(statement)))["transactions"]) == len(statement.lines)


def test_only_lists_of_transactions_are_statements(samples):
    files = [path for path in (samples / "data").glob("*/*") if path.is_file()]
    assert {path.name for path in files if is_statement(path.read_bytes())} == set(FILES)
