"""Large amounts as people write them: `1.2bn`, `350 M`. No Django."""

import re
from decimal import Decimal

_POWERS = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mln", "million"), 6),
    **dict.fromkeys(("b", "bn", "mrd", "bil", "billion"), 9),
    **dict.fromkeys(("t", "tn", "trillion"), 12),
}
_SUFFIX = "|".join(sorted(_POWERS, key=len, reverse=True))
_SUFFIXED = re.compile(rf"(.{{0,30}}\d)\s?({_SUFFIX})s?\.?", re.IGNORECASE)
_SPACED_SUFFIX = re.compile(rf"(?<=\d) (?=(?:{_SUFFIX})\b)", re.IGNORECASE)


def split_suffix(text: str) -> tuple[str, int]:
    """The number in `1.2bn` or `350 M`, and the power of ten that its suffix stands for."""
    found = _SUFFIXED.fullmatch(text.strip())
    return (found[1], _POWERS[found[2].lower()]) if found else (text, 0)


def join_suffixes(text: str) -> str:
    return _SPACED_SUFFIX.sub("", text)


def compact(amount: float | Decimal) -> str:
    """A large amount to three digits, such as `1.25bn`."""
    rounded = float(f"{float(amount):.3g}")
    for unit, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")):
        if rounded >= unit:
            return f"{rounded / unit:,g}{suffix}"
    return f"{rounded:,g}"
