"""An uploaded statement with its controls: the plan, what is amiss, and whether it is ready."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils import timezone

from portfolios.domain.display import counted, plain
from portfolios.domain.ledger import Type
from portfolios.domain.notes import Note
from portfolios.forms.statement_cards import DoubtCard, OpeningLine, SecurityLine, Select
from portfolios.forms.statements import (
    NEW,
    NEW_ALLOCATION,
    NEW_GROUP,
    UNUSED,
    StatementControls,
    control,
)
from portfolios.models import Portfolio, Upload, User
from portfolios.readers.statements.statement import BY_ROW, COLUMN_ROLES, SKIP, Statement
from portfolios.services.statements.accounts import accounts_of
from portfolios.services.statements.plan import Difference, Match, Plan, Position, Row
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.proof import is_sound, net_cash, sentence_of
from portfolios.services.statements.questions import (
    difference_options,
    differences_of,
    openings_of,
    questions_of,
)
from portfolios.services.statements.summary import remarks_of
from portfolios.services.statements.targets import MOST_ACCOUNTS, named

FIRST_ROWS = 8
FIRST_OPENINGS = 4
MOST_EVENTS = 300
_EVENTS = (Type.EXCHANGE, Type.SPIN_OFF, Type.SPLIT, Type.RETURN_OF_CAPITAL)
# A form takes only so many fields. What needs an answer comes first.
MOST_CONTROLS = 300
ROLES = {UNUSED: "Not used"} | {role: role.replace("_", " ").capitalize() for role in COLUMN_ROLES}
ROLES |= {"isin": "ISIN", "cusip": "CUSIP", "external_id": "Broker’s id", "ratio": "Split ratio"}
ROLES |= {
    "to_isin": "To ISIN",
    "cost_share": "Share of cost",
    "short": "Short sale",
    "right": "Call or put",
}
TYPES = {kind.value: kind.label for kind in Type}
TYPES |= {SKIP: "Skip", BY_ROW: "By the row"}
WARNINGS = {"possible_duplicates", "differs_from_stored", "doubtful_match"}
WARNINGS |= {"stray_date", "corporate_action", "paired_by_order", "conversion_alone"}
WARNINGS |= {"parent_assumed", "parent_unknown", "nothing_to_close", "fund_not_marked"}
WARNINGS |= {"written_off", "option_transferred", "cash_or_value", "bond_unchecked"}
WARNINGS |= {"renamed_in_part", "stored_as_other_type", "sold_short", "short_left_out"}
WARNINGS |= {"currency_unlikely", "other_ledger"}


class StatementPreview:
    def __init__(self, upload: Upload, statement: Statement, controls: StatementControls) -> None:
        self._controls, self.form = controls, controls.form
        accounts = len(accounts_of(statement))
        accounts = accounts if accounts <= MOST_ACCOUNTS else 0
        self.plan = self._planned(upload.user, statement, has_accounts=bool(accounts))
        self.told, target = self.plan.told, self.plan.portfolio
        self.form.offer(accounts=accounts, is_list=self.plan.is_list or self.told.allocation)
        shown = str(target.pk or (NEW_GROUP if target.is_group else NEW))
        self.form.data = {**self.form.data, "ledger": shown if target.has_money else NEW_ALLOCATION}
        for name in ("name", "currency") if self.plan.creates or not target.has_money else ():
            self.form.fields[name].widget.attrs["placeholder"] = getattr(target, name)

    def _planned(self, user: User, statement: Statement, *, has_accounts: bool) -> Plan:
        told = self._controls.instructions
        told = replace(told, split_accounts=told.split_accounts and has_accounts)
        try:
            # A ledger for each account is proposed, unless this file went into one before.
            if not (self._controls.chosen or named(user, Portfolio.Kind.LEDGER, told)):
                told = replace(told, split_accounts=has_accounts)
            plan = plan_statement(user, statement, told)
            if plan.continues and not self._controls.chosen:
                return plan_statement(user, statement, replace(told, ledger=plan.continues))
            return plan
        except ValidationError:
            # Several have the file's name, or a group no longer suits it: the user has to choose.
            return plan_statement(user, statement, replace(told, ledger=None, new_ledger=True))

    @cached_property
    def _topics(self) -> list[str]:
        return [question["topic"] for question in questions_of(self.plan)]

    @cached_property
    def to_settle(self) -> int:
        """The opening positions are one card, and so count as one."""
        keys = {match.key for match in self.plan.matches}
        errors = len(self.form.errors) + len(keys & self._controls.fund_errors.keys())
        openings = "openings" in self._topics or any(line.error for line in self.openings)
        others = sum(topic != "openings" for topic in self._topics)
        return others + openings + errors + bool(self.plan.fault)

    @property
    def ready(self) -> bool:
        return not (self.plan.is_empty or self.to_settle)

    @property
    def totals(self) -> str:
        plan = self.plan
        if self.to_settle:
            return f"{counted(self.to_settle, 'thing')} to settle before importing"
        if plan.is_empty:
            return "No transaction to import"
        if plan.weights:
            state = "to weigh in" if plan.creates else "already in"
            return f"{counted(len(plan.weights), 'fund')} {state} the allocation {plan.portfolio}"
        return f"{counted(len(plan.additions), 'transaction')} to add to {plan.portfolio}"

    @property
    def proof(self) -> str:
        return sentence_of(self.plan)

    @property
    def sound(self) -> bool:
        return is_sound(self.plan)

    @cached_property
    def cash(self) -> dict[str, Decimal]:
        return net_cash(self.plan)

    @property
    def has_unused_columns(self) -> bool:
        """Those of a list of holdings have no controls."""
        statement = self.plan.statement
        return any(header in statement.columns for header in statement.proof.unused)

    @property
    def doubts(self) -> list[DoubtCard]:
        return [DoubtCard(doubt) for doubt in self.plan.statement.doubts]

    @property
    def offers_today(self) -> bool:
        plan = self.plan
        dated = self.told.holdings_today or plan.day != timezone.localdate()
        return bool(plan.statement.holdings) and plan.portfolio.has_money and dated

    @cached_property
    def differences(self) -> list[Difference]:
        return differences_of(self.plan)

    @property
    def difference_options(self) -> dict[str, str]:
        return difference_options(self.plan)

    @property
    def asks_differences(self) -> bool:
        return "differences" in self._topics

    @property
    def fresh(self) -> int:
        return len(self.plan.rows) - self.plan.known

    @property
    def by_type(self) -> list[tuple[str, int]]:
        return Counter(TYPES[row.line.type] for row in self.plan.rows).most_common()

    @property
    def notes(self) -> list[tuple[list[Note], bool]]:
        """By kind, and whether it warns. Those that do come first."""
        kinds = defaultdict(list)
        for note in remarks_of(self.plan):
            kinds[note.code].append(note)
        lines = [(notes, code in WARNINGS) for code, notes in kinds.items()]
        return sorted(lines, key=lambda line: not line[1])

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
        """Whether the columns are the likely cause of what is not read, or is in doubt."""
        plan = self.plan
        if plan.statement.doubts or not (plan.rows or plan.statement.holdings):
            return True
        return sum(not row.word for row in plan.unread) > len(plan.rows or plan.statement.holdings)

    @cached_property
    def openings(self) -> list[OpeningLine]:
        lines = []
        for position, opening in openings_of(self.plan):
            units = plain(opening.suggested) if opening.suggested else ""
            shown = {"action": "", "units": units, "price": ""}
            values = {**shown, **self._controls.openings.get(position.key, {}), "shown": units}
            error = self._controls.opening_errors.get(position.key) or opening.fault
            lines.append(OpeningLine(position, opening, values, error))
        lines.sort(key=lambda line: line.opening.preselected or not line.opening.required)
        if len(lines) > MOST_CONTROLS:
            lines.sort(key=lambda line: not line.opening.open)
        return lines[:MOST_CONTROLS]

    @property
    def first_openings(self) -> list[OpeningLine]:
        return self.openings[:FIRST_OPENINGS]

    @property
    def other_openings(self) -> list[OpeningLine]:
        return self.openings[FIRST_OPENINGS:]

    @property
    def folds_an_error(self) -> bool:
        """Or the only ones that are left to settle."""
        first, others = self.first_openings, self.other_openings
        waiting = any(one.opening.open for one in others) > any(one.opening.open for one in first)
        return waiting or any(line.error for line in others)

    @property
    def opening_day(self) -> date | None:
        days = {line.opening.date for line in self.openings}
        return days.pop() if len(days) == 1 else None

    @property
    def preselects_openings(self) -> bool:
        return any(line.opening.preselected for line in self.openings)

    @property
    def suggests_openings(self) -> bool:
        unanswered = (line for line in self.openings if not line.values["action"])
        return any(line.values["units"] and not line.opening.preselected for line in unanswered)

    def securities(self, matches: list[Match]) -> list[SecurityLine]:
        """The lines of the page shown, with what was typed or else what the plan chose."""
        controls = self._controls
        positions: dict[str, list[Position]] = defaultdict(list)
        for position in self.plan.positions:
            for match in position.matches:
                positions[match.key].append(position)
        weights = {one.match.number: one.weight for one in self.plan.weights}
        controls.lookup.learn_names(match.fund for match in matches if not match.creates)
        lines = []
        for match in matches:
            values = controls.funds.get(match.key) or {
                "action": NEW if match.creates else "existing",
                "fund": "" if match.creates else controls.lookup.text_for(match.fund),
                "name": match.fund.name if match.creates else "",
                "currency": match.currency or match.fund.currency,
            }
            error, weight = controls.fund_errors.get(match.key, ""), weights.get(match.number)
            lines.append(SecurityLine(match, positions[match.key], weight, values, error))
        return lines
