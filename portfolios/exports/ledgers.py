"""A ledger as a table that the importer reads back to the same ledger."""

from decimal import Decimal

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
}
SPREADSHEET_DIGITS = 15
SMALLEST_WITHOUT_EXPONENT = Decimal("0.0001")


def _exact(number: Decimal) -> Decimal | str:
    """A number where a spreadsheet keeps all of it, and else its digits as text."""
    text = plain(number)
    too_long = len(text.replace(".", "").lstrip("0")) > SPREADSHEET_DIGITS
    return text if too_long or 0 < number < SMALLEST_WITHOUT_EXPONENT else Decimal(text)


def ledger_table(transactions: QuerySet[Transaction]) -> Table:
    rows = transactions.order_by("date", "id").values_list(*COLUMNS.values())
    return Table(
        list(COLUMNS),
        [[_exact(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in rows],
    )
