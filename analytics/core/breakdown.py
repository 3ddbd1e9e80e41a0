"""A whole divided by name."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Slice:
    """An allocation's has no `value`. Where the whole is not above zero, it has no `weight`."""

    name: str
    value: Decimal | None
    weight: float | None


def merged(slices: Iterable[Slice]) -> list[Slice]:
    """One for each name, the largest first. What is unknown adds nothing."""
    named = defaultdict(list)
    for one in slices:
        named[one.name].append(one)
    sums = []
    for name, parts in named.items():
        values = [one.value for one in parts if one.value is not None]
        weights = [one.weight for one in parts if one.weight is not None]
        value, weight = sum(values, Decimal()), sum(weights)
        sums.append(Slice(name, value if values else None, weight if weights else None))
    return sorted(sums, key=lambda one: (-(one.value or one.weight or 0), one.name))
