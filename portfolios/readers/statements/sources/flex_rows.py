"""Each kind of record in Flex XML as rows. The file's amounts are signed as cash moves."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

from portfolios.domain.ledger import ZERO
from portfolios.readers.cells.words import fold
from portfolios.readers.statements.figures import CONTRACT, ONE, PER_100
from portfolios.readers.statements.sources.elements import Element
from portfolios.readers.statements.sources.source import Cell, Sheet, Unfit
from portfolios.readers.statements.sources.sums import proven_scale
from portfolios.readers.statements.statement import Holding, Security

HEADERS = (
    *("Taxes", "Multiplier", "Market value", "Currency", "To amount", "To currency"),
    "Transaction ID",
)
WHEN = "tradedate datetime date reportdate settledate"
COMMISSION = "ibcommission commission commisionsandtax"
_PAYMENTS = {
    **dict.fromkeys(("deposits withdrawals", "deposits and withdrawals"), "Deposit"),
    **dict.fromkeys(("dividends", "payment in lieu of dividends"), "Dividend"),
    **dict.fromkeys(("broker interest received", "bond interest received"), "Interest"),
    **dict.fromkeys(("broker interest paid", "bond interest paid"), "Margin interest"),
    **dict.fromkeys(("withholding tax", "871 m withholding"), "Tax"),
    **dict.fromkeys(("other fees", "broker fees", "advisor fees", "commission adjustments"), "Fee"),
}
# For any other code, the description and the other leg say what happened.
_ACTIONS = {
    **dict.fromkeys(("FS", "FI", "RS", "CS"), "Split"),
    **dict.fromkeys(("SO", "CO"), "Spin-off"),
    **dict.fromkeys(("SD", "HD", "HI", "RI", "DI"), "Stock dividend"),
    **dict.fromkeys(("DW", "ED"), "Worthless"),
    **dict.fromkeys(("BM", "TM"), "Redemption"),
    **{"CD": "Dividend", "CP": "Interest", "FA": "Fee"},
}
_ON_MARGIN = ("FUT", "CFD", "FXCFD", "FSFOP", "FSOPT")
# The symbol that a corporate action retires is marked.
_RETIRED = re.compile(r"^\d{14}|\.OLD$")
_NAMED_LAST = re.compile(r"\([^(),]+, (.+), \w{9,12}\)$")


def day_text(moment: str) -> str:
    day = re.split(r"[;, ]|(?<=\d)T", moment, maxsplit=1)[0]
    return day[:8] if day.isdigit() else day


class FlexRows:
    """Writes the records of one statement."""

    def __init__(self, sheet: Sheet, head: Element, days: dict[str, date]) -> None:
        self.sheet, self._head, self._days = sheet, head, days

    def _cells(self, record: Element, suffix: str = "") -> dict[str, Cell]:
        text, moment = day_text(record[WHEN]), record["datetime"]
        code = record["transactionid tradeid"]
        return {
            "date": str(self._days.get(text, text)),
            "time": re.sub(r"\D", "", record["tradetime"] or moment[len(day_text(moment)) :]),
            "currency": record["currency"],
            "account": self._account(record),
            "transaction_id": code and code + suffix,
        }

    def _account(self, record: Element) -> str:
        return record["accountid"] or self._head["accountid"]

    def trade(self, trade: Element) -> None:
        if trade["transactiontype"] == "Cash Settlement":
            raise Unfit("It is the cash for an option that was settled in cash.")
        _refuse_margined(trade)
        units, price = trade.amount("quantity"), trade.number("tradeprice price")
        if trade["buysell"] == "SELL" or trade["transactiontype"] == "Sell":
            units = -abs(units)
        scale = _scales(trade)[0]
        proceeds = trade.number("proceeds")
        if proceeds is None and price is not None:
            proceeds = -units * price * scale
        commission, tax = trade.amount(COMMISSION), trade.amount("taxes tax")
        if trade["assetcategory"] == "CASH":
            self._convert(trade, units, proceeds)
            apart, tax_apart = commission, tax
        else:
            foreign = _commission_currency(trade) != trade["currency"]
            # A rebate, or a charge in another currency, is no part of this row's sum.
            apart = commission if foreign or commission > 0 else ZERO
            tax_apart = max(tax, ZERO)
            commission, tax = commission - apart, tax - tax_apart
            net = trade.number("netcash")
            if net is not None and not (foreign and apart):
                net -= apart + tax_apart
            elif proceeds is not None:
                net = proceeds + commission + tax
            self.sheet.add(
                trade.line,
                _side(trade, units),
                _security(trade, trade["description"]),
                units=units if trade["quantity"] else None,
                price=price,
                multiplier=None if scale == ONE else scale,
                commission=-commission or None,
                taxes=-tax or None,
                net_amount=net,
                **self._cells(trade),
            )
        if apart:
            self.commission(trade, apart)
        if tax_apart:
            self.sheet.pay(trade.line, "Tax", tax_apart, **self._cells(trade, ":tax"))

    def commission(self, trade: Element, amount: Decimal) -> None:
        cells = self._cells(trade, ":commission") | {"currency": _commission_currency(trade)}
        self.sheet.pay(trade.line, "Fee", amount, note=f"Commission on {trade['symbol']}", **cells)

    def _convert(self, trade: Element, units: Decimal, proceeds: Decimal | None) -> None:
        pair = re.fullmatch(r"([A-Z]{3})\.([A-Z]{3})", trade["symbol description"])
        if not pair or proceeds is None or units * proceeds > 0:
            raise Unfit("It is a currency trade whose two sides are not clear.")
        if not units * proceeds:
            return self.sheet.skip(trade.row, "It converts too little to count.")
        (given, old), (received, new) = sorted([(units, pair[1]), (proceeds, pair[2])])
        cells = self._cells(trade) | {"currency": old, "to_amount": received, "to_currency": new}
        return self.sheet.add(trade.line, "Currency conversion", net_amount=given, **cells)

    def tax(self, tax: Element) -> None:
        cells = self._cells(tax, ":transaction-tax") | {"note": tax["taxdescription"]}
        self.sheet.pay(tax.line, "Tax", _needed(tax, "taxamount"), _security(tax), **cells)

    def payment(self, payment: Element) -> None:
        word = _PAYMENTS.get(fold(payment["type"]), payment["type"] or "Other")
        cells = self._cells(payment) | {"note": payment["description"]}
        self.sheet.pay(payment.line, word, _needed(payment, "amount"), _security(payment), **cells)

    def action(self, action: Element, changes_code: bool) -> None:
        _refuse_margined(action)
        word, text = _ACTIONS.get(action["type"], "Corporate action"), action["description"]
        if word == "Split" and changes_code:
            # As a split, it would stay with one of the two codes.
            word, text = "Merger", re.sub("(?i)split", "exchanged", text)
        name = match[1] if (match := _NAMED_LAST.search(text[:400])) else ""
        self.sheet.add(
            action.line,
            word,
            _security(action, name),
            units=action.number("quantity") or None,
            net_amount=action.number("proceeds") or None,
            market_value=abs(action.amount("value")) or None,
            note=text,
            **self._cells(action),
        )

    def transfer(self, transfer: Element) -> None:
        units, cash = transfer.amount("quantity"), transfer.amount("cashtransfer")
        way = {"IN": 1, "OUT": -1}.get(transfer["direction"], 0)
        if units:
            _refuse_margined(transfer)
            if units < 0 < way:
                raise Unfit("It takes a transfer back, or transfers a short position.")
            self.sheet.add(
                transfer.line,
                "Transfer out" if way < 0 or units < 0 else "Transfer in",
                _security(transfer, transfer["description"]),
                units=abs(units),
                cost_basis=abs(transfer.amount("cost costbasis")) or None,
                market_value=abs(transfer.amount("positionamount")) or None,
                **self._cells(transfer),
            )
        if cash:
            cash = -abs(cash) if way < 0 else cash
            cells = self._cells(transfer, ":cash" if units else "")
            self.sheet.pay(transfer.line, "Deposit", cash, note=transfer["description"], **cells)
        if not (units or cash):
            raise Unfit("It is a transfer with neither units nor cash.")

    def position(self, position: Element) -> None:
        _refuse_margined(position)
        units, scales = _needed(position, "position"), _scales(position)
        if position["side"] == "Short":
            units = -abs(units)
        price, value = position.amount("markprice"), position.amount("positionvalue")
        scale = proven_scale(units, price, value, scales) if price and value else scales[0]
        cost = (
            position.amount("costbasismoney") or units * position.amount("costbasisprice") * scale
        )
        if not (security := _security(position, position["description"])).label:
            raise Unfit("It names no security.")
        worth = (value or units * price * scale).copy_sign(units) or None
        holding = self._holding(position, security, units, worth)
        holding = replace(holding, cost=cost.copy_sign(units) or None, per_100=scale == PER_100)
        self.sheet.hold(holding, confirmed=bool(price and value))

    def cash(self, balance: Element) -> None:
        if amount := balance.amount("endingcash"):
            self.sheet.hold(self._holding(balance, None, amount, amount))

    def _holding(
        self, record: Element, security: Security | None, units: Decimal, value: Decimal | None
    ) -> Holding:
        day = self._days.get(day_text(record["reportdate todate"] or self._head["todate"]))
        currency, account = record["currency"], self._account(record)
        return Holding(record.line, security, units, value, None, currency, account, day)


def _needed(record: Element, name: str) -> Decimal:
    if (number := record.number(name)) is None:
        raise Unfit(f"It has no “{name}”. Add that field to the query.")
    return number


def _refuse_margined(record: Element) -> None:
    if record["assetcategory"] in _ON_MARGIN:
        raise Unfit("A future or a CFD is settled day by day, which a ledger cannot hold.")


def _commission_currency(trade: Element) -> str:
    return trade["ibcommissioncurrency commissioncurrency currency"]


def _scales(record: Element) -> list[Decimal]:
    kind = record["assetcategory"]
    stated = abs(record.amount("multiplier")) or (CONTRACT if kind == "OPT" else ONE)
    return [PER_100, stated] if kind in ("BOND", "BILL") else [stated]


def _side(trade: Element, units: Decimal) -> str:
    marks = trade["opencloseindicator notes code"].split(";")
    if units < 0:
        return "Sell short" if "O" in marks else "Sell"
    ends = trade["transactiontype"] in ("Assignment", "Expiration")
    return "Buy to cover" if "C" in marks or ends else "Buy"


def _security(record: Element, name: str = "") -> Security:
    symbol = " ".join(_RETIRED.sub("", record["symbol"]).split())
    isin = record["isin"] or (record["securityid"] if record["securityidtype"] == "ISIN" else "")
    return Security(symbol, isin, record["cusip"], name)
