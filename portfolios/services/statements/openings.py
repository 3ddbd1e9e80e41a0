"""The units that a statement leaves of a fund, and those that must have been there before it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_CEILING, Decimal

from portfolios.domain import ledger
from portfolios.domain.display import plain, units_text
from portfolios.domain.ledger import STEP, ZERO, Entry, Split, Type, exact_ratio, rounded
from portfolios.domain.notes import Note
from portfolios.domain.rows import Rows
from portfolios.models import Transaction
from portfolios.services.statements.instructions import OpeningAnswer
from portfolios.services.statements.plan import OPENING_ID, STATED_ID, Opening, Position, Row
from portfolios.services.transactions import UNSTORED

_PAID_ON_UNITS = (Type.DIVIDEND, Type.RETURN_OF_CAPITAL)
_KEEP_COST = (*ledger.INCOME, *ledger.CHARGES, Type.REFUND, Type.SPLIT)


@dataclass
class _Trace:
    """One replay. Unlike the ledger's own, it goes on past a sale of more than is held."""

    held: Decimal = ZERO
    # How many more opening units it takes, and the first sale that lacks some.
    shortfall: Decimal = ZERO
    oversold: ledger.Oversold | None = None
    unheld_split: date | None = None
    # At the statement's end: the units, and what one opening unit has become.
    closing: tuple[Decimal, Decimal] = (ZERO, Decimal(1))
    # For each split that is stated as a change in units: the same pair, just before it.
    before_splits: dict[Split, tuple[Decimal, Decimal]] = field(default_factory=dict)


def held_on(day: date, entries: list[Entry], prices: Rows | None) -> Decimal:
    """The units that one fund's entries leave at the end of a day."""
    trace = _Trace()
    for event in ledger.in_order(entries, ledger.splits_of(entries, prices)):
        if event.date > day:
            break
        if isinstance(event, Split):
            trace.held = rounded(trace.held * event.ratio.numerator / event.ratio.denominator)
        else:
            _trade(trace, event, ZERO)
    return trace.held


