"""A ledger's funds, each reckoned from its opening position to what is stated to be held."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from portfolios.domain.ledger import INCOMING, OUTGOING, PAYMENTS, ZERO, Entry, Type, by_fund
from portfolios.domain.rows import Rows
from portfolios.models import Series, Transaction
from portfolios.readers.statements.statement import Holding, Security
from portfolios.services.statements.duplicates import Item
from portfolios.services.statements.instructions import Instructions, OpeningAnswer
from portfolios.services.statements.lists import per_unit
from portfolios.services.statements.openings import Reckoning, held_on
from portfolios.services.statements.plan import (
    OPENING_ID,
    STATED_ID,
    Difference,
    LedgerPlan,
    Match,
    Position,
    Stated,
)
from portfolios.services.transactions import UNSTORED, stored_prices


def gather_positions(plan: LedgerPlan) -> None:
    positions: dict[int, Position] = {}
    for match in plan.matches:
        if not match.skip:
            position = Position(plan.ledger, plan.key_of(match), [])
            positions.setdefault(match.number, position).matches.append(match)
    for row in plan.rows:
        for match in row.matches:
            if not match.skip and match.number in positions:
                positions[match.number].rows.append(row)
    plan.positions = list(positions.values())


def held_since(plan: LedgerPlan, stored: list[Entry]) -> dict[int, date]:
    entries = by_fund([*stored, *(row.entry(UNSTORED) for row in plan.rows)])
    days = {
        number: min((one.date for one in own if one.units), default=date.max)
        for number, own in entries.items()
        if number
    }
    for position in plan.positions:
        if (opening := position.opening) and (opening.required or opening.transaction):
            number = position.match.number
            days[number] = min(days.get(number, date.max), opening.date)
    return days


def find_doubled(plan: LedgerPlan, stored: list[Item], *, remove: bool) -> None:
    """An opening position stands for trades before it. Have some of those arrived since?"""
    openings = [item.entry for item in stored if item.external_id.startswith(OPENING_ID)]
    if not openings:
        return
    real = [item.entry for item in stored if not item.external_id.startswith(OPENING_ID)]
    real += [
        row.entry(UNSTORED)
        for row in plan.rows
        if not row.known and not any(match.skip for match in row.matches)
    ]
    entries = by_fund(real)
    funds = {position.match.fund.pk for position in plan.positions}

    def is_doubled(opening: Entry) -> bool:
        if opening.type in PAYMENTS:
            earlier = real if plan.ledger.track_cash and plan.rows else []
        else:
            own = entries[opening.fund] if opening.fund in funds else []
            side = INCOMING if opening.type in INCOMING else OUTGOING
            earlier = [one for one in own if one.type in side]
        return any(one.id > opening.id and one.date <= opening.date for one in earlier)

    doubled = [opening.id for opening in openings if is_doubled(opening)]
    plan.doubled = list(plan.ledger.transactions.filter(pk__in=doubled).select_related("fund"))
    plan.removed = plan.doubled if remove else []


def stated_in(
    holdings: Sequence[Holding], matches: Mapping[Security, Match], day: date
) -> dict[int, Stated]:
    """By `Match.number`, with the lots and accounts of one fund added up."""
    lots: dict[int, list[Holding]] = {}
    for one in holdings:
        if one.security:
            lots.setdefault(matches[one.security].number, []).append(one)
    stated = {}
    for number, own in lots.items():
        alike = len({one.currency for one in own}) == 1
        cost, value = (
            sum(totals, ZERO) if alike and all(totals) else None
            for totals in ([one.cost or ZERO for one in own], [one.value or ZERO for one in own])
        )
        units = sum((one.units for one in own), ZERO)
        stated[number] = Stated(day, units, cost, per_unit(value, units), own[0].currency)
    return stated


class Reckoner:
    """Asks for the opening positions of one ledger, and finds what they cannot explain."""

    def __init__(self, plan: LedgerPlan, stored: list[Item], told: Instructions) -> None:
        self._plan, self._told = plan, told
        removed = {one.pk for one in plan.removed}
        kept = [item for item in stored if item.entry.id not in removed]
        self._all = by_fund(item.entry for item in stored)
        self._kept = by_fund(item.entry for item in kept)
        self._opened = by_fund(one for one, name in kept if name.startswith(OPENING_ID))
        stated = (one.date for one, name in kept if name.startswith(STATED_ID))
        # The last day for which holdings have said what the ledger held.
        self._settled = max(stated, default=date.min)
        self._days = [one.date for one, name in kept if not name.startswith(OPENING_ID)]
        self._repeat = bool(plan.rows) and all(row.known for row in plan.rows)
        self._prices: dict[int, Rows] = {}

    def reckon(
        self, stated: dict[int, Stated], first: date | None, day: date, *, complete: bool
    ) -> None:
        """The file runs from `first` to `day`, when `stated` is held: if `complete`, that alone."""
        plan = self._plan
        nothing = Stated(day, ZERO) if stated and complete else None
        listed = {match.number for match in plan.matches}
        others = [pk for pk in self._kept if pk and pk not in listed] if nothing else []
        if funds := [pk for pk in (*listed, *others) if pk > 0]:
            self._prices = stored_prices(funds)
        restated = self._restated()
        opened = first - timedelta(1) if first else self._start(day)
        for position in plan.positions:
            number = position.match.number
            said = stated.get(number, nothing) if self._can_check(number, day) else None
            if (earlier := restated.get(number)) and (not said or said.day < earlier.day):
                said = earlier
            position.stated = said
            self._settle(position, opened, day, accepted=number in restated)
            if position.stated and position.closing is not None:
                self._compare(position.match.fund, position.closing, position.stated)
        for fund in Series.objects.filter(pk__in=others) if others else ():
            if nothing and self._can_check(fund.pk, day):
                held = held_on(day, self._kept[fund.pk], self._prices.get(fund.pk))
                self._compare(fund, held, nothing)

    def _start(self, day: date) -> date:
        """When the units arrived that a list of that day has beyond the ledger's."""
        # Where earlier holdings have settled the start, further units came after it.
        if self._settled > date.min:
            return day
        return min(day, min(self._days, default=date.max) - timedelta(1))

    def _can_check(self, number: int, day: date) -> bool:
        """Not where an opening position is doubled, or later ones have settled what was held."""
        doubled = [] if self._plan.removed else self._plan.doubled
        later = self._settled > day or any(one.date > day for one in self._opened[number])
        return not later and not any(one.fund_id == number for one in doubled)

    def _restated(self) -> dict[int, Stated]:
        """Holdings once said what was held. That stays true when their opening is removed."""
        found = {}
        for one in sorted(self._plan.removed, key=lambda one: one.date):
            if one.fund_id and one.external_id.startswith(STATED_ID):
                then = [entry for entry in self._all[one.fund_id] if entry.id <= one.pk]
                units = held_on(one.date, then, self._prices.get(one.fund_id))
                cost = units * one.price if one.price and units == one.units else None
                found[one.fund_id] = Stated(one.date, units, cost, one.price, one.currency)
        return found

    def _settle(self, position: Position, opened: date, day: date, *, accepted: bool) -> None:
        number, told = position.match.number, self._told
        closed = position.stated.day if position.stated else day
        prices = self._prices.get(number)
        reckoning = Reckoning(position, self._kept[number], prices, min(opened, closed), closed)
        position.before = held_on(date.max, self._all[number], prices)
        opened_before = bool(self._opened[number])
        position.opening = reckoning.question(opened_before=opened_before, repeat=self._repeat)
        answer = told.openings.get(position.key)
        if opening := position.opening:
            opening.preselected = opening.stated and (told.stated_openings or accepted)
            if opening.preselected or (told.suggested_openings and opening.suggested):
                answer = answer or OpeningAnswer()
            if answer and answer.skip:
                opening.settled, position.after = True, position.before
                for match in position.matches:
                    match.skip = True
                return
        reckoning.settle(answer)
        self._plan.notes += position.notes

    def _compare(self, fund: Series, held: Decimal, stated: Stated) -> None:
        if stated.agrees_with(held) or held < stated.units > 0:
            return
        change = stated.units - held
        mend = Transaction(
            portfolio=self._plan.ledger,
            date=stated.day,
            type=Type.TRANSFER_IN if change > 0 else Type.TRANSFER_OUT,
            fund=fund,
            units=abs(change),
            currency=stated.currency,
            note="To match the holdings",
        )
        if change < 0 and stated.units < 0:
            mend.type, mend.short, mend.price = Type.SELL, True, stated.price
        fault = mend.settle()
        difference = Difference(self._plan.account, fund, held, stated, None if fault else mend)
        self._plan.differences.append(difference)
