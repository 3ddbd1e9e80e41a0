"""A factsheet's table of years by months, unfolded into one row a month."""

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from portfolios.readers.cells.date_spellings import YEARS
from portfolios.readers.cells.grid import Cells, Grid, row_text
from portfolios.readers.cells.headers import TOTAL, YEAR, Field, field_of
from portfolios.readers.cells.numerals import Numerals, as_fractions, is_number, is_word
from portfolios.readers.cells.words import MONTHS, any_of, fold
from portfolios.readers.decisions import Decisions
from portfolios.readers.reading import SkippedRow, Unreadable

_YEAR_TOTAL = any_of(r"ytd, year\w*, annual, total\w*, fy, jahr, gesamt, annee, ano, anno, jaar")
_WIDEST = 60


@dataclass(frozen=True)
class _Year:
    row: int
    year: str
    name: str


def unfolded(grid: Grid, decisions: Decisions) -> tuple[Grid, list[SkippedRow]] | None:
    """None unless the grid has a row of months or quarters with years beneath."""
    if grid.cells.shape[1] > _WIDEST:
        return None
    for top, header in enumerate(grid.cells[:60]):
        if periods := periods_in(header):
            return _unfold(grid, top, periods, decisions)
    return None


def periods_in(row: Cells) -> dict[int, str]:
    """The columns that name a month or a quarter, each as it would follow the year in a date."""
    words = [fold(cell).removesuffix(" %") for cell in row]
    months = {at: MONTHS[word] for at, word in enumerate(words) if word in MONTHS}
    if len(set(months.values())) == len(months) >= 3:
        return {at: f"{month:02}" for at, month in months.items()}
    numbers = [_ordinal(cell) for cell in row]
    for at in range(len(words) - 11):
        by_number = sum(numbers[at + month] == month + 1 for month in range(12)) >= 11
        if by_number or words[at : at + 12] == list("jfmamjjasond"):
            return {at + month: f"{month + 1:02}" for month in range(12)}
    quarters = {at: w.upper() for at, w in enumerate(words) if re.fullmatch(r"q[1-4]", w)}
    return quarters if len(set(quarters.values())) == len(quarters) == 4 else {}


def _ordinal(cell: str) -> float | None:
    match = re.fullmatch(r"m?([0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)", cell.lower())
    return float(match[1]) if match else None


def _year_in(cells: Cells) -> str:
    for cell in cells:
        if (match := re.fullmatch(r"(\d{4})(?:\.0| ?\*+| YTD)?", cell)) and int(match[1]) in YEARS:
            return match[1]
        if re.fullmatch(r"['’]\d\d", cell):
            latest = date.today().year + 1
            return str(latest - (latest - int(cell[1:])) % 100)
    return ""


def _unfold(
    grid: Grid, top: int, periods: dict[int, str], decisions: Decisions
) -> tuple[Grid, list[SkippedRow]] | None:
    header = grid.cells[top]
    columns = list(periods)
    totals = [at for at, cell in enumerate(header) if _YEAR_TOTAL.match(fold(cell))]
    labels = list(range(min(columns))) or list(range(max(columns) + 1, len(header)))
    totals = [at for at in totals if not _year_in(grid.cells[top + 1 : top + 4, at])]
    labels = [at for at in labels if at not in totals]
    years, stray = _years(grid, top, periods, labels)
    if not years:
        return None
    _refuse_short_rows(grid, years, columns, has_total=bool(totals))

    titles = [cells for cells in grid.cells[:top].tolist() if any(cells)]
    unit = _unit_by_totals(grid, years, columns, totals[0], decisions) if totals else ""
    value = f"Return ({unit})" if unit else "Value"
    if not unit and "%" in "".join(header):
        value += " (%)"
    rows = [[row_text(title), "", ""] for title in titles] + [["Date", value, "Name"]]
    lines = [int(grid.lines[0, 0])] * len(rows)
    lines[: len(titles)] = grid.lines[:top, 0][(grid.cells[:top] != "").any(axis=1)].tolist()
    for year in years:
        for at, period in periods.items():
            rows.append([f"{year.year}-{period}", grid.cells[year.row, at], year.name])
            lines.append(int(grid.lines[year.row, at]))
    start = len(titles) + 1
    order = [*range(start), *sorted(range(start, len(rows)), key=lambda at: rows[at][0])]
    width = 3 if any(year.name for year in years) else 2
    result = Grid.of([rows[at][:width] for at in order], [lines[at] for at in order])
    return replace(grid, cells=result.cells, lines=result.lines.copy(), widths=None), stray


