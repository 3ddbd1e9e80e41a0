"""Results that a release got wrong. Keep the list short, and give the reason for each."""

from typing import Any, NamedTuple


class Correction(NamedTuple):
    # As the failing test names it, such as "funds/3/analysis/ figures beta".
    where: str
    right: Any
    reason: str


CORRECTED: dict[str, list[Correction]] = {}
