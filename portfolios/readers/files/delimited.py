"""Delimited text to a grid."""

import csv
import io
import re
from dataclasses import replace

import numpy as np

from portfolios.readers.cells.date_spellings import stamp_of
from portfolios.readers.cells.grid import Grid, shortened
from portfolios.readers.cells.numerals import is_number
from portfolios.readers.cells.words import MONTHS, unaccented
from portfolios.readers.decisions import Decisions
from portfolios.readers.limits import check_count
from portfolios.readers.reading import Unreadable

# A comma comes last because it also occurs inside the numbers and dates of the others.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', re.I)
_COMMA_IN_DATE = re.compile(r"^([A-Za-z]{3,9}\.? \d\d?), (?=\d{4},)", re.M)
_DATE_AND_COMMA_NUMBER = re.compile(r"([^,]+),\s*([-+−]?\d+(?:,\d+)?\s*%?)")


def delimited_grid(text: str, decisions: Decisions) -> Grid:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_count(text.count("\n"))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    if separator == "," and '"' not in text:
        text = _COMMA_IN_DATE.sub(r"\1 ", text)
        if rows := _with_unquoted_decimal_commas(text, decisions):
            return Grid.of(rows)
    rows, lines = _split_at_spaces(text) if separator == " " else _split(text, separator)
    grid = Grid.of(rows, lines, separator=separator)
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    return replace(grid, widths=widths, usual_decimal="point" if separator == "," else None)


def _separator(text: str) -> str:
    """The one that cuts the most lines into whole dates and numbers."""
    middle = len(text) // 2
    sample = text[:50_000].split("\n")[:100] + text[middle : middle + 50_000].split("\n")[1:50]
    scores = {
        separator: sum(_holds_data(line, separator) for line in sample if separator in line)
        for separator in _SEPARATORS
    }
    if best := max(scores.values()):
        return next(separator for separator, score in scores.items() if score >= best / 2)
    if any(sum(map(_is_datum, _words(line)[:40])) >= 2 for line in sample if len(line) < 2000):
        spaced = sum(" " in line.strip() for line in sample)
        if all(sum(separator in line for line in sample) < spaced for separator in "\t;|"):
            return " "
    return max(_SEPARATORS, key=lambda separator: sum(separator in line for line in sample))


def _holds_data(line: str, separator: str) -> bool:
    fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    fields = [field.strip() for field in fields if field]
    return sum(map(_is_datum, fields[:40])) >= 2


def _is_datum(field: str) -> bool:
    return is_number(field) or stamp_of(field) is not None


def _split(text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    # Quoted separators are counted too, hence the allowance. The grid checks exactly.
    check_count(text.count(separator) // 2)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines, line, count = [], [], 1, 0
    try:
        for row in reader:
            if reader.line_num > line:
                _refuse_swallowed_rows(row, line, separator)
            count += len(row) or 1
            check_count(count)
            rows.append([cell.strip() for cell in row])
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise Unreadable(f"Line {line} has a quote that is not closed, or is too long.") from None
    return rows, lines


def _refuse_swallowed_rows(row: list[str], line: int, separator: str) -> None:
    for cell in row:
        if any(_holds_data(inner, separator) for inner in cell.split("\n")[1:4]):
            raise Unreadable(f"Line {line} has a quote that is not closed.")


def _words(line: str) -> list[str]:
    """Split at spaces, but not within a leading date or before a percent sign."""
    words = re.sub(r"(?<=\d) %", "%", line).split()
    for length in (4, 3, 2):
        start = " ".join(words[:length])
        if len(words) > length and re.search(r"[^\W\d]|:", start) and stamp_of(start):
            return [start, *words[length:]]
    return words


def _split_at_spaces(text: str) -> tuple[list[list[str]], list[int]]:
    rows, count, width = [], 0, None
    for number, line in enumerate(text.split("\n"), 1):
        check_count(count + line.count(" ") // 8)
        words = _words(line)
        count += len(words) or 1
        check_count(count)
        if len(words) > 1 and stamp_of(words[0]) and _is_datum(words[-1]):
            width = width or len(words)
            if len(words) != width:
                raise Unreadable(
                    f"Line {number}: “{shortened(line.strip())}” has {len(words)} parts, not "
                    f"{width}, and spaces do not show which column each is in. Use tabs or commas."
                )
        rows.append(words)
    # Names may hold single spaces where columns are aligned with several.
    for row, line in zip(rows[:50], text.split("\n", 50), strict=False):
        names = re.split(r"\s{2,}", line.strip())
        months = sum(unaccented(word) in MONTHS for word in row)
        if width and len(row) > width and not _is_datum(row[0]) and months < 3:
            row[:] = names if len(names) in (width, width - 1) else [line.strip()]
    return rows, list(range(1, len(rows) + 1))


def _with_unquoted_decimal_commas(text: str, decisions: Decisions) -> list[list[str]] | None:
    """A line such as 2024-03-31,1,2 has one value or two, unless a header has settled it."""
    if len(text) > 2**20:
        return None
    rows, example = [], ""
    for line in map(str.strip, text.split("\n")):
        if match := _DATE_AND_COMMA_NUMBER.fullmatch(line):
            rows.append([match[1].strip(), match[2]])
            example = example or (line if "," in match[2] and stamp_of(match[1]) else "")
        elif line.count(",") > 1:
            return None
        else:
            rows.append([cell.strip() for cell in line.split(",")])
    if not example:
        return None
    question = (
        f"Does “{example}” hold one number with a decimal comma, or two numbers? "
        "Choose the comma for one, and the point for two."
    )
    return rows if decisions.settle("decimal", None, question) == "comma" else None
