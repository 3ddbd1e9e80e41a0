"""Trades that are written as a sentence: "Koop 6 @ 49,785 EUR", "Bought 1,630 Some Fund"."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from portfolios.readers.cells.currencies import currency_of
from portfolios.readers.statements.figures import MARKS, Figures, Money, decimal_of, shown_mark

_NUMBER = r"\d{1,3}(?:[ \u00a0']\d{3})+(?:[.,]\d+)?|\d(?:[\d.,]*\d)?"
_PHRASE = re.compile(
    rf"[^\W\d] (?P<units>{_NUMBER})(?:/[\d.]+)?(?= |@|$)(?: (?:shares?|units?)(?: of)?)?"
    rf"(?P<name>.*?)(?:(?:@| at | zu je | à ) ?[$€£]?(?P<price>{_NUMBER})"
    r" ?(?P<currency>[A-Za-z]{3})?(?: .*)?)?$"
)
# As in "(executed at 2025-11-04)", which would make a security of each day.
_REMARK = re.compile(r"\([^()]*\d\d[-/.]\d\d[-/.]\d\d[^()]*\)")


class Phrase(NamedTuple):
    units: Decimal
    price: Money | None
    name: str


def mark_in(texts: Iterable[str]) -> str | None:
    """The decimal mark of the sentences, which need not be that of the columns."""
    matches = filter(None, (_PHRASE.search(text[:200]) for text in texts))
    numbers = [number for match in matches for number in match.group("units", "price") if number]
    return shown_mark(Figures(numbers).evidence if numbers else Counter())


def phrase_in(text: str, mark: str, total: Decimal | None) -> Phrase | None:
    """Read with `mark`, unless only the other mark makes units × price come near the total."""
    if not (match := _PHRASE.search(text[:200])):
        return None
    readings = [_read(match, each) for each in sorted(MARKS, key=lambda each: each != mark)]
    phrases = [phrase for phrase in readings if phrase]
    for phrase in phrases:
        if total and phrase.price and 0.5 < phrase.units * phrase.price.value / abs(total) < 2:
            return phrase
    return phrases[0] if phrases else None


def _read(match: re.Match[str], mark: str) -> Phrase | None:
    numbers = [text.replace("\u00a0", "") for text in match.group("units", "price") if text]
    grouping = "," if mark == "point" else r"\."
    if any(re.search(rf"^0{grouping}|{grouping}(?!\d{{3}}(?!\d))", text) for text in numbers):
        return None
    values = [value for text in numbers if (value := decimal_of(text, mark)) is not None]
    if len(values) < len(numbers):
        return None
    price = Money(values[1], currency_of(match["currency"] or "") or "") if values[1:] else None
    return Phrase(values[0], price, _REMARK.sub("", match["name"]).strip())
