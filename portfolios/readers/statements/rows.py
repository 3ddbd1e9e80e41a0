"""The rows of a table to records."""

import re
from collections.abc import Iterator
from dataclasses import replace

from portfolios.domain.ledger import CHARGES, INCOME, TRADES, TRANSFERS, Type
from portfolios.readers.cells.grid import shortened
from portfolios.readers.cells.numerals import is_missing
from portfolios.readers.cells.words import fold, unguarded
from portfolios.readers.reading import Unreadable
from portfolios.readers.statements.checks.sums import sums_of
from portfolios.readers.statements.columns.roles import Columns
from portfolios.readers.statements.days import day_text, read_days, runs_backwards
from portfolios.readers.statements.figures import Money
from portfolios.readers.statements.headers import OWN_EXPORTS, meaning_of
from portfolios.readers.statements.phrases import mark_in, phrase_in
from portfolios.readers.statements.records import Empty, Log, Record, Unclear
from portfolios.readers.statements.row_figures import RowFigures, ratio_in_words
from portfolios.readers.statements.securities import as_option, security_of
from portfolios.readers.statements.statement import BY_ROW, SKIP, Mappings, Security
from portfolios.readers.statements.tables import Row, Table
from portfolios.readers.statements.vocabulary import (
    Event,
    Meaning,
    Skip,
    Wording,
    after_type,
    cause_in,
    direction_of,
    is_no_name,
    is_vague,
    is_void,
    wording_of,
)

_WITH_UNITS = {*TRADES, Type.SPLIT, Type.EXCHANGE, Type.SPIN_OFF, *Event}
_WITH_UNITS -= {Event.MOVE, Event.CREDIT}
# The sign that the amount must have for a row's text to be believed. 0 is either.
_CASH_FLOWS: dict[Meaning | None, int] = {Event.MOVE: 0, Type.INTEREST: 0}
_CASH_FLOWS |= {Type.FEE: -1, Type.TAX: -1, Type.WITHDRAWAL: -1, Type.DEPOSIT: 1, Event.CREDIT: 1}
# Beside "Corporate action" or "Transfer", another column may say which.
_GENERAL: dict[Meaning | None, int] = {
    **dict.fromkeys(TRANSFERS, 1),
    Type.EXCHANGE: 1,
    Event.MOVE: 2,
    None: 3,
}
_OPENS = re.compile(r"(?i)(^|;)(o|(to )?open|true|yes|1)(;|$)")


