"""The records of OFX and of Flex XML. No entity is expanded, and nothing is fetched."""

import html
import re
from dataclasses import dataclass, field
from decimal import Decimal
from html.parser import HTMLParser

from portfolios.domain.ledger import ZERO
from portfolios.readers.cells.grid import shortened
from portfolios.readers.limits import check_count
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.figures import decimal_of
from portfolios.readers.statements.sources.source import Unfit
from portfolios.readers.statements.tables import Row

_TAG = re.compile(r"<(/?)([A-Za-z][\w.]*)\s*/?>([^<]*)")
_OFX_KIND = re.compile(r"POS(DEBT|MF|OPT|OTHER|STOCK)|(DEBT|MF|OPT|OTHER|STOCK)INFO")
_SHOWN = (
    *("DTTRADE", "DTPOSTED", "UNIQUEID", "UNITS", "UNITPRICE", "TOTAL", "TRNAMT", "MKTVAL"),
    *("tradedate", "datetime", "date", "type", "symbol", "currency", "quantity", "position"),
    *("tradeprice", "markprice", "proceeds", "amount", "positionvalue"),
)
_MAX_ELEMENTS = 500_000


@dataclass(eq=False)
class Element:
    tag: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    # What it stands in: a section of Flex XML, or the kind of an OFX security or position.
    within: str = ""
    # OFX may have a decimal comma. In Flex XML a comma groups thousands.
    comma: str = "comma"

    def __getitem__(self, names: str) -> str:
        """The first of these values that is given."""
        return next(filter(None, map(self.values.get, names.split())), "")

    def number(self, names: str) -> Decimal | None:
        if not (text := self[names]):
            return None
        if (number := decimal_of(text, "point" if "." in text else self.comma)) is None:
            raise Unfit(f"“{shortened(text)}” is not a number.")
        return number

    def amount(self, names: str) -> Decimal:
        return self.number(names) or ZERO

    @property
    def row(self) -> Row:
        return Row(self.line, [self.tag, *(self[name] for name in _SHOWN)])


def ofx_elements(text: str, records: re.Pattern[str]) -> list[Element]:
    """Each record with the values at any depth in it, and with those of its statement.

    Other tags with no value are blank fields, since SGML closes only the tags that hold others.
    """
    check_count(text.count("<"))
    text = re.sub(r"<!\[CDATA\[([^\]]{0,1000})\]\]>", lambda match: html.escape(match[1]), text)
    statement: dict[str, str] = {}
    found: list[Element] = []
    element, kind = None, ""
    for match in _TAG.finditer(text):
        closes, tag, value = match[1], match[2].upper(), html.unescape(match[3]).strip()
        if _OFX_KIND.fullmatch(tag):
            kind = "" if closes else tag
        elif closes:
            if element and tag == element.tag:
                element = None
        elif not value and records.fullmatch(tag):
            if element:
                raise Unreadable(f"The OFX file is damaged: a {element.tag} is not closed.")
            check_count(len(found) + 1, _MAX_ELEMENTS, "records")
            found.append(element := Element(tag, 0, dict(statement), kind))
        elif element:
            element.values.setdefault(tag, value)
        elif kind and found and found[-1].within == kind:
            found[-1].values.setdefault(tag, value)
        elif tag in ("CURDEF", "ACCTID", "DTASOF"):
            statement[tag] = value
        elif tag == "AVAILCASH":
            found.append(Element(tag, 0, {**statement, tag: value}))
    if element:
        raise Unreadable(f"The OFX file is cut short, within a {element.tag}.")
    return found


def flex_statements(text: str) -> list[tuple[Element, list[Element]]]:
    """Each account's statement and its records. All names are in lower case."""
    check_count(text.count("<") + text.count("="))
    parser = _Flex()
    try:
        # Not close(): it takes quadratic time to recover from tags that are never finished.
        parser.feed(text)
    except Unreadable:
        raise
    except (AssertionError, ValueError):
        raise Unreadable("The Flex statement is damaged.") from None
    if parser.path or parser.rawdata.strip():
        raise Unreadable("The Flex statement is damaged or cut short.")
    return parser.statements


class _Flex(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.statements: list[tuple[Element, list[Element]]] = []
        self.path: list[str] = []
        self._line = self._count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.path.append(tag)
        check_count(len(self.path), 20, "levels of tags")
        values = {name: text for name, value in attrs if (text := (value or "").strip(" \0"))}
        if not (tag == "flexstatement" or (values and "flexstatement" in self.path)):
            return
        self._count += 1
        check_count(self._count, _MAX_ELEMENTS, "records")
        # Records that share a line still need a number each.
        self._line = max(self.getpos()[0], self._line + 1)
        values = {name: value for name, value in values.items() if value.strip("-")}
        section = self.path[self.path.index("flexstatement") :][:2][-1]
        element = Element(tag, self._line, values, section, comma="point")
        if tag == "flexstatement":
            self.statements.append((element, []))
        else:
            self.statements[-1][1].append(element)

    def handle_endtag(self, tag: str) -> None:
        if not self.path or self.path.pop() != tag:
            raise Unreadable(f"The Flex statement is damaged at line {self.getpos()[0]}.")
