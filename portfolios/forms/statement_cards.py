"""The pieces of a statement's preview that come with controls, as the templates take them."""

from dataclasses import dataclass
from decimal import Decimal

from portfolios.domain.ledger import ZERO
from portfolios.forms.statements import NOTHING, UNUSED, control, mark
from portfolios.readers.statements.statement import SKIP, Doubt, Unread
from portfolios.services.statements.plan import Match, Opening, Position

FIRST_DOUBTED = 3
MATCHED = {
    "new": "new fund",
    "chosen": "your choice",
    "remembered": "as before",
    "isin": "same ISIN",
    "symbol": "same symbol",
    "name": "same name",
}


@dataclass(frozen=True)
class Select:
    name: str
    label: str
    hint: str
    chosen: str
    options: dict[str, str]


@dataclass(frozen=True)
class DoubtCard:
    doubt: Doubt

    @property
    def name(self) -> str:
        doubt = self.doubt
        return control("doubt", doubt.column) if doubt.column else f"read-{doubt.topic}"

    @property
    def options(self) -> dict[str, str]:
        return {value or UNUSED: label for value, label in self.doubt.options.items()}

    @property
    def first_rows(self) -> tuple[Unread, ...]:
        return self.doubt.rows[:FIRST_DOUBTED]

    @property
    def other_rows(self) -> tuple[Unread, ...]:
        return self.doubt.rows[FIRST_DOUBTED:]


@dataclass(frozen=True)
class SecurityLine:
    match: Match
    # One for each ledger that has it.
    positions: list[Position]
    weight: float | None
    values: dict[str, str]
    error: str

    @property
    def name(self) -> str:
        return control("fund", self.match.key)

    @property
    def mark(self) -> str:
        return mark(self.values)

    @property
    def matched(self) -> str:
        return "skipped" if self.match.skip else MATCHED[self.match.by]

    @property
    def before(self) -> Decimal:
        return sum((one.before for one in self.positions), ZERO)

    @property
    def after(self) -> Decimal | None:
        known = [one.after for one in self.positions if one.after is not None]
        return sum(known, ZERO) if len(known) == len(self.positions) else None


@dataclass(frozen=True)
class OpeningLine:
    position: Position
    opening: Opening
    values: dict[str, str]
    error: str

    @property
    def name(self) -> str:
        return control("opening", self.position.key)

    @property
    def cost(self) -> Decimal | None:
        """What is stored if none is typed."""
        follows = self.values["units"] == self.values["shown"]
        return round(self.opening.cost, 4) if self.opening.cost and follows else None

    @property
    def actions(self) -> dict[str, str]:
        add, nothing, required = "Add these units", "Add nothing", self.opening.required
        if self.opening.preselected:
            actions = {"add" if self.values["action"] == "add" else "": add}
            actions |= {} if required else {NOTHING: nothing}
        else:
            actions = {"": "Choose…" if required else nothing, "add": add}
        return {**actions, SKIP: "Skip its rows"}