def _years(
    grid: Grid, top: int, periods: dict[int, str], labels: list[int]
) -> tuple[list[_Year], list[SkippedRow]]:
    """Each row of values with its year, and its name from beside it or from its block's title."""
    years: list[_Year] = []
    stray: list[SkippedRow] = []
    year = block = title = ""
    for row in range(max(top - 2, 0), len(grid.cells)):
        cells, line = grid.cells[row], int(grid.lines[row, 0])
        if not any(cells):
            continue
        own_year = _year_in(cells[labels])
        name = " ".join(c for c in cells[labels] if is_word(c) and not _year_in(np.array([c])))
        has_values = any(map(is_number, cells[list(periods)]))
        if repeated := periods_in(cells):
            if repeated != periods:
                raise Unreadable(f"Line {line} lists the months differently from the one above.")
            corner = "" if YEAR.search(fold(name)) or field_of(name) is not Field.OTHER else name
            year, block, title = own_year, corner or title or block, ""
        elif row < top:
            title = name
        elif own_year and (has_values or any(cells[list(periods)])):
            year = own_year
            years.append(_Year(row, year, name or block))
        elif has_values and year and name and not TOTAL.match(fold(name)):
            years.append(_Year(row, year, name))
        elif has_values and years and not name and row + 1 < len(grid.cells):
            raise Unreadable(f"Line {line} has values but no year: “{row_text(cells)}”.")
        else:
            year, title = own_year or year, name
            reason = "A total or summary" if has_values else "A title, note or footer"
            stray.append(SkippedRow(line, reason, row_text(cells)))
    if len({year.name for year in years}) == 1 and years[0].name == block:
        years = [replace(year, name="") for year in years]
    return years, stray


def _refuse_short_rows(
    grid: Grid, years: list[_Year], columns: list[int], *, has_total: bool
) -> None:
    """Copying a table can lose its empty cells, which slides a part year's total under a month."""
    if grid.widths is None:
        return
    for row in (year.row for year in years if grid.widths[year.row] <= max(columns)):
        numerals = Numerals(grid.cells[row, columns])
        written = numerals.read(numerals.likely_mark).values
        *months, last = [*written[~np.isnan(written)]] or [0]
        slid = has_total and months and abs(sum(months) - last) < 0.05 * np.abs(months).sum()
        if slid or grid.separator == " ":
            raise Unreadable(
                f"Line {grid.lines[row, 0]} is shorter than the header, so it is unclear which "
                "month each value is for. Keep the empty cells."
            )


def _unit_by_totals(
    grid: Grid, years: list[_Year], columns: list[int], total: int, decisions: Decisions
) -> str:
    """The unit in which months compound to their year's total, which also checks the reading."""
    cells = grid.cells[np.ix_([year.row for year in years], [*columns, total])]
    numerals = Numerals(cells.ravel())
    numbers = numerals.read(numerals.likely_mark)
    written = numbers.values.reshape(cells.shape)
    given = ~np.isnan(written[:, -1])
    if not given.any() or np.nanmax(np.abs(written)) > 1e6:
        return ""
    misses = {}
    for unit, values in (("percent", as_fractions(written)), ("fraction", written)):
        compound = np.nanprod(1 + values[given, :-1], axis=1) - 1
        size = np.nansum(np.abs(values[given, :-1]), axis=1) + 1e-12
        misses[unit] = np.abs(compound - values[given, -1]) / size
    unit, other = sorted(misses, key=lambda name: float(np.median(misses[name])))
    if numbers.percent.any():
        unit = "percent"
    # Rounding each month to one decimal explains a miss of a few hundredths of their sizes.
    if (wrong := np.flatnonzero(misses[unit] > 0.05)).size:
        year = years[np.flatnonzero(given)[wrong[0]]].year
        decisions.note("total_mismatch", f"The months of {year} do not compound to its total.")
    fits = np.median(misses[unit]) < 0.02
    # Totals that are plain sums fit percent well for any small values, so size must agree too.
    large = np.nanmedian(np.abs(written)) > 0.2
    clear = np.median(misses[other]) > 5 * np.median(misses[unit]) and large == (unit == "percent")
    return unit if fits and (clear or numbers.percent.any()) else ""
