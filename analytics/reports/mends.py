"""What to mend in a portfolio: a line for each cause, worst first, each with its buttons."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from analytics.inputs.caching import answered, attempt
from analytics.inputs.causes import (
    CAUSE_OF,
    CAUSES,
    FETCH,
    MARKS,
    PRICES,
    TRANSACTIONS,
    Cause,
    address_of,
)
from analytics.inputs.ledger_source import LedgerSource
from analytics.inputs.severity import FLAW, INFO, WARNING, severity_of
from analytics.inputs.study import NO_BENCHMARK, Study
from analytics.reports.analysis import measured
from analytics.reports.performance import performance
from portfolios.access import Access, editable_series
from portfolios.domain.currencies import major_unit
from portfolios.domain.display import counted, listed
from portfolios.domain.notes import Note, SeriesNote
from portfolios.domain.periods import Kind
from portfolios.domain.refusal import Unanswerable
from portfolios.models import Portfolio, Series
from portfolios.services.feeds.yardsticks import risk_free
from portfolios.services.series import is_stale

# Without it, a report cannot be made at all.
BLOCKING = "blocking"
_FOR_WANT_OF_DATA = {*CAUSE_OF, "no_common_period", "too_few_observations"}
_WORST_FIRST = (BLOCKING, FLAW, WARNING)


@dataclass(frozen=True)
class Action:
    label: str
    url: str
    method: str


@dataclass(frozen=True)
class Mend:
    """`severity` is blocking, flaw or warning. A flaw withholds the verdict."""

    code: str
    severity: str
    title: str
    details: list[str]
    actions: list[Action]


@dataclass(frozen=True)
class Mends:
    """`obstacle` says why the last fetch could not use some source, while that still matters."""

    name: str
    obstacle: str | None
    mends: list[Mend]

    def explain(self, refusal: Unanswerable | None) -> bool:
        """Whether a refusal follows from what is listed, and need not be said again."""
        blocked = any(one.severity == BLOCKING for one in self.mends)
        return blocked and refusal is not None and refusal.code in _FOR_WANT_OF_DATA


def mends(study: Study, access: Access = Access.OWNER) -> Mends:
    """Never refuses. A guest gets only the buttons that they could use."""
    portfolio = study.subject
    assert isinstance(portfolio, Portfolio)
    fetched = (portfolio.last_fetch if access is Access.OWNER else None) or {}
    found: dict[str, list[tuple[Note, str]]] = defaultdict(list)
    for note, severity in _symptoms(study, fetched.get("unfound", {})):
        if note.code in CAUSE_OF and severity != INFO:
            found[CAUSE_OF[note.code].code].append((note, severity))
    # Fetching again would find no more, so tickers or files come first.
    exhausted = fetched and all(str(one.pk) in fetched["unfound"] for one in _unpriced(study))
    lines = [
        _mend(cause, found[cause.code], portfolio, access, bool(exhausted))
        for cause in CAUSES
        if cause.code in found
    ]
    fetchable = any(FETCH in cause.ways for cause in CAUSES if cause.code in found)
    obstacle = fetched.get("obstacle") if fetchable else None
    lines.sort(key=lambda line: _WORST_FIRST.index(line.severity))
    return Mends(portfolio.name, obstacle or None, lines)


def _mend(
    cause: Cause,
    found: list[tuple[Note, str]],
    portfolio: Portfolio,
    access: Access,
    exhausted: bool,
) -> Mend:
    series = {getattr(note, "series", None) for note, _ in found} - {None}
    # With several funds at fault, a button leads to the first, and then to the next.
    first = next((pk for note, _ in found if (pk := getattr(note, "series", None))), None)
    actions = []
    for way in sorted(cause.ways, key=lambda way: not (exhausted and way == PRICES)):
        allowed = access is Access.OWNER or (access.edits and way == TRANSACTIONS)
        one = None if way == TRANSACTIONS and len(series) > 1 else first
        if (
            allowed
            and _helps(way, cause, portfolio, one)
            and (url := address_of(way, portfolio, one))
        ):
            actions.append(Action(cause.ways[way], url, "POST" if way == FETCH else "GET"))
    severity = min((severity for _, severity in found), key=_WORST_FIRST.index)
    details = list(dict.fromkeys(note.message for note, _ in found))
    return Mend(cause.code, severity, cause.title, details, actions)


def _helps(way: str, cause: Cause, portfolio: Portfolio, series: int | None) -> bool:
    if way == MARKS:
        return editable_series(portfolio.owner).filter(pk=series).exists()
    return (cause.code, way) != ("risk_free", FETCH) or bool(risk_free(portfolio.currency))


def _symptoms(study: Study, unfound: dict[str, str]) -> Iterator[tuple[Note, str]]:
    """A refusal names only the first thing that is missing, so the others are looked for too."""
    report = attempt(measured, study)
    money = attempt(performance, study) if isinstance(study.source, LedgerSource) else None
    refusals = [one for one in (report, money) if isinstance(one, Unanswerable)]
    if any(one.code in ("no_transactions", "no_holdings") for one in refusals):
        return
    refusals = [one for one in refusals if one.code in _FOR_WANT_OF_DATA]
    notes = [note for one in (answered(report), answered(money)) if one for note in one.notes]
    lacking = list(_lacking(study))
    unpriced = _unpriced(study)
    # An option that was held for three days may lack prices and change nothing.
    if unpriced and (
        refusals or any(CAUSE_OF.get(one.code) is CAUSE_OF["no_price"] for one in notes)
    ):
        severity = BLOCKING if refusals else WARNING
        yield from ((note, severity) for note in _price_notes(unpriced, unfound))
    yield from lacking
    said = {note.code for note, _ in lacking} | ({"no_data"} if unpriced else set())
    yield from ((Note(one.code, one.detail), BLOCKING) for one in refusals if one.code not in said)
    is_current = not any(map(is_stale, study.members))
    for note in notes:
        if note.code == "stale_price" and unpriced:
            note = SeriesNote("no_price", note.message, minor=severity_of(note) != FLAW)
        elif note.code == "stale_price" and severity_of(note) != FLAW and is_current:
            continue  # last month's end is the latest that monthly prices can have
        if note.code not in said:
            yield note, severity_of(note)


def _unpriced(study: Study) -> list[Series]:
    if not isinstance(study.source, LedgerSource):
        return [one for one in study.members if not one.count]
    return [
        one
        for one in study.members
        if not (one.fixed_price or (one.count and one.kind == Kind.PRICE))
    ]


def _price_notes(unpriced: list[Series], unfound: dict[str, str]) -> Iterator[Note]:
    names = listed([one.name for one in unpriced])
    verb = "has" if len(unpriced) == 1 else "have"
    yield SeriesNote(
        "no_price", f"{counted(len(unpriced), 'fund')} {verb} none: {names}.", unpriced[0].pk
    )
    for one in unpriced:
        if reason := unfound.get(str(one.pk)):
            yield SeriesNote("no_price", f"{one.name}: {reason}", one.pk)


def _lacking(study: Study) -> Iterator[tuple[Note, str]]:
    source, benchmark = study.source, study.chosen_benchmark
    currencies = {one.currency for one in [*study.members, *filter(None, [benchmark])]}
    currencies |= source.currencies if isinstance(source, LedgerSource) else set()
    pairs = [
        f"{code}/{study.currency}"
        for code in sorted(set(map(major_unit, currencies)))
        if not source.market.exchange.converts(code, study.currency)
    ]
    if pairs:
        yield Note("missing_exchange_rate", f"No rate is stored for {listed(pairs, 8)}."), BLOCKING
    if not benchmark:
        message = "Alpha and beta are measured against a market, such as the S&P 500."
        yield Note(NO_BENCHMARK[0], message), BLOCKING
    if not study.risk_free and study.options.risk_free_rate is None:
        message = f"Alpha needs what cash in {study.currency} earned. Until then 0% is used."
        if not risk_free(study.currency):
            message += " No source has that: import a short government yield in that currency."
        yield Note("no_risk_free", message), FLAW
