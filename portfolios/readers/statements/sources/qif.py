"""The investment accounts of a QIF file, as Quicken, Money and their kin write it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from portfolios.domain.display import plain
from portfolios.domain.ledger import ZERO, Type
from portfolios.readers.cells.grid import shortened
from portfolios.readers.decisions import Decisions
from portfolios.readers.limits import check_count
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.figures import Figures, Money, marks_of
from portfolios.readers.statements.sources.source import Cell, Sheet, Source, Unfit
from portfolios.readers.statements.sources.sums import distance
from portfolios.readers.statements.statement import Security
from portfolios.readers.statements.tables import Row
from portfolios.readers.statements.vocabulary import wording_of

# A word, the way that its cash goes, and its actions. An X after an action moves that cash
# from or to another account.
_MEANINGS = (
    ("Buy", -1, "buy kauf"),
    ("Buy to cover", -1, "cvrshrt"),
    ("Sell", 1, "sell verkauf"),
    ("Sell short", 1, "shtsell"),
    ("Dividend", 1, "div cglong cgmid cgshort reinvdiv reinvlg reinvmd reinvsh dividende"),
    ("Interest", 1, "intinc reinvint miscinc zinsen reinvzin"),
    ("Return of capital", 1, "rtrncap"),
    ("Fee", -1, "miscexp"),
    ("Margin interest", -1, "margint"),
    ("Deposit", 1, "xin contrib cash"),
    ("Withdrawal", -1, "xout withdrw"),
    ("Transfer in", 0, "shrsin aktzu"),
    ("Transfer out", 0, "shrsout aktab"),
    ("Split", 0, "stksplit aktsplit"),
)
_ACTIONS = {name: (word, side) for word, side, names in _MEANINGS for name in names.split()}
_INVESTMENTS = ("type:invst", "type:port", "type:401(k)/403(b)", "type:mutual")
_OTHER_ACCOUNTS = ("type:bank", "type:cash", "type:ccard", "type:otha", "type:othl")
_FIGURES = "TUQIO$"
_FRACTION = re.compile(r"(?:(\d{1,9}) +)?(\d{1,4})/([1-9]\d{0,3})")
# As in "3/15'24" and "1/ 3' 5": an apostrophe stands for the years from 2000.
_APOSTROPHE = re.compile(r"(\d\d?)([-/.])(\d\d?)'(\d\d?|\d{4})")
# Quicken's own categories, where the shared words do not know them.
_CATEGORIES = re.compile(
    r"(?i)(?P<Fee>chrg|\bexp\b|intexp)|(?P<Interest>intinc)|(?P<Dividend>divinc)"
)


@dataclass
class _Record:
    line: int
    section: str
    account: str
    fields: dict[str, str] = field(default_factory=dict)
    fault: str = ""

    def __getitem__(self, code: str) -> str:
        return self.fields.get(code, "")

    @property
    def row(self) -> Row:
        return Row(self.line, [self[code] for code in "DNYPQIT"])


def is_qif(start: str) -> bool:
    return bool(re.match(r"(?i)\W*?!(type:|account\s|option:|clear:)", start[:200]))


def read_qif(text: str, decisions: Decisions) -> Source:
    records = list(_records(text))
    if not (moves := [each for each in records if each.section in _INVESTMENTS]):
        raise Unreadable("The QIF file holds no transactions of an investment account.")
    symbols = {each["N"]: each["S"] for each in records if each.section == "type:security"}
    reader = _Reader(moves, symbols, decisions)
    for record in records:
        if record.section in _OTHER_ACCOUNTS:
            reader.sheet.skip(record.row, "It is not in an investment account.")
        elif record.section in _INVESTMENTS:
            try:
                reader.read(record)
            except Unfit as reason:
                reader.sheet.ask(record.row, reason)
        elif record["D"][:1].isdigit() and record["T"][-1:].isdigit():
            reader.sheet.ask(record.row, "It is in a kind of account that is not known.")
    return reader.sheet.source()


def _records(text: str) -> Iterator[_Record]:
    check_count(text.count("\n") + text.count("\r"))
    section = account = ""
    record = None
    lines = re.split(r"\r\n?|\n", text.replace("\ufeff", "").replace("\0", ""))
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith(("^", "!")):
            if record:
                account = record["N"] if section == "account" else account
                yield record
            record = None
            if line.startswith("!") and not re.match("(?i)!(option|clear)", line):
                section = line[1:].lower().replace(" ", "")
        elif line and section != "type:prices":
            record = record or _Record(number, section, account)
            if line[0] in "DNYTQ" and line[0] in record.fields:
                record.fault = "Two transactions run together, with no ^ between them."
            record.fields.setdefault(line[0], line[1:].strip())
    if record:
        if lines[-1].strip():
            record.fault = "The file ends within it, so it may be cut short."
        yield record


class _Reader:
    def __init__(self, moves: list[_Record], symbols: dict[str, str], decisions: Decisions) -> None:
        self.sheet, self._symbols, self._decisions = Sheet(), symbols, decisions
        texts = list({record[code] for record in moves for code in _FIGURES} | {""})
        figures = Figures(sorted(texts))
        mark = marks_of({0: figures}, "point", decisions)[0]
        self._numbers = dict(zip(sorted(texts), figures.read(mark), strict=True))
        # The nearest prices before and after each split, by its line.
        self._around: dict[int, list[str]] = {}
        for run in (moves, moves[::-1]):
            prices: dict[str, str] = {}
            for record in run:
                if "split" in record["N"].lower():
                    self._around.setdefault(record.line, []).append(prices.pop(record["Y"], ""))
                elif record["I"]:
                    prices[record["Y"]] = record["I"]

    def _number(self, text: str) -> Decimal | None:
        if match := _FRACTION.fullmatch(text):
            return int(match[1] or 0) + round(Decimal(match[2]) / int(match[3]), 10).normalize()
        if isinstance(figure := self._numbers[text], str):
            raise Unfit(f"“{shortened(text)}” is not a number.")
        return figure.value if isinstance(figure, Money) else None

    def read(self, record: _Record) -> None:
        if record.fault:
            raise Unfit(record.fault)
        action = record["N"].lower() or "cash"
        if action == "reminder":
            return self.sheet.skip(record.row, "A reminder is not a transaction.")
        crosses = action not in _ACTIONS and action.endswith("x")
        if (action := action[:-1] if crosses else action) not in _ACTIONS:
            raise Unfit(f"“{shortened(record['N'])}” is not a known action.")
        word, side = _ACTIONS[action]
        units, price, fee, moved = (self._number(record[code]) for code in "QIO$")
        total = self._number(record["T"] or record["U"])
        name, line = record["Y"], record.line
        security = Security(self._symbols.get(name, ""), name=name)
        shared: dict[str, Cell] = {"date": _date(record["D"]), "account": record.account}
        noted = shared | {"note": record["M"] or record["P"]}
        if word == "Split":
            return self.sheet.add(line, word, security, ratio=self._ratio(record, units), **noted)
        if not side:
            if (units or 0) < 0 and word == "Transfer in":
                word = "Transfer out"
            cost = total or (units or ZERO) * (price or ZERO) + (fee or ZERO)
            noted["cost_basis"] = abs(cost) if cost and word == "Transfer in" else None
            return self.sheet.add(line, word, security, units=units, **noted)

        trades, reinvests = word.startswith(("Buy", "Sell")), action.startswith("reinv")
        if total is None and units and price:
            total = abs(units * price) + (-side if trades else 1) * (fee or ZERO)
        # Programs differ on the sign of a purchase. On any other row, a minus reverses it.
        cash = side * (abs(total or ZERO) if trades and side < 0 else total or ZERO)
        if trades:
            self._trade(line, word, security, units, price, fee, cash, noted)
        elif total is None and (units or fee):
            raise Unfit("It has no amount.")
        elif reinvests:
            self.sheet.pay(line, word, cash, security, **noted)
            self._trade(line, "Buy", security, units, price, fee, -cash, noted)
        else:
            word = _payment(record, action, word)
            self.sheet.pay(line, word, cash, security, commission=fee or None, **noted)
        if crosses and cash and word not in ("Deposit", "Withdrawal"):
            moved = abs(moved or cash).copy_sign(-cash)
            self.sheet.pay(line, "Deposit", moved, note=record["L"].strip("[]"), **shared)
        return None

    def _trade(
        self,
        line: int,
        word: str,
        security: Security,
        units: Decimal | None,
        price: Decimal | None,
        fee: Decimal | None,
        cash: Decimal,
        cells: dict[str, Cell],
    ) -> None:
        # Quicken rounds a total by a commission of -0.01.
        rebate = max(-(fee or ZERO), ZERO)
        figures = {"units": units, "price": price, "commission": None if rebate else fee or None}
        self.sheet.add(line, word, security, net_amount=(cash - rebate) or None, **figures, **cells)
        if rebate:
            self.sheet.pay(line, "Fee", rebate, security, **cells)

    def _ratio(self, record: _Record, units: Decimal | None) -> Decimal:
        """Quicken gives the new shares for 10 old ones, but other programs those for one."""
        if not units or units < 0:
            raise Unfit("The split has no ratio.")
        before, after = map(self._number, self._around[record.line])
        if not (before and after):
            message = f"Line {record.line}: the split was read as {plain(units)} new shares for 10."
            self._decisions.note("split_per_10", message)
        elif distance(before / after, units) < distance(before / after, units / 10):
            raise Unfit(f"The prices around it speak against {plain(units)} new shares for 10.")
        return units / 10


def _payment(record: _Record, action: str, word: str) -> str:
    """Where the action says only that cash moved, the category may say why."""
    if action not in ("cash", "miscinc", "miscexp"):
        return word
    # A category and an account in brackets may stand on either side of a bar.
    category = min(record["L"].split("|"), key=lambda part: part.startswith("["))
    if not category.startswith("["):
        said = wording_of(category or record["M"]).meaning
        if match := _CATEGORIES.search(category):
            return "Tax" if said is Type.TAX else str(match.lastgroup)
        if said in (Type.INTEREST, Type.DIVIDEND, Type.FEE, Type.TAX):
            return str(said).capitalize()
    return "Dividend" if action == "miscinc" and record["Y"] else word


def _date(text: str) -> str:
    """Spelled so that the shared reader knows it. The order of day and month is for that reader."""
    if match := _APOSTROPHE.fullmatch(packed := text.replace(" ", "")):
        first, mark, second, year = match.groups()
        return mark.join((first, second, str(int(year) + 2000 * (len(year) < 4))))
    return packed if re.fullmatch(r"[\d/.-]+", packed) else text
