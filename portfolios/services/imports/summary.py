"""A plan as JSON, for the API and the command."""

from dataclasses import asdict
from typing import Any

from portfolios.readers.histories.summary import as_json
from portfolios.services.imports.plan import Plan, Step


def plan_as_json(plan: Plan, *, observations: bool) -> dict[str, Any]:
    """The reading's own summary, of the chosen series only, with what happens to each."""
    summary = as_json(plan.reading, observations=observations)
    series = [
        {**entry, **_outcome(step)}
        for entry, step in zip(summary["series"], plan.steps, strict=True)
        if not step.target.skip
    ]
    notes = [
        {**asdict(note), "series": step.found.name} for step in plan.chosen for note in step.notes
    ]
    choices = [asdict(choice) for choice in plan.reading.choices if choice.chosen is not None]
    return {**summary, "series": series, "notes": [*summary["notes"], *notes], "choices": choices}


def _outcome(step: Step) -> dict[str, Any]:
    found, series, change = step.found, step.series, step.change
    frequency = found.frequency if change is None else change.frequency
    return {
        "id": series and series.pk,
        "name": step.name,
        "created": step.creates,
        "role": series.role if series else found.role,
        "currency": series.currency if series else found.currency,
        "frequency": frequency.value,
        "span": found.rows.labels(frequency)[[0, -1]].astype(str).tolist(),
        "count": len(found.rows),
        "added": getattr(change, "added", 0),
        "corrected": getattr(change, "corrected", 0),
        "removed": getattr(change, "removed", 0),
        "fault": step.fault or None,
    }
