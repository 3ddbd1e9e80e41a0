"""Finding which row that gives something up belongs to which row that receives something."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from portfolios.readers.statements.records import Record

Test = Callable[[Record, Record], object]
Pair = tuple[Record, Record]
# Every leg is compared with every other.
MOST_LEGS = 100


def by_day(records: Iterable[Record]) -> list[list[Record]]:
    days = defaultdict(list)
    for record in records:
        days[record.date, record.account].append(record)
    return list(days.values())


def take_pairs(outs: list[Record], ins: list[Record], tests: Sequence[Test]) -> list[Pair]:
    """Remove the pairs that a test singles out from both lists. The surest test comes first."""
    pairs: list[Pair] = []
    for test in tests:
        fitting = [(a, b) for a in outs[:MOST_LEGS] for b in ins[:MOST_LEGS] if test(a, b)]
        uses = Counter(leg for pair in fitting for leg in pair)
        for out, into in fitting:
            if uses[out] == uses[into] == 1:
                pairs.append((out, into))
                outs.remove(out)
                ins.remove(into)
    return pairs


def take_neighbours(outs: list[Record], ins: list[Record], test: Test) -> list[Pair]:
    """All of them, if the file lists them two by two, and else none."""
    listed, giving = sorted(outs + ins, key=lambda record: record.row.line), set(outs)
    if len(outs) != len(ins):
        return []
    twos = zip(listed[::2], listed[1::2], strict=True)
    pairs = [(a, b) if a in giving else (b, a) for a, b in twos]
    if not all(a in giving and b not in giving and test(a, b) for a, b in pairs):
        return []
    outs.clear()
    ins.clear()
    return pairs
