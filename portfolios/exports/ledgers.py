"""A ledger as a table that the importer reads back to the same ledger."""

from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from portfolios.domain.display import plain
from portfolios.exports.tables import Table
from portfolios.models import Transaction

COLUMNS = {
    "Date": "date",
    "Type": "type",
    "Symbol": "fund__symbol",
    "ISIN": "fund__isin",
    "Name": "fund__name",
    "Units": "units",
    "Price": "price",
    "Amount": "amount",
    "Fee": "fee",
    "Currency": "currency",
    "Ratio": "ratio",
    "External ID": "external_id",
    "Note": "note",
    "To symbol": "to_fund__symbol",
    "To ISIN": "to_fund__isin",
    "To name": "to_fund__name",
    "To units": "to_units",
    "To amount": "to_amount",
    "To currency": "to_currency",
    "Share of cost": "cost_share",
    "Short sale": "short",
}
SPREADSHEET_DIGITS = 15
SMALLEST_WITHOUT_EXPONENT = Decimal("0.0001")


def _exact(number: Decimal) -> Decimal | str:
    """A number where a spreadsheet keeps all of it, and else its digits as text."""
    text = plain(number)
    too_long = len(text.replace(".", "").lstrip("0")) > SPREADSHEET_DIGITS
    return text if too_long or 0 < number < SMALLEST_WITHOUT_EXPONENT else Decimal(text)


def _cell(value: Any) -> Any:
    return _exact(value) if isinstance(value, Decimal) else value or None


def ledger_table(transactions: QuerySet[Transaction]) -> Table:
    rows = transactions.order_by("date", "id").values_list(*COLUMNS.values())
    return Table(list(COLUMNS), [list(map(_cell, row)) for row in rows])
