"""A series' observations as arrays: the shape in which they are read, written and packed."""

from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Self

import numpy as np

from portfolios.domain.periods import Days, Floats, Frequency, Ints, Mask, as_days, period_end

PRICE_EXTRAS = ("adjusted_close", "distribution", "split")


@lru_cache(maxsize=64)
def _not_given(count: int) -> Floats:
    """Read-only, and takes no memory."""
    return np.broadcast_to(np.nan, count)


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays of one length. `value` is a return, a yield (both fractions) or a close.

    The three extras belong to prices and are NaN where not given. `partial` marks a row that
    covers an unfinished period.
    """

    date: Days
    value: Floats
    adjusted_close: Floats
    distribution: Floats
    split: Floats
    partial: Mask

    @classmethod
    def of(
        cls,
        date: object,
        value: object,
        *,
        adjusted_close: object = None,
        distribution: object = None,
        split: object = None,
        partial: object = None,
    ) -> Self:
        """Build from any sequences. None, as a whole column or within one, means not given."""
        days = as_days(date)

        def floats(column: object) -> Floats:
            if column is None:
                return _not_given(len(days))
            return np.asarray(column, dtype=np.float64)

        marks = np.zeros(days.shape, bool) if partial is None else np.asarray(partial, dtype=bool)
        return cls(days, *map(floats, (value, adjusted_close, distribution, split)), marks)  # type: ignore[call-arg, arg-type]

    def __len__(self) -> int:
        return len(self.date)

    def labels(self, frequency: Frequency) -> Days:
        """The dates to show: a whole month, quarter or year goes by its last day."""
        if not frequency.in_months:
            return self.date
        return np.where(self.partial, self.date, period_end(self.date, frequency))

    def labelled(self, frequency: Frequency) -> Self:
        return replace(self, date=self.labels(frequency))

    def take(self, which: Mask | Ints | slice) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[which] for f in fields(self)})

    def sorted(self) -> Self:
        return self.take(np.argsort(self.date, kind="stable"))

    def joined(self, other: "Rows") -> Self:
        """These rows and the other's, in date order."""
        columns = {
            f.name: np.concatenate([getattr(self, f.name), getattr(other, f.name)])
            for f in fields(self)
        }
        return replace(self, **columns).sorted()

    def pack(self) -> bytes:
        """Little-endian float64 columns after one byte that says which are present."""
        optional = [getattr(self, name) for name in PRICE_EXTRAS]
        optional.append(np.where(self.partial, 1.0, np.nan))
        present = [not np.isnan(column).all() for column in optional]
        columns = [self.date.astype(np.int64), self.value]
        columns += [column for column, there in zip(optional, present, strict=True) if there]
        flags = sum(there << place for place, there in enumerate(present))
        return bytes([flags]) + np.array(columns, dtype="<f8").tobytes()

    @classmethod
    def unpack(cls, packed: bytes | memoryview) -> Self:
        flags = bytes(packed[:1])[0]
        names = [n for place, n in enumerate((*PRICE_EXTRAS, "partial")) if flags >> place & 1]
        table = np.frombuffer(packed[1:], dtype="<f8").reshape(2 + len(names), -1).copy()
        optional = dict(zip(names, table[2:], strict=True))
        if "partial" in optional:
            optional["partial"] = optional["partial"] == 1
        return cls.of(table[0].astype(np.int64), table[1], **optional)
