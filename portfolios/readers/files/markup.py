"""Excel's XML and HTML tables, both often saved as .xls, to grids."""

import re
from html.parser import HTMLParser

from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.limits import MAX_COLUMNS, MAX_TABLES, check_count
from portfolios.readers.reading import Unreadable

_DAMAGED = "The file's markup is damaged."
_FLOAT = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", re.ASCII)


def markup_grids(text: str) -> list[Grid]:
    parser = _Tables()
    try:
        # Not close(): it takes quadratic time to recover from tags that are never finished.
        parser.feed(f"{text}</table>")
    except Unreadable:
        raise
    except (AssertionError, ValueError):
        raise Unreadable(_DAMAGED) from None
    if parser.rawdata:
        raise Unreadable(_DAMAGED)
    if not parser.grids:
        raise Unreadable("The file is a web page or XML with no table in it.")
    return parser.grids


class _Tables(HTMLParser):
    """An HTML parser serves for the XML too: real files have bare ampersands that XML forbids,
    and it expands no entities."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._name = ""
        self._rows: list[list[str]] = []
        self._text: list[str] | None = None
        self._span = 0
        self._numeric = self._muted = False
        self._count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "worksheet":
            self._name = given.get("name", "")
        elif tag == "table":
            self._end_table()
        elif tag in ("row", "tr"):
            self._end_cell()
            added = max(1, _whole(given.get("index")) - len(self._rows))
            self._spend(added)
            self._rows += [[] for _ in range(added)]
        elif tag in ("cell", "td", "th") and self._rows:
            self._end_cell()
            self._pad(_whole(given.get("index")) - 1 - len(self._rows[-1]))
            self._span = _whole(given.get("mergeacross")) or _whole(given.get("colspan")) - 1
            self._text, self._numeric = [], False
        elif tag == "data" and not self._muted:
            self._numeric = given.get("type") == "Number"
        elif tag in ("comment", "sup", "script", "style"):
            # A footnote's number must not become one more digit.
            self._muted = True
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("cell", "td", "th"):
            self._end_cell()
        elif tag == "table":
            self._end_table()
        elif tag in ("comment", "sup", "script", "style"):
            self._muted = False

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._muted:
            self._text.append(data)

    def _end_table(self) -> None:
        self._end_cell()
        if any(self._rows):
            check_count(len(self.grids) + 1, MAX_TABLES, "tables")
            grid = Grid.of(self._rows, name=self._name or f"Table {len(self.grids) + 1}")
            self._spend(grid.cells.size - sum(map(len, self._rows)))
            self.grids.append(grid)
        self._rows = []

    def _end_cell(self) -> None:
        if self._text is not None:
            text = " ".join("".join(self._text).split())
            self._spend(1)
            self._rows[-1].append(Typed(text) if self._numeric and _FLOAT.fullmatch(text) else text)
            self._pad(self._span)
        self._text = None

    def _pad(self, count: int) -> None:
        if count > 0:
            check_count(count, MAX_COLUMNS, "columns")
            self._spend(count)
            self._rows[-1] += [""] * count

    def _spend(self, count: int) -> None:
        self._count += count
        check_count(self._count)


def _whole(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,12}", text) else 0
