"""An upload of series with its controls: the plan, what is amiss, and whether it is ready."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from portfolios.domain import display
from portfolios.domain.notes import Note
from portfolios.domain.periods import Floats, Frequency, Kind, Mask, period_number
from portfolios.domain.rows import PRICE_EXTRAS, Rows
from portfolios.forms.imports import Controls, chosen_targets, series_keys
from portfolios.forms.picker import offered_series
from portfolios.models import Role, Upload
from portfolios.models.series import KINDS_BY_ROLE
from portfolios.readers.reading import Reading
from portfolios.services.imports.flow import plan_import
from portfolios.services.imports.plan import Step

EXAMPLES = 4
# Notes that only tell what is done. The others ask for a second look.
CALM_NOTES = {
    "currency_assumed",
    "extras_kept",
    "kept_apart",
    "role_kept",
    "missing_values",
    "partial_period",
    "total_return",
}


@dataclass
class Card:
    """One series of the file. Its tables are only worked out if its page is shown."""

    key: str
    step: Step
    errors: dict[str, str]
    controls: Controls | None = None
    # Those that are not said once for the whole file, each with whether it is a warning.
    notes: Sequence[tuple[Note, bool]] = ()

    @property
    def roles(self) -> list[Role]:
        found = self.step.found
        fitting = (role for role in Role if found.kind in KINDS_BY_ROLE[role])
        return [role for role in fitting if role != Role.FX or found.base]

    @property
    def span(self) -> list:
        return self.step.found.rows.labels(self.step.found.frequency)[[0, -1]].tolist()

    @property
    def line(self) -> Floats:
        """Returns are drawn as growth, which shows a wrong unit at a glance."""
        rows = self.step.found.rows
        if self.step.found.kind is Kind.RETURN:
            return np.cumsum(np.log(np.maximum(1 + rows.value, 1e-6)))
        return rows.value if np.isnan(rows.adjusted_close).any() else rows.adjusted_close

    @property
    def all_notes(self) -> list[Note]:
        return [*self.step.found.notes, *self.step.notes]

    @property
    def first_rows(self) -> list[tuple[str, str]]:
        found = self.step.found
        return _first_lines(found.rows, found.kind, found.frequency)

    @cached_property
    def examples(self) -> list[tuple[str, str, str]]:
        """(date, old, new) for the first few rows corrected, removed and added."""
        change = self.step.change
        if not change or not len(change.before) or not self.step.series:
            return []
        stale, fresh = (
            change.before.take(~change.kept_before),
            change.after.take(~change.kept_after),
        )
        old, new = (period_number(rows.date, change.frequency) for rows in (stale, fresh))
        replaced = np.isin(old, new) & bool(change.corrected)
        replacing = np.isin(new, old) & bool(change.corrected)

        held = Kind(self.step.series.kind), Frequency(self.step.series.frequency)

        def olds(which: Mask) -> list[tuple[str, str]]:
            return _first_lines(stale.take(which), *held)

        def news(which: Mask) -> list[tuple[str, str]]:
            return _first_lines(fresh.take(which), change.kind, change.frequency)

        corrected = zip(olds(replaced), news(replacing), strict=True)
        return [
            *((day, was, now) for (_, was), (day, now) in corrected),
            *((day, was, "removed") for day, was in olds(~replaced)),
            *((day, display.DASH, now) for day, now in news(~replacing)),
        ]


class Preview:
    def __init__(self, upload: Upload, reading: Reading) -> None:
        self._upload = upload
        self._lookup = offered_series(upload.user, Role.values)
        keys = series_keys(reading, upload.shared)
        targets, errors = chosen_targets(upload, reading, keys, self._lookup)
        self.plan = plan_import(upload.user, reading, targets, shared=upload.shared)
        self.cards = [
            Card(key, step, errors.get(key) or {n: " ".join(m) for n, m in step.faults.items()})
            for key, step in zip(keys, self.plan.steps, strict=True)
        ]
        self.refused = [card for card in self.cards if card.errors]
        chosen = [card for card in self.cards if not card.step.target.skip]
        said = Counter(note for card in chosen for note in set(card.all_notes))
        common = [n for n in chosen[0].all_notes if said[n] == len(chosen)] if chosen[1:] else []
        self.common_notes = _toned(common)
        for card in self.cards:
            card.notes = _toned([note for note in card.all_notes if note not in common])

    def fill_controls(self, cards: Sequence[Card]) -> None:
        """Give the cards of the page shown what was typed, or else what the plan chose."""
        aim, typed = self._upload.aim, self._upload.targets
        named = [aim, *(card.step.series for card in cards if not card.step.creates)]
        self._lookup.learn_names(filter(None, named))
        for card in cards:
            if card.key in typed:
                card.controls = Controls(**typed[card.key])
            else:
                card.controls = Controls.of(card.step, aim, self._lookup)

    @property
    def ready(self) -> bool:
        return bool(self.plan.chosen) and not self.refused

    @property
    def totals(self) -> str:
        steps = self.plan.steps
        counts = {
            "to create": sum(step.creates and bool(step.change) for step in steps),
            "to update": sum(not step.creates and bool(step.change) for step in steps),
            "up to date": sum(step.change is not None and not step.change for step in steps),
            "skipped": sum(card.step.target.skip and not card.errors for card in self.cards),
            "to fix": len(self.refused),
        }
        return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)

    def matching(self, text: str) -> list[Card]:
        wanted = text.strip().casefold()
        return [
            card
            for card in self.cards
            if wanted in f"{(found := card.step.found).name} {found.symbol} {found.isin}".casefold()
        ]


def _toned(notes: list[Note]) -> list[tuple[Note, bool]]:
    return [(note, note.code not in CALM_NOTES) for note in notes]


def _first_lines(rows: Rows, kind: Kind, frequency: Frequency) -> list[tuple[str, str]]:
    rows = rows.take(slice(EXAMPLES))
    lines = []
    for i, day in enumerate(rows.labels(frequency)):
        parts = [
            _digits(rows.value[i]) if kind is Kind.PRICE else f"{_digits(rows.value[i] * 100)}%"
        ]
        for name, word in zip(PRICE_EXTRAS, ("adjusted", "distribution", "split"), strict=True):
            if not np.isnan(extra := getattr(rows, name)[i]):
                parts.append(f"{word} {_digits(extra)}")
        lines.append((str(day), ", ".join(parts + ["unfinished"] * int(rows.partial[i]))))
    return lines


def _digits(value: float) -> str:
    """Enough places to show a small correction, and no more than the figure has."""
    whole, _, places = display.number(value, 6).partition(".")
    return f"{whole}.{places.rstrip('0'):0<2}" if places else whole
