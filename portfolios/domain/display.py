"""Figures as text. What is undefined is a dash, never a zero. No Django."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal

DASH = "–"
Figure = float | Decimal | None


def number(value: Figure, places: int = 2, *, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return DASH
    digits = f"{abs(value):,.{places}f}"
    if not digits.strip("0.,"):
        return digits
    return f"−{digits}" if value < 0 else f"+{digits}" if signed else digits


def percent(fraction: Figure, places: int = 1, *, signed: bool = False) -> str:
    text = number(None if fraction is None else fraction * 100, places, signed=signed)
    return text if text == DASH else f"{text}%"


def plain(number: Decimal | float) -> str:
    """Every digit, without an exponent or trailing zeros."""
    return f"{Decimal(str(number)).normalize(Context(prec=60)):f}"


def units_text(units: Decimal | float) -> str:
    return f"{plain(units)} unit{'' if units == 1 else 's'}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def joined(words: Sequence[str]) -> str:
    """All of them, as in a sentence: `a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
