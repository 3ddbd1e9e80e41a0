"""Days that are needed before the table reader sees them, such as that of a list of holdings."""

import re
from collections.abc import Iterable
from datetime import date

from portfolios.domain.periods import Frequency
from portfolios.readers.cells.date_spellings import Stamp, stamp_of
from portfolios.readers.decisions import Decisions
from portfolios.readers.statements.days import day_in

_DATE = re.compile(
    r"(?<![\w./-])(?:\d{1,4}([-/.])\d\d?\1\d{2,4}|\d\d?[-. ]{1,2}[^\W\d]{3,9}[-., ]{1,2}\d{2,4}"
    r"|[^\W\d]{3,9}[-. ]{1,2}\d\d?[-, ]{1,2}\d{4})(?!\d)"
)


def dates_in(text: str) -> list[str]:
    return [match[0] for match in _DATE.finditer(text[:300]) if _stamp(match[0])]


def days_of(texts: Iterable[str], decisions: Decisions, usual: str = "") -> dict[str, date]:
    """The texts that are days. `usual` is the order to take if the texts allow both."""
    stamps = {text: stamp for text in dict.fromkeys(texts) if (stamp := _stamp(text))}
    readings = {
        order: {text: day for text, stamp in stamps.items() if (day := day_in(stamp, order))}
        for order in ("dmy", "mdy")
    }
    dmy, mdy = readings.values()
    if dmy == mdy:
        return dmy
    if len(dmy) != len(mdy):
        usual = "dmy" if len(dmy) > len(mdy) else "mdy"
    example = next(text for text in stamps if dmy.get(text) != mdy.get(text))
    usual = usual or ("dmy" if "." in example else "")
    question = f"Does “{example}” start with the day or with the month?"
    return readings.get(decisions.settle("date_order", usual or None, question), {})


def _stamp(text: str) -> Stamp | None:
    stamp = stamp_of(text)
    return stamp if stamp and stamp.precision is Frequency.DAILY else None
