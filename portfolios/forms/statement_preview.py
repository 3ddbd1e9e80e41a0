"""An uploaded statement with its controls: the plan, what is amiss, and whether it is ready."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from django.core.exceptions import ValidationError

from portfolios.domain.display import counted, plain
from portfolios.domain.ledger import Type
from portfolios.domain.notes import Note
from portfolios.forms.statements import NEW, UNUSED, StatementControls, control, mark
from portfolios.models import Upload
from portfolios.readers.statements.statement import BY_ROW, COLUMN_ROLES, SKIP, Statement
from portfolios.services.statements.plan import Match, Opening, Position, Row
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.summary import questions_of

FIRST_ROWS = 8
MOST_EVENTS = 300
_EVENTS = (Type.EXCHANGE, Type.SPIN_OFF, Type.SPLIT, Type.RETURN_OF_CAPITAL)
# A form takes only so many fields. What needs an answer comes first.
MOST_CONTROLS = 300
ROLES = {UNUSED: "Not used"} | {role: role.replace("_", " ").capitalize() for role in COLUMN_ROLES}
ROLES |= {"isin": "ISIN", "cusip": "CUSIP", "external_id": "Broker’s id", "ratio": "Split ratio"}
ROLES |= {"to_isin": "To ISIN", "cost_share": "Share of cost", "short": "Short sale"}
TYPES = {kind.value: kind.label for kind in Type}
TYPES |= {SKIP: "Skip", BY_ROW: "By the row"}
MATCHED = {
    "new": "new fund",
    "chosen": "your choice",
    "remembered": "as before",
    "isin": "same ISIN",
    "symbol": "same symbol",
    "name": "same name",
}
WARNINGS = {"possible_duplicates", "differs_from_stored", "doubtful_match", "total_differs"}
WARNINGS |= {"stray_date", "corporate_action", "paired_by_order", "conversion_alone"}
WARNINGS |= {"parent_assumed", "parent_unknown", "nothing_to_close", "fund_not_marked"}
WARNINGS |= {"written_off", "option_transferred", "cash_or_value", "bond_unchecked"}
WARNINGS |= {"renamed_in_part", "stored_as_other_type"}


@dataclass(frozen=True)
class Select:
    name: str
    label: str
    hint: str
    chosen: str
    options: dict[str, str]


@dataclass(frozen=True)
class SecurityLine:
    match: Match
    position: Position | None
    name: str
    values: dict[str, str]
    error: str

    @property
    def mark(self) -> str:
        return mark(self.values)

    @property
    def matched(self) -> str:
        return "skipped" if self.match.skip else MATCHED[self.match.by]


@dataclass(frozen=True)
class OpeningLine:
    match: Match
    opening: Opening
    name: str
    values: dict[str, str]
    error: str


class StatementPreview:
    def __init__(self, upload: Upload, statement: Statement, controls: StatementControls) -> None:
        self._controls, self.told, self.form = controls, controls.instructions, controls.form
        try:
            self.plan = plan_statement(upload.user, statement, self.told)
        except ValidationError:
            # Several ledgers have the file's name, so the user has to choose.
            self.told = replace(self.told, new_ledger=True)
            self.plan = plan_statement(upload.user, statement, self.told)
        ledger = self.plan.ledger
        self.form.data = {**self.form.data, "ledger": str(ledger.pk or NEW)}
        for name in ("name", "currency") if self.plan.creates_ledger else ():
            self.form.fields[name].widget.attrs["placeholder"] = getattr(ledger, name)

    @cached_property
    def to_settle(self) -> int:
        keys = {match.key for match in self.plan.matches}
        mistyped = [line for line in self.openings if line.error and not line.opening.open]
        errors = len(self.form.errors) + len(keys & self._controls.fund_errors.keys())
        return len(questions_of(self.plan)) + len(mistyped) + errors

    @property
    def ready(self) -> bool:
        return bool(self.plan.rows) and not self.to_settle

    @property
    def totals(self) -> str:
        if self.to_settle:
            return f"{counted(self.to_settle, 'thing')} to settle before importing"
        if not self.plan.rows:
            return "No transaction to import"
        return f"{counted(len(self.plan.additions), 'transaction')} to add to {self.plan.ledger}"

    @property
    def fresh(self) -> int:
        return len(self.plan.rows) - self.plan.known

    @property
    def by_type(self) -> list[tuple[str, int]]:
        return Counter(TYPES[row.line.type] for row in self.plan.rows).most_common()

    @property
    def notes(self) -> list[tuple[Note, bool]]:
        notes = (*self.plan.statement.notes, *self.plan.notes)
        return [(note, note.code in WARNINGS) for note in notes]

    @property
    def first_rows(self) -> list[Row]:
        return sorted(self.plan.rows, key=lambda row: row.known)[:FIRST_ROWS]

    @cached_property
    def later_events(self) -> list[Row]:
        """The corporate actions, write-offs and expiries that the first rows do not show."""
        rest = sorted(self.plan.rows, key=lambda row: row.known)[FIRST_ROWS:]
        return [row for row in rest if row.line.type in _EVENTS or row.line.price == 0]

    @property
    def shown_events(self) -> list[Row]:
        return self.later_events[:MOST_EVENTS]

    @cached_property
    def columns(self) -> list[Select]:
        statement = self.plan.statement
        return [
            Select(control("column", h), h, statement.examples.get(h, ""), role or UNUSED, ROLES)
            for h, role in statement.columns.items()
        ][:MOST_CONTROLS]

    @cached_property
    def types(self) -> list[Select]:
        words = {row.word: "" for row in self.plan.unread if row.word} | {
            **self.plan.statement.types
        }
        unread = Counter(row.word for row in self.plan.unread)
        return [
            Select(
                control("type", word),
                word,
                f"{counted(unread[word], 'row')} not read" if unread[word] else "",
                kind,
                TYPES,
            )
            for word, kind in sorted(words.items(), key=lambda pair: not unread[pair[0]])
        ][:MOST_CONTROLS]

    @property
    def unknown_types(self) -> list[Select]:
        return [select for select in self.types if select.hint]

    @property
    def known_types(self) -> list[Select]:
        return [select for select in self.types if not select.hint]

    @property
    def needs_columns(self) -> bool:
        """Whether the columns are the likely cause of what is not read."""
        plan = self.plan
        return not plan.rows or sum(not row.word for row in plan.unread) > len(plan.rows)

    @cached_property
    def openings(self) -> list[OpeningLine]:
        lines = []
        for position in self.plan.positions:
            if opening := position.opening:
                key = position.match.key
                units = plain(opening.suggested) if opening.suggested else ""
                shown = {"action": "", "units": units, "price": ""}
                values = {**shown, **self._controls.openings.get(key, {}), "shown": units}
                error = self._controls.opening_errors.get(key) or opening.fault
                name = control("opening", key)
                lines.append(OpeningLine(position.match, opening, name, values, error))
        lines.sort(key=lambda line: not line.opening.required)
        if len(lines) > MOST_CONTROLS:
            lines.sort(key=lambda line: not line.opening.open)
        return lines[:MOST_CONTROLS]

    @property
    def suggests_openings(self) -> bool:
        return any(line.values["units"] and not line.values["action"] for line in self.openings)

    def securities(self, matches: list[Match]) -> list[SecurityLine]:
        """The lines of the page shown, with what was typed or else what the plan chose."""
        controls = self._controls
        positions = {m.key: position for position in self.plan.positions for m in position.matches}
        controls.lookup.learn_names(match.fund for match in matches if not match.creates)
        lines = []
        for match in matches:
            values = controls.funds.get(match.key) or {
                "action": NEW if match.creates else "existing",
                "fund": "" if match.creates else controls.lookup.text_for(match.fund),
                "name": match.fund.name if match.creates else "",
                "currency": match.currency or match.fund.currency,
            }
            error, name = controls.fund_errors.get(match.key, ""), control("fund", match.key)
            lines.append(SecurityLine(match, positions.get(match.key), name, values, error))
        return lines