class Reckoning:
    """One fund's stored entries together with the new rows, from `opened` to `closed`."""

    def __init__(
        self,
        position: Position,
        stored: list[Entry],
        prices: Rows | None,
        opened: date,
        closed: date,
    ) -> None:
        self.position, self._opened, self._closed = position, opened, closed
        self._splits: dict[date, Row] = {}
        self._added: dict[date, Decimal] = {}
        for row in position.rows:
            if row.line.type == Type.SPLIT and not row.known:
                # A file of several accounts lists one split for each.
                day = row.line.date
                row.known = self._splits.setdefault(day, row) is not row
                if row.line.ratio is None and self._splits[day].line.ratio is None:
                    self._added[day] = self._added.get(day, ZERO) + (row.line.units_added or ZERO)
        fresh = (row.entry(UNSTORED + at) for at, row in enumerate(position.rows) if not row.known)
        self._entries = [*stored, *ledger.by_fund(fresh)[position.match.number]]
        self._events = ledger.in_order(self._entries, ledger.splits_of(self._entries, prices))

    def question(self, *, opened_before: bool, repeat: bool) -> Opening | None:
        """What to ask about the units before the statement, if anything."""
        trace, name = self._replay(ZERO), self.position.match.key
        stated, hint = (None, "") if opened_before and repeat else self._beyond(trace)
        hinted, hint = (stated, hint) if stated or opened_before else self._hint(trace)
        if trace.oversold:
            reason = trace.oversold.describe(name)
        elif trace.unheld_split:
            reason = f"On {trace.unheld_split}, {name} splits, but too few units are held for that."
        elif hint:
            return self._opening(hint, hinted, stated, required=False)
        else:
            return None
        works = (units for units in (hinted, self._least()) if units and not self._fault(units))
        return self._opening(f"{reason} {hint}".strip(), next(works, None), stated, required=True)

    def _opening(
        self, reason: str, units: Decimal | None, stated: Decimal | None, *, required: bool
    ) -> Opening:
        if units and units == stated:
            return Opening(self._opened, reason, required, units, True, self._cost(units))
        return Opening(self._opened, reason, required, units)

    def settle(self, answer: OpeningAnswer | None) -> None:
        """Take the answer, work out the ratios of splits, and fill in the units that result."""
        position, opening, units = self.position, self.position.opening, ZERO
        if opening and answer:
            given = opening.suggested if answer.units is None else answer.units
            if given is not None:
                units = self._open(opening, given, answer.price)
            else:
                opening.fault = "The file does not show how many units were held. Give the number."
        if opening and opening.open:
            return
        trace = self._replay(units)
        position.after, position.closing = trace.held, trace.closing[0]
        for split, (held, _) in trace.before_splits.items():
            self._resolve(split.date, held)

    def _open(self, opening: Opening, units: Decimal, price: Decimal | None) -> Decimal:
        match, as_stated = self.position.match, opening.stated and units == opening.suggested
        one = Transaction(
            date=opening.date,
            type=Type.TRANSFER_IN,
            fund=match.fund,
            units=units,
            price=opening.cost if price is None and as_stated else price,
            currency=match.currency or match.fund.currency,
            external_id=STATED_ID if as_stated else OPENING_ID,
            note="Opening position",
        )
        one.portfolio = self.position.ledger
        faults = one.settle() if units else {}
        opening.fault = " ".join(faults.values()) or self._fault(one.units or ZERO)
        opening.settled = not opening.fault
        if opening.fault or not one.units:
            return ZERO
        opening.transaction = one
        return one.units

    def _fault(self, units: Decimal) -> str:
        trace = self._replay(units)
        if trace.oversold:
            return f"That is too few: the sales take at least {units_text(self._least())}."
        if any(
            held * (held + self._added[split.date]) <= 0
            for split, (held, _) in trace.before_splits.items()
        ):
            return f"That is too few for the split of {trace.unheld_split}."
        return ""

    def _least(self) -> Decimal:
        units = self._replay(ZERO).shortfall
        # Splits round, which can leave the first estimate a last digit short.
        return units + self._replay(units).shortfall

    def _beyond(self, trace: _Trace) -> tuple[Decimal | None, str]:
        """The opening units that it takes to arrive at what holdings state."""
        (held, growth), stated = trace.closing, self.position.stated
        if not stated or stated.units <= max(held, ZERO) or stated.agrees_with(held):
            return None, ""
        return rounded((stated.units - held) / growth), (
            f"The holdings have {units_text(stated.units)} of "
            f"{self.position.match.key}, and the transactions leave {plain(held)}."
        )

    def _cost(self, units: Decimal) -> Decimal | None:
        """The stated cost less that of the purchases. After a sale, it depends on the lots sold."""
        stated, match = self.position.stated, self.position.match
        currency = match.currency or match.fund.currency
        if not (stated and stated.cost and stated.currency in ("", currency)):
            return None
        left = stated.cost
        for one in (one for one in self._entries if one.date <= self._closed):
            if one.type in ledger.ACQUISITIONS and one.price and one.currency == currency:
                left -= (one.units or ZERO) * one.price + (one.fee or ZERO)
            elif one.type not in _KEEP_COST:
                return None
        return rounded(left / units) if left > 0 else None

    def _hint(self, trace: _Trace) -> tuple[Decimal | None, str]:
        """Signs of earlier units other than an oversale, and how many they point to."""
        name = self.position.match.key
        for split, (held, growth) in trace.before_splits.items():
            added = self._added[split.date]
            if split.stored_ratio:
                implied = added / (Decimal(str(split.stored_ratio)) - 1)
                if implied > max(held * Decimal("1.01"), ZERO):
                    return rounded((implied - held) / growth), (
                        f"By its stored ratio, the split of {name} on {split.date} applied to "
                        f"{units_text(rounded(implied))}."
                    )
            elif held > 0 and added > 0 and exact_ratio(rounded(added / held)).denominator > 20:
                return None, (
                    f"The split of {name} on {split.date} comes out at an odd "
                    f"{1 + added / held:.4f} for 1, as it would if earlier units were missing."
                )
        paid = any(row.line.type in _PAID_ON_UNITS for row in self.position.rows)
        if paid and all(isinstance(event, Split) for event in self._events):
            return None, f"{name} pays a dividend, but no units of it are held."
        return None, ""

    def _resolve(self, day: date, held: Decimal) -> None:
        """Give a split the ratio that turns the units held into the broker's."""
        split, wanted = self._splits[day].transaction, rounded(held + self._added[day])
        split.ratio = rounded(wanted / held)
        message = (
            f"The split of {self.position.match.key} on {day} takes the units from "
            f"{plain(held)} to {plain(wanted)}, so its ratio is taken as {plain(split.ratio)}."
        )
        self.position.notes.append(Note("split_ratio", message))
        ratio = exact_ratio(split.ratio)
        if remainder := wanted - rounded(held * ratio.numerator / ratio.denominator):
            self.position.remainders.append(
                Transaction(
                    date=day,
                    type=Type.TRANSFER_IN if remainder > 0 else Type.TRANSFER_OUT,
                    fund=split.fund,
                    units=abs(remainder),
                    currency=split.currency,
                    note="Rounding in the split",
                )
            )

    def _replay(self, opening: Decimal) -> _Trace:
        trace, growth, traded = _Trace(), ZERO, False
        added = self._added
        trace.closing = (opening, Decimal(1))
        for event in self._events:
            if not growth and event.date > self._opened:
                trace.held, growth = trace.held + opening, Decimal(1)
            if not isinstance(event, Split):
                traded = True
                _trade(trace, event, growth)
            elif event.date in added:
                trace.before_splits[event] = (trace.held, growth)
                if trace.held * (trace.held + added[event.date]) <= 0:
                    trace.unheld_split = trace.unheld_split or event.date
                trace.held += added[event.date]
            else:
                if event.date in self._splits and not (traded or trace.held):
                    trace.unheld_split = trace.unheld_split or event.date
                trace.held = rounded(trace.held * event.ratio.numerator / event.ratio.denominator)
                growth = growth * event.ratio.numerator / event.ratio.denominator
            if event.date <= self._closed:
                trace.closing = (
                    trace.held if growth else trace.held + opening,
                    growth or Decimal(1),
                )
        if not growth:
            trace.held += opening
        return trace


def _trade(trace: _Trace, entry: Entry, growth: Decimal) -> None:
    units = entry.units or ZERO
    if entry.type in ledger.INCOMING:
        trace.held += units
        return
    if units > trace.held and growth and not entry.short:
        trace.oversold = trace.oversold or ledger.Oversold(entry, trace.held)
        lacking = ((units - trace.held) / growth / STEP).to_integral_value(ROUND_CEILING) * STEP
        trace.shortfall = max(trace.shortfall, lacking)
    trace.held -= units
