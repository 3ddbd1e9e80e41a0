"""An OFX or QFX statement, in SGML or XML. Its records are numbered from 1 in place of lines."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from portfolios.domain.ledger import Type
from portfolios.readers.decisions import Decisions
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.figures import CONTRACT, ONE, PER_100
from portfolios.readers.statements.sources.dating import days_of
from portfolios.readers.statements.sources.elements import Element, ofx_elements
from portfolios.readers.statements.sources.source import Cell, Sheet, Source, Unfit
from portfolios.readers.statements.sources.sums import distance, proven_scale, slack
from portfolios.readers.statements.statement import Holding, Security
from portfolios.readers.statements.vocabulary import Event, wording_of

_HEADERS = (
    *("Fees", "Load fee", "Taxes", "Withholding", "Accrued interest", "Multiplier", "Currency"),
    "Transaction ID",
)
_CHARGES = {
    **{"commission": ["COMMISSION"], "fees": ["FEES", "PENALTY"], "load_fee": ["LOAD"]},
    **{"taxes": ["TAXES"], "withholding": ["WITHHOLDING", "STATEWITHHOLDING"]},
}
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
_RECORDS = re.compile(
    r"(BUY|SELL)(DEBT|MF|OPT|OTHER|STOCK)|CLOSUREOPT|INCOME|TRANSFER|STMTTRN|INVPOS|SECINFO|"
    + "|".join(_TYPES)
)
_HELD = ("INVPOS", "AVAILCASH")


def is_ofx(start: str) -> bool:
    return bool(re.search(r"(?i)^\W*OFXHEADER|<\??OFX[ >]", start[:2000]))


def read_ofx(text: str, decisions: Decisions) -> Source:
    elements = ofx_elements(text, _RECORDS)
    held = [each for each in elements if each.tag in _HELD]
    moves = [each for each in elements if each.tag not in (*_HELD, "SECINFO")]
    if not moves and not any(each.tag == "INVPOS" for each in held):
        raise Unreadable("The OFX file holds no transactions and no positions.")
    for number, element in enumerate(moves + held, 1):
        element.line = number
    reader = _Reader(elements, decisions)
    for element in [*_standing(moves, reader.sheet), *held]:
        try:
            reader.read(element)
        except Unfit as reason:
            reader.sheet.ask(element.row, reason)
    return reader.sheet.source()


def _standing(moves: list[Element], sheet: Sheet) -> Iterator[Element]:
    """Without each reversal and what it reverses, and without what a correction replaces."""
    undoing = {
        each: code
        for each in moves
        if (code := each["REVERSALFITID CORRECTFITID"]).strip("0") and code != each["FITID"]
    }
    by_id: dict[tuple[str, str], list[Element]] = {}
    for each in moves:
        if each not in undoing:
            by_id.setdefault((each["ACCTID"], each["FITID"]), []).append(each)
    gone = set()
    for each, code in undoing.items():
        replaces = each["CORRECTACTION"] == "REPLACE"
        named = by_id.get((each["ACCTID"], code), [])
        if len(named) == 1 and (each["CORRECTFITID"] or _same_size(each, named[0])):
            gone.add(original := named.pop())
            sheet.skip(
                original.row, f"Line {each.line} {'replaces' if replaces else 'reverses'} it."
            )
            if replaces:
                continue
            sheet.skip(each.row, f"It reverses line {original.line}.")
        elif named:
            sheet.ask(each.row, "It reverses a transaction whose figures are not the same.")
        else:
            sheet.ask(each.row, "It reverses or corrects a transaction that is not in this file.")
        gone.add(each)
    return (each for each in moves if each not in gone)


def _same_size(one: Element, other: Element) -> bool:
    with suppress(Unfit):
        return all(abs(one.amount(tag)) == abs(other.amount(tag)) for tag in ("UNITS", "TOTAL"))
    return False


class _Reader:
    def __init__(self, elements: list[Element], decisions: Decisions) -> None:
        self.sheet, self._decisions = Sheet(*_HEADERS), decisions
        self._listed = {each["UNIQUEID"]: each for each in elements if each.tag == "SECINFO"}
        self._priced = {
            each["UNIQUEID"]: each for each in elements if each["UNITPRICE"].strip("+0.,")
        }
        stated = (each["DTASOF DTPRICEASOF"][:8] for each in elements if each.tag in _HELD)
        self._days = days_of(stated, decisions)
        self._values: set[tuple[str, Decimal | None]] = set()

    def read(self, element: Element) -> None:
        known = self._listed.get(code := element["UNIQUEID"], element)
        isin = code if element["UNIQUEIDTYPE"].upper() == "ISIN" else ""
        ticker = "" if known["TICKER"] == code and len(code) > 8 else known["TICKER"]
        security = Security(ticker, isin, "" if isin else code, known["SECNAME"])
        # Amounts are in the symbol of CURRENCY, but have been converted from that of ORIGCURRENCY.
        currency = element["CURSYM CURDEF" if "CURRENCY" in element.values else "CURDEF"]
        scales = _scales(element, known)
        if element.tag in _HELD:
            return self._hold(element, security, currency, scales)
        shared: dict[str, Cell] = {
            "date": element["DTTRADE DTPOSTED"][:8],
            "currency": currency,
            "account": element["ACCTID"],
        }
        cells = _figures(element)
        fraction = None
        if element.tag.startswith(("BUY", "SELL")):
            cells |= _trade(element, scales)
        elif element.tag == "TRANSFER":
            cells |= self._transfer(element, scales[0])
        elif element.tag == "SPLIT":
            cells["ratio"], fraction = _split(element)
        cash = element.number("FRACCASH")
        cells |= {"transaction_id": (code := element["FITID"]), "note": element["MEMO NAME"]}
        self.sheet.add(element.line, _type(element), security, **shared, **cells)
        if cash:
            shared |= {"units": fraction, "transaction_id": code and f"{code}:fraction"}
            word = "Sell" if fraction else "Cash in lieu"
            self.sheet.pay(element.line, word, cash, security, note="Cash in lieu", **shared)
        return None

    def _transfer(self, element: Element, scale: Decimal) -> dict[str, Cell]:
        """Some banks give the average cost for all the units, as a price then shows."""
        if element["POSTYPE"] == "SHORT":
            raise Unfit("It transfers a short position. Enter that as a short sale or its cover.")
        cost, units = abs(element.amount("AVGCOSTBASIS")), abs(element.amount("UNITS"))
        price = element.number("UNITPRICE")
        quote = price or self._priced.get(element["UNIQUEID"], element).number("UNITPRICE")
        total = cost * units * scale
        if total and quote:
            total = min(total, cost, key=lambda each: distance(each, units * quote * scale))
        elif total and total != cost:
            message = "A transfer's average cost was read as that of one unit. No price shows it."
            self._decisions.note("cost_per_unit", message)
        return {"price": price and price * scale, "cost_basis": total or None}

    def _hold(
        self, element: Element, security: Security, currency: str, scales: list[Decimal]
    ) -> None:
        account, day = element["ACCTID"], self._days.get(element["DTASOF DTPRICEASOF"][:8])
        if element.tag == "AVAILCASH":
            # Some banks list the cash among the positions too, as a money market fund.
            if (cash := element.amount("AVAILCASH")) and (account, cash) not in self._values:
                self.sheet.hold(
                    Holding(element.line, None, cash, cash, None, currency, account, day)
                )
            return
        units, price = element.number("UNITS"), element.amount("UNITPRICE")
        if units is None or not security.label:
            raise Unfit("The position lacks its units or its security.")
        if element["POSTYPE"] == "SHORT":
            units = -abs(units)
        stated = element.amount("MKTVAL")
        scale = proven_scale(units, price, stated, scales) if price and stated else scales[0]
        value = (stated or units * price * scale).copy_sign(units) or None
        self._values.add((account, value))
        per_100 = scale == PER_100 == scales[0]
        holding = Holding(
            element.line, security, units, value, None, currency, account, day, per_100
        )
        self.sheet.hold(holding, confirmed=bool(price and stated))


def _scales(element: Element, known: Element) -> list[Decimal]:
    """What a price may have to be multiplied by. First comes what the standard says."""
    kinds = f"{element.tag} {element.within} {known.within}"
    if "DEBT" in kinds:
        # Some banks count bonds of 1,000, and not the face value.
        return [PER_100, ONE, Decimal(10)]
    if "OPT" in kinds:
        size = element.number("SHPERCTRCT") or known.number("SHPERCTRCT") or CONTRACT
        return [abs(size), CONTRACT, ONE]
    return [ONE, PER_100]


def _figures(element: Element) -> dict[str, Cell]:
    total = element.number("TOTAL TRNAMT")
    if total and element.tag in _SIGNS:
        total = abs(total) * _SIGNS[element.tag]
    charges = {key: sum(map(element.amount, tags)) or None for key, tags in _CHARGES.items()}
    figures = {"units": element.number("UNITS"), "price": element.number("UNITPRICE")}
    return {"net_amount": total, **figures, **charges}


def _trade(element: Element, scales: list[Decimal]) -> dict[str, Cell]:
    """The scale, and whether the total holds the accrued interest, are those that add up."""
    units, price, total = map(element.amount, ("UNITS", "UNITPRICE", "TOTAL"))
    side = -1 if element.tag.startswith("BUY") else 1
    accrued = abs(element.amount("ACCRDINT"))
    charges = sum(abs(element.amount(tag)) for tags in _CHARGES.values() for tag in tags)
    cells: dict[str, Cell] = {"accrued_interest": accrued or None}
    worth = abs(total) + side * charges
    # The nearer of the two, since a large lot's rounding could hide the interest.
    gaps = {
        (each, held): abs(abs(units * price * each) + held - worth)
        for each in scales
        for held in (accrued, 0)
    }
    scale, held = min(gaps, key=gaps.__getitem__)
    if not (total and price and gaps[scale, held] <= slack(units, price, scale)):
        scale = scales[0]
    elif not _is_undone(element):
        cells["net_amount"] = side * (abs(total) + accrued - held)
    return cells | {"multiplier": None if scale == ONE else scale}


def _is_undone(trade: Element) -> bool:
    """Both the units and the cash go against the side."""
    side = -1 if trade.tag.startswith("BUY") else 1
    return side * trade.amount("UNITS") > 0 > side * trade.amount("TOTAL")


def _split(element: Element) -> tuple[Decimal | None, Decimal | None]:
    """The ratio, and the fraction of a unit that it left over and that was sold for cash."""
    new, old, up, down = map(element.amount, ("NEWUNITS", "OLDUNITS", "NUMERATOR", "DENOMINATOR"))
    if element.amount("FRACCASH") > 0 and up and down:
        fraction = old * up / down - new
        if 0 < fraction < 1 and (not new or fraction == round(fraction, 8)):
            return up / down, -round(fraction, 10).normalize()
    return new / old if new and old else up / down if up and down else None, None


def _type(element: Element) -> str:
    tag, said = element.tag, wording_of(f"{element['NAME']} {element['MEMO']}".strip()).meaning
    if tag.startswith(("BUY", "SELL")):
        side = "Buy" if tag.startswith("BUY") else "Sell"
        how = element["BUYTYPE SELLTYPE OPTBUYTYPE OPTSELLTYPE"]
        return f"{side} cancelled" if _is_undone(element) else _SIDES.get(how, side)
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