class RowReader:
    """Reads one table. `types` gathers each type word, and what it was taken for."""

    def __init__(self, table: Table, columns: Columns, mappings: Mappings, log: Log) -> None:
        self.table, self.columns, self.log = table, columns, log
        self.is_own_export = tuple(table.headers) in OWN_EXPORTS
        self.types: dict[str, str] = {}
        self._skipped_lines = mappings.skipped_lines
        self.answered = {word.casefold(): kind for word, kind in mappings.types.items()}
        self._at = {role: at for at, role in enumerate(columns.roles)}
        self._notes, self._types = columns.all("note"), columns.all("type")
        dated = (at for at, header in enumerate(table.headers) if meaning_of(header).role == "date")
        self._other_dates = [at for at in dated if not columns.roles[at]]
        self._figures = RowFigures(table, columns, keeps_zeros=self.is_own_export)
        self._phrase_mark = "point"
        # Reports in sections list lots and currency trades among the trades.
        kinds = ("data discriminator", "asset category", "asset class", "level of detail")
        self._kinds = [at for at, header in enumerate(table.headers) if fold(header) in kinds]

    def read_figures(self) -> None:
        usual = "point" if self.is_own_export else self.table.grid.usual_decimal
        marks = self._figures.read(usual, self.log.decisions)
        if "units" not in self._at:
            texts = (self._sentence(row) for row in self.table.rows)
            self._phrase_mark = mark_in(texts) or marks.get(self._at.get("amount", -1), "point")

    def undated_records(self, number: int) -> Iterator[tuple[Record, str]]:
        """Each record with the text of its day, which only the whole column can explain."""
        for place, row in enumerate(self.table.rows):
            try:
                yield self._record(number, place, row)
            except Empty as reason:
                self.log.skip(row, str(reason))
            except Unclear as reason:
                self.log.ask(row, *reason.args)

    def other_dates(self) -> set[tuple[str, str]]:
        """Each day, with one that another column of its row has."""
        own = self._at["date"]
        cells = {
            (row.cells[own], row.cells[at]) for at in self._other_dates for row in self.table.rows
        }
        return {(day_text(day), day_text(other)) for day, other in cells}

    def balances(self) -> Iterator[tuple[Row, str, Money | None, Money | None]]:
        """Each dated row, booked or not, with its day, its amount and its balance."""
        for place, row in enumerate(self.table.rows):
            if day := self._day(row):
                yield row, day, *self._figures.cash_and_balance(row.cells, place)

    def cell(self, row: Row, role: str) -> str:
        if (at := self._at.get(role)) is None:
            return ""
        return unguarded(row.cells[at]) if row.cells[at].startswith("'") else row.cells[at]

    def _sentence(self, row: Row) -> str:
        return f"{self.cell(row, 'type')} {self.cell(row, 'description')}".strip()

    def _day(self, row: Row, *, posted: bool = False) -> str:
        if is_missing(self.cell(row, "date")):
            return next(filter(None, (day_text(row.cells[at]) for at in self._other_dates)), "")
        return day_text(self.cell(row, "date"), posted=posted)

    def _record(self, number: int, place: int, row: Row) -> tuple[Record, str]:
        if row.line in self._skipped_lines:
            raise Empty(Skip.BY_USER.value)
        name, described = self.cell(row, "name"), self.cell(row, "description")
        wording = self._wording(row, name, described)
        if (status := self.cell(row, "status")) and is_void(status):
            raise Empty(f"Its status is “{shortened(status)}”.")
        if not (day := self._day(row, posted=wording.meaning is Type.SPLIT)):
            raise self._undated(place, row, wording.meaning)
        meaning = self._meaning(wording.word, wording.meaning)
        self._refuse_idle(row, meaning)
        if meaning in _WITH_UNITS and any(row.cells[at] in ("Forex", "CASH") for at in self._kinds):
            meaning = Type.CONVERSION
        record = Record(row, number, wording, meaning)
        self._figures.add_to(record, place)
        if meaning is None and self.answered.get(wording.word.casefold()) == BY_ROW:
            traded = record.units and (record.price or record.total)
            record.meaning = meaning = Event.TRADE if traded else Event.MOVE
            self.types[wording.word] = BY_ROW
        self._add_direction(record)
        if (
            meaning is Event.MOVE
            and wording.word.casefold() not in self.answered
            and not self._names(row)
        ):
            # "ACH" moves cash in America, and buys in France.
            record.meaning = meaning = self._side_by_sum(record) or meaning
        if meaning is None and wording.word:
            record.meaning = meaning = self._meaning_of_row(record, name or described)
            self.types[wording.word] = BY_ROW
        if "units" not in self._at and meaning in _WITH_UNITS:
            name = self._add_phrase(record, name)
        record.security = self._security(record, name, described)
        if record.security and (strike := self.cell(row, "strike")).strip("0.,-"):
            terms = self.cell(row, "expiry"), self.cell(row, "right"), strike
            record.security = as_option(record.security, *terms)
        record.external_id = self.cell(row, "external_id")
        record.account, record.market = self.cell(row, "account"), self.cell(row, "market")
        record.note = " ".join(unguarded(row.cells[at]) for at in self._notes if row.cells[at])
        if record.security is None and not record.note and described != "No Description":
            record.note = described or (
                "" if self.cell(row, "type") == wording.word else self._sentence(row)
            )
        self._add_received(record)
        record.short = wording.short or bool(_OPENS.search(self.cell(row, "short")))
        record.text = " ".join([*(row.cells[at] for at in self._types), described, record.note])
        if not self.is_own_export and meaning is wording.meaning:
            record.meaning = cause_in(
                record.text, meaning, has_units=_is_of_units(record), has_cash=bool(record.cash)
            )
        if record.meaning is Type.SPLIT and record.ratio is None:
            record.ratio = ratio_in_words(" ".join(row.cells))
        return record, day

    def _add_direction(self, record: Record) -> None:
        """A "Credit" or a "Debit" is of units that move for nothing, and else of the cash."""
        way = direction_of(self.cell(record.row, "direction"))
        if not way or record.meaning in (Type.BUY, Type.SELL, Event.REINVESTMENT):
            return
        if record.units and record.meaning not in (*INCOME, *CHARGES, Event.TRADE, None):
            record.wording = record.wording._replace(direction=way)
        elif record.amount and record.amount.value > 0:
            record.amount = record.amount._replace(value=way * record.amount.value)

    def _side_by_sum(self, record: Record) -> Type | None:
        """Units against cash that add up are a trade, whatever they are called."""
        side = 1 if (record.units or 0) > 0 else -1
        fits = (one.holds or one.may_be_commission for one in sums_of(record, side))
        if (
            side * record.cash >= 0
            or (record.units in (1, -1) and not self._names(record.row))
            or not any(fits)
        ):
            return None
        self.log.remark(record, "type_from_sign", "the row adds up as a trade, and is read as one.")
        return Type.BUY if side > 0 else Type.SELL

    def _names(self, row: Row) -> bool:
        return any(self.cell(row, role) for role in ("symbol", "isin", "cusip"))

    def _meaning_of_row(self, record: Record, text: str) -> Meaning:
        """For a word that is not known. The text may say what a row that only moves cash is."""
        row, word = record.row, record.wording.word
        if side := self._side_by_sum(record):
            return side
        said = wording_of(text)
        # Beside a code, the text is a name, such as "Dividend Fund".
        if (
            self._names(row)
            or record.units
            or _CASH_FLOWS.get(said.meaning) not in (0, record.cash.compare(0))
        ):
            raise Unclear(f"“{word}” is not a known type of transaction.", word)
        assert said.meaning
        record.wording = said._replace(word=word)
        self.log.remark(
            record, "type_from_text", "the type is not known, so the row's text gave it."
        )
        return said.meaning

    def _add_received(self, record: Record) -> None:
        symbol, isin, name = (self.cell(record.row, f"to_{n}") for n in ("symbol", "isin", "name"))
        if symbol or isin or name:
            record.to_security = Security(symbol, isin, "", name)

    def _wording(self, row: Row, name: str, described: str) -> Wording:
        """The most telling of the type columns, or for a word like "Other", the row's text."""
        said = [wording_of(row.cells[at], name or described) for at in self._types] or [Wording()]
        clear = [wording for wording in said if not is_vague(wording)]
        if clear:
            return min(clear, key=lambda one: _GENERAL.get(one.meaning, 0))
        vague = next((wording for wording in said if wording.word), said[0])
        if vague.word.casefold() in self.answered and not vague.meaning:
            return vague
        texts = [described, *(row.cells[at] for at in self._notes)]
        # Beside units, a description is most likely a name, such as "Dividend Fund".
        if self.cell(row, "units").strip("0.,"):
            return vague
        return next((w for w in map(wording_of, (*texts, name)) if w.meaning), vague)

    def _undated(self, place: int, row: Row, meaning: Meaning | None) -> Exception:
        cell = self.cell(row, "date")
        figures = self._figures.count(place)
        is_total = any(re.search(r"(?i)total|summe|balance|saldo", c) for c in row.cells[:3])
        if figures and not is_total and (meaning or cell[:1].isdigit() or self.cell(row, "symbol")):
            return Unclear(f"“{shortened(cell)}” is not a date." if cell else "It has no date.")
        return Empty("It has no date: a title, a total or the rest of the row above.")

    def _meaning(self, word: str, inferred: Meaning | None) -> Meaning | None:
        shown = inferred.value if isinstance(inferred, Type) else BY_ROW if inferred else ""
        shown = SKIP if isinstance(inferred, Skip) else shown
        chosen = self.answered.get(word.casefold())
        if chosen and chosen not in (shown, BY_ROW):
            if chosen != SKIP and chosen not in list(Type):
                raise Unreadable(f"“{word}” cannot be read as “{chosen}”, which is not a type.")
            shown, inferred = chosen, Skip.BY_USER if chosen == SKIP else Type(chosen)
        if word:
            self.types[word] = shown
        return inferred

    def _refuse_idle(self, row: Row, meaning: Meaning | None) -> None:
        if isinstance(meaning, Skip):
            raise Empty(meaning.value)
        for at in self._kinds:
            if row.cells[at] in ("ClosedLot", "CLOSED_LOT", "SYMBOL_SUMMARY"):
                raise Empty("It gives the detail of another row.")

    def _add_phrase(self, record: Record, name: str) -> str:
        total = record.total.value if record.total else None
        text = (
            f"{self._sentence(record.row)} {' '.join(record.row.cells[at] for at in self._notes)}"
        )
        if not (phrase := phrase_in(text.strip(), self._phrase_mark, total)):
            return name
        if record.meaning is Type.SPLIT and not phrase.price:
            return name
        record.units, record.price = phrase.units, record.price or phrase.price
        return name or phrase.name

    def _security(self, record: Record, name: str, described: str) -> Security | None:
        row = record.row
        codes = self.cell(row, "symbol"), self.cell(row, "isin"), self.cell(row, "cusip")
        if self.is_own_export:
            return Security(*codes, name) if name or any(codes) else None
        if not (name or any(codes)):
            if record.units and record.meaning in _WITH_UNITS:
                coded = security_of(*codes, "", described)
                name = "" if coded or is_no_name(described) else described
                name = name or ("" if described else after_type(self.cell(row, "type")))
            elif record.units and record.meaning is Type.DIVIDEND and not described:
                name = after_type(self.cell(row, "type"))
            elif record.meaning is Type.DIVIDEND and not described:
                found = security_of(*codes, "", self.cell(row, "type"))
                return found and Security(found.symbol, found.isin)
        if is_no_name(described):
            found = security_of(*codes, name, described)
            return found and (found if name else replace(found, name=""))
        return security_of(*codes, name, described)


def records_of(readers: list[RowReader], log: Log) -> list[Record]:
    """The records of all tables, oldest first."""
    for reader in readers:
        reader.read_figures()
    found = [list(reader.undated_records(number)) for number, reader in enumerate(readers)]
    pairs = [pair for table in found for pair in table]
    others = {pair for reader in readers for pair in reader.other_dates()}
    lines = [record.row.line for record, _ in pairs]
    days = read_days([text for _, text in pairs], lines, others, log.decisions)
    for (record, _), day in zip(pairs, days, strict=True):
        record.date = day
    ordered: list[Record] = []
    for reader, table in zip(readers, found, strict=True):
        records = [record for record, _ in table]
        cells = [reader.cell(record.row, "date") for record in records]
        ordered += records[::-1] if runs_backwards([r.date for r in records], cells) else records
    return sorted(ordered, key=lambda record: record.date)


def _is_of_units(record: Record) -> bool:
    """The units beside a dividend and its rate are those that it was paid on."""
    return record.moves_units and not (record.meaning is Type.DIVIDEND and record.price)
