from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """Something the reader of a result should know: a stable code and a plain sentence."""

    code: str
    message: str
