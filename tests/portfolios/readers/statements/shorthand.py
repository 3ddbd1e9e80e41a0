"""Statements written and compared as a few words."""

from collections import Counter
from textwrap import dedent

from portfolios.domain.display import plain
from portfolios.readers.statements import Mappings, read_statement

FIGURES = ("units", "price", "amount", "fee", "ratio", "units_added", "to_units", "to_amount")


def read(text, answers=None, **mappings):
    return read_statement(
        dedent(text).strip().encode(), answers=answers, mappings=Mappings(**mappings)
    )


def brief(line):
    """As in "buy VTI units=3 price=10 USD"."""
    figures = [f"{name}={plain(v)}" for name in FIGURES if (v := getattr(line, name)) is not None]
    words = [line.type, line.security and line.security.label, *figures, line.currency]
    words += [line.to_security and line.to_security.label, line.to_currency, line.short and "short"]
    return " ".join(filter(None, words))


def briefs(statement):
    return [brief(line) for line in statement.lines]


def codes(statement):
    return {note.code for note in statement.notes}


def net_units(statement):
    units = Counter()
    for line in statement.lines:
        if line.units or line.units_added:
            sign = -1 if line.type in ("sell", "transfer_out", "exchange") else 1
            units[line.security.label] += sign * (line.units or line.units_added)
        if line.to_security:
            units[line.to_security.label] += line.to_units
    return {label: total for label, total in units.items() if total}


def doubts(statement):
    """The topic of each, or the column that it is about."""
    return [doubt.column or doubt.topic for doubt in statement.doubts]
