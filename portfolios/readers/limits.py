"""How much a file may hold. Each limit is checked before the memory for it is spent."""

from portfolios.readers.reading import Unreadable

MAX_BYTES = 50 * 2**20
MAX_VALUES = 5_000_000
MAX_COLUMNS = 50_000
MAX_SERIES = 20_000
MAX_TABLES = 200
MAX_HEADERS = 2_000
# A workbook wraps each value in some forty bytes of XML, so it may unzip to more than a text.
MAX_WORKBOOK_BYTES = 5 * MAX_BYTES


def check_size(size: int, limit: int = MAX_BYTES, what: str = "The file") -> None:
    if size > limit:
        raise Unreadable(f"{what} is larger than the limit of {limit // 2**20} MB.")


def check_count(count: int, limit: int = MAX_VALUES, what: str = "values") -> None:
    if count > limit:
        raise Unreadable(f"The file holds more than the limit of {limit:,} {what}.")
