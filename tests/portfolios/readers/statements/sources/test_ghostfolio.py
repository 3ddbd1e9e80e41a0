"""Ghostfolio's JSON export."""

import json

from tests.portfolios.readers.statements.shorthand import briefs, read

GHOSTFOLIO = json.dumps(
    {
        "assetProfiles": [{"symbol": "7e91", "name": "Flat"}],
        "activities": [
            {"date": "2024-01-02T00:00:00.000Z", "type": kind, "symbol": symbol, "quantity": units}
            | {"unitPrice": 1.125, "fee": 0, "currency": "EUR"}
            for kind, symbol, units in [
                ("BUY", "7e91", 1),
                ("DIVIDEND", "AB", 8),
                ("LIABILITY", "x", 1),
            ]
        ],
    }
)


def test_ghostfolio_json():
    statement = read(GHOSTFOLIO)
    assert briefs(statement) == ["buy 7e91 units=1 price=1.125 EUR", "dividend AB amount=9 EUR"]
    assert statement.lines[0].security.name == "Flat"
    assert "liability" in statement.skipped[0].reason
