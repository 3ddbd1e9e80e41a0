from dataclasses import dataclass

# A holding with less of a portfolio than this, on average, can hardly decide a result.
MINOR_SHARE = 0.05


@dataclass(frozen=True)
class Note:
    """Something the reader of a result should know: a stable code and a plain sentence."""

    code: str
    message: str


@dataclass(frozen=True)
class SeriesNote(Note):
    """A note about one series. It is `minor` if that is too small a part to decide a result."""

    series: int | None = None
    minor: bool = False

    def __post_init__(self) -> None:
        # Notes are stored as JSON, which cannot hold NumPy's integers and booleans.
        object.__setattr__(self, "minor", bool(self.minor))
        object.__setattr__(self, "series", None if self.series is None else int(self.series))
