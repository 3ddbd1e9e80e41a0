"""An OFX or QFX statement, in SGML or XML, as a table."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.cells.grid import Grid, Typed
from portfolios.readers.limits import check_count
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.figures import decimal_of
from portfolios.readers.statements.statement import Security
from portfolios.readers.statements.vocabulary import Event, wording_of

_HEADERS = (
    *("Date", "Type", "Symbol", "ISIN", "CUSIP", "Name", "Units", "Price", "Net amount"),
    *("Commission", "Fees", "Load fee", "Taxes", "Withholding", "Accrued interest", "Currency"),
    *("Ratio", "Transaction ID", "Account", "Note", "Cost basis per unit"),
)
_CHARGES = ("COMMISSION", "FEES", "LOAD", "TAXES", "WITHHOLDING", "ACCRDINT")
_TAG = re.compile(r"<(/?)([A-Za-z][\w.]*)\s*/?>([^<]*)")
_TYPES = {
    **{"REINVEST": "Reinvestment", "RETOFCAP": "Return of capital", "INVEXPENSE": "Fee"},
    **{"MARGININTEREST": "Interest", "SPLIT": "Split"},
    **dict.fromkeys(("JRNLFUND", "JRNLSEC"), "Sweep between subaccounts"),
}
_SIDES = {
    **{"SELLSHORT": "Sell short", "SELLTOOPEN": "Sell to open"},
    **{"BUYTOCOVER": "Buy to cover", "BUYTOCLOSE": "Buy to close"},
}
# Banks differ on the sign of these totals. A reinvestment is income as well as a purchase.
_SIGNS = {"REINVEST": 1, "INVEXPENSE": -1}
_BANK_TYPES = {"INT": "Interest", "DIV": "Dividend", "FEE": "Fee", "SRVCHG": "Fee"}
# Other tags with no value are blank fields, since SGML closes only the tags that hold others.
_RECORD = re.compile(
    r"(BUY|SELL)(DEBT|MF|OPT|OTHER|STOCK)|CLOSUREOPT|INCOME|TRANSFER|STMTTRN|INVPOS|SECINFO|"
    + "|".join(_TYPES)
)


@dataclass
class _Element:
    """A transaction, position or security, with the values at any depth within it."""

    tag: str
    values: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, tag: str) -> str:
        return self.values.get(tag, "")

    def number(self, tag: str) -> Decimal | None:
        return decimal_of(self[tag], "point" if "." in self[tag] else "comma")

    def cell(self, tag: str) -> str:
        number = self.number(tag)
        return self[tag] if number is None else Typed(f"{number:f}")


def is_ofx(start: str) -> bool:
    return bool(re.search(r"(?i)^\W*OFXHEADER|<\??OFX[ >]", start[:2000]))


def read_ofx(text: str) -> tuple[Grid, dict[Security, Decimal]]:
    """The transactions, numbered from 1 in place of lines, and the positions at the end."""
    check_count(text.count("<"))
    elements = list(_elements(text))
    listed = {each["UNIQUEID"]: each for each in elements if each.tag == "SECINFO"}
    positions: dict[Security, Decimal] = defaultdict(Decimal)
    rows = []
    for element in elements:
        security = _security(element, listed)
        if element.tag == "INVPOS":
            positions[security] += element.number("UNITS") or ZERO
        elif element.tag != "SECINFO":
            rows.append(_row(element, security))
    if not rows and not positions:
        raise Unreadable("The OFX file holds no transactions.")
    return Grid.of([_HEADERS, *rows], range(len(rows) + 1), usual_decimal="point"), dict(positions)


def _elements(text: str) -> Iterator[_Element]:
    text = re.sub(r"<!\[CDATA\[([^\]]{0,1000})\]\]>", lambda match: html.escape(match[1]), text)
    statement: dict[str, str] = {}
    element = None
    for match in _TAG.finditer(text):
        closes, tag, value = match[1], match[2].upper(), html.unescape(match[3]).strip()
        if closes:
            if element and tag == element.tag:
                yield element
                element = None
        elif not value and _RECORD.fullmatch(tag):
            if element:
                raise Unreadable(f"The OFX file is damaged: a {element.tag} is not closed.")
            element = _Element(tag, dict(statement))
        elif element:
            element.values.setdefault(tag, value or "")
        elif tag in ("CURDEF", "ACCTID"):
            statement[tag] = value
    if element:
        raise Unreadable(f"The OFX file is cut short, within a {element.tag}.")


def _security(element: _Element, listed: dict[str, _Element]) -> Security:
    code = element["UNIQUEID"]
    known = listed.get(code, element)
    isin = code if element["UNIQUEIDTYPE"].upper() == "ISIN" else ""
    ticker = "" if known["TICKER"] == code and len(code) > 8 else known["TICKER"]
    return Security(ticker, isin, "" if isin else code, known["SECNAME"])


def _type(element: _Element) -> str:
    tag, said = element.tag, wording_of(f"{element['NAME']} {element['MEMO']}".strip()).meaning
    if tag.startswith(("BUY", "SELL")):
        how = (element[name] for name in ("BUYTYPE", "SELLTYPE", "OPTBUYTYPE", "OPTSELLTYPE"))
        return _SIDES.get("".join(how)) or ("Buy" if tag.startswith("BUY") else "Sell")
    if tag == "INCOME":
        if said in (Type.TAX, Type.FEE) and element["TOTAL"].startswith("-"):
            return str(said).capitalize()
        return "Interest" if element["INCOMETYPE"] == "INTEREST" else "Dividend"
    if tag == "TRANSFER":
        if element["TFERACTION"] != "OUT":
            return "Transfer in" if element["TFERACTION"] else "Transfer"
        paid = said is Type.FEE and element.number("UNITPRICE") and element["UNITS"].startswith("-")
        return "Fee" if paid else "Transfer out"
    if tag == "STMTTRN":
        if said in (Type.INTEREST, Type.DIVIDEND, Type.FEE, Type.TAX):
            return str(said).capitalize()
        return "Credit" if said is Event.CREDIT else _BANK_TYPES.get(element["TRNTYPE"], "Transfer")
    return _TYPES.get(tag) or f"Option {element['OPTACTION'].lower()}"


def _row(element: _Element, security: Security) -> list[str]:
    total = element.cell("TOTAL") or element.cell("TRNAMT")
    if element.tag in _SIGNS and (number := element.number("TOTAL")):
        total = Typed(f"{abs(number) * _SIGNS[element.tag]:f}")
    new, old = element.number("NEWUNITS"), element.number("OLDUNITS")
    if not (new and old):
        new, old = element.number("NUMERATOR"), element.number("DENOMINATOR")
    # Amounts are in the symbol of CURRENCY, but have been converted from that of ORIGCURRENCY.
    currency = element["CURSYM"] if "CURRENCY" in element.values else ""
    return [
        (element["DTTRADE"] or element["DTPOSTED"])[:8],
        _type(element),
        *(security.symbol, security.isin, security.cusip, security.name),
        *(element.cell("UNITS"), element.cell("UNITPRICE"), total),
        *map(element.cell, _CHARGES),
        currency or element["CURDEF"],
        Typed(f"{new / old:f}") if new and old else "",
        element["FITID"],
        element["ACCTID"],
        element["MEMO"] or element["NAME"],
        _unit_cost(element),
    ]


def _unit_cost(element: _Element) -> str:
    """Some banks give the average cost for all the units, as their price then shows."""
    cost, units, price = (
        abs(element.number(tag) or ZERO) for tag in ("AVGCOSTBASIS", "UNITS", "UNITPRICE")
    )
    if cost and units and price:
        cost = min(cost, cost / units, key=lambda each: abs((each / price).ln()))
    return Typed(f"{cost:f}") if cost else ""
