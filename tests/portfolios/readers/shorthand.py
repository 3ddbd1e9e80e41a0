"""Short ways to read an input and look at the result."""

import io
import zipfile
from datetime import date

import pytest
import xlsxwriter

from portfolios.readers import Unreadable, read


def every(content, filename="", **answers):
    reading = read(content, filename=filename, answers=answers)
    assert not reading.questions
    return {series.name: series for series in reading.series}


def only(content, filename="", **answers):
    (series,) = every(content, filename, **answers).values()
    return series


def asked(content, **answers):
    reading = read(content, answers=answers)
    assert not reading.series
    (question,) = reading.questions
    return question.topic


def refusal(content, **answers):
    with pytest.raises(Unreadable) as caught:
        read(content, answers=answers)
    assert caught.value.__cause__ is None, "refused only by the last line of defence"
    return str(caught.value)


def days(series):
    return series.rows.date.astype(str).tolist()


def values(series):
    return series.rows.value.tolist()


def codes(noted):
    return {note.code for note in noted.notes}


def monthly(header, *cells, separator=","):
    """A table with one row for each month from January 2020."""
    rows = [f"{2020 + at // 12}-{at % 12 + 1:02}{separator}{cell}" for at, cell in enumerate(cells)]
    return "\n".join([f"Date{separator}{header}", *rows])


def xlsx(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        day = workbook.add_format({"num_format": "dd/mm/yyyy"})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for y, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for x, cell in row.items() if isinstance(row, dict) else enumerate(row):
                    sheet.write(y, x, cell, day if isinstance(cell, date) else None)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()
