"""Questions about a short table that the series it continues can answer.

One month's figures for thirty funds show neither that they are returns nor that they are monthly.
"""

from collections.abc import Callable
from dataclasses import replace

from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Series
from portfolios.readers.reading import Answers, Reading, Unreadable
from portfolios.services.imports.matching import Shelf


def with_hints(
    reading: Reading,
    reread: Callable[[Answers], Reading],
    answers: Answers,
    owner_id: int | None,
    aim: Series | None,
) -> Reading:
    """The reading, with its kind and frequency settled if the stored series hold such returns."""
    frequency = aim.frequency if aim and aim.frequency else Frequency.MONTHLY.value
    # The unit is tried only to get at the names. It is never settled here.
    trials = {"kind": Kind.RETURN.value, "frequency": frequency, "unit": "percent"}
    tried: dict[str, str] = {}
    trial = reading
    while trial.questions:
        topic = trial.questions[0].topic
        if topic not in trials or topic in tried or (topic == "unit" and not tried):
            return reading
        tried[topic] = trials[topic]
        try:
            trial = reread({**answers, **tried})
        except Unreadable:
            return reading
    if not tried or not _is_safe(trial, tried, answers) or not _continues(trial, owner_id, aim):
        return reading

    hints = {topic: answer for topic, answer in tried.items() if topic != "unit"}
    hinted = reread({**answers, **hints})
    message = f"Read as {trial.series[0].frequency} returns, which is what the stored series hold."
    return replace(hinted, notes=[*hinted.notes, Note("read_as_stored", message)])


def _is_safe(trial: Reading, tried: Answers, answers: Answers) -> bool:
    if "frequency" in tried and any(len(found.rows) > 1 for found in trial.series):
        return False
    # Prices can pass for percentages, so it takes a % sign or the user's word on the unit.
    unit_guessed = "unit" not in {*tried, *answers} and any(
        c.topic == "unit" for c in trial.choices
    )
    return not ("kind" in tried and unit_guessed)


def _continues(trial: Reading, owner_id: int | None, aim: Series | None) -> bool:
    if aim:
        pairs = [(aim, found) for found in trial.series]
    else:
        shelf = Shelf(Series.objects.filter(owner=owner_id), trial.series)
        pairs = [(one, found) for found in trial.series for one in shelf.matches(found, set())[:1]]
    held = [(one.kind, one.frequency, found.frequency) for one, found in pairs if one.count]
    agree = all(kind == Kind.RETURN and stored == read for kind, stored, read in held)
    return agree and len(held) > len(trial.series) / 2
