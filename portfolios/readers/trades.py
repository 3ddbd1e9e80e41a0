"""The series reader's test for a broker's list of transactions, which it refuses."""

from portfolios.readers.statements.detection import head_trades
from portfolios.readers.tables import Table


def lists_trades(table: Table) -> bool:
    return head_trades(label for labels in table.heading.labels[:100] for label in labels)
