"""What an import is asked to do, and what it would do."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from portfolios.domain.notes import Note
from portfolios.domain.rows import Rows
from portfolios.models import Series, User
from portfolios.readers.reading import Reading, SeriesReading
from portfolios.services.observations import Change


@dataclass(frozen=True)
class Target:
    """Where one series of a file goes. By default into its match, or else into a new series."""

    skip: bool = False
    new: bool = False
    series: Series | None = None
    replace: bool = False
    # Each of these, if given, stands for what the file says.
    name: str = ""
    role: str = ""
    currency: str = ""


@dataclass
class Step:
    """One series of a file: skipped (no `series`), refused (`faults`) or with its `change`."""

    found: SeriesReading
    target: Target
    # Unsaved if the import creates it.
    series: Series | None = None
    creates: bool = False
    change: Change | None = None
    # New values for an existing series' fields.
    updates: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # By the option at fault: file, series, name, role or currency.
    faults: dict[str, list[str]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.series.name if self.series else self.found.name

    @property
    def fault(self) -> str:
        return " ".join(message for messages in self.faults.values() for message in messages)


@dataclass(frozen=True)
class Plan:
    # None for the site's operator, who reaches the shared catalog only.
    user: User | None
    reading: Reading
    shared: bool
    steps: Sequence[Step]

    @property
    def chosen(self) -> list[Step]:
        return [step for step in self.steps if not step.target.skip]

    @property
    def fingerprint(self) -> str:
        """Equal for two plans only if they would write the same."""
        outline: list[object] = [self.shared]
        for step in self.chosen:
            outline += [step.faults, step.updates]
            if (one := step.series) and (change := step.change):
                outline += [one.pk, one.name, one.role, one.currency, one.base, one.price_only]
                outline += [one.total_return]
                outline += [
                    change.kind,
                    change.frequency,
                    *map(digest, (change.before, change.after)),
                ]
        return hashlib.sha256(json.dumps(outline).encode()).hexdigest()

    def check(self) -> None:
        """Raise what keeps this plan from being applied."""
        if not self.chosen:
            raise ValidationError({"columns": "Choose at least one series to import."})
        faults: dict[str, list[str]] = {}
        for step in self.chosen:
            for option, messages in step.faults.items():
                faults.setdefault(option, []).extend(f"{step.found.name}: {m}" for m in messages)
        if faults:
            raise ValidationError({option: list(found[:20]) for option, found in faults.items()})


def digest(rows: Rows) -> str:
    return hashlib.sha256(rows.pack()).hexdigest()
