"""A known ledger in a random layout gives that ledger or a question, and never another."""

import os
import random
from collections import Counter

import numpy as np
import pytest

from portfolios.readers.statements import Mappings, read_statement
from tests.portfolios.readers.statements.random_layouts import ABROAD, HOME, ROLES, write

LAYOUTS = int(os.environ.get("BETALINE_TEST_LAYOUTS", 240))
BATCHES = 4


def truth(events):
    """By day, type and security: the units, the money in the home currency, and the charges."""
    found = {}
    for one in events:
        found[one.day, one.type.lower(), one.symbol] = (
            one.units,
            abs(one.gross),
            one.fee + one.duty + one.tax,
        )
    return found


def differences(statement, events):
    rates = {event.day: event.rate for event in events}
    kinds = {event.day: event.type.lower() for event in events}
    found = {}
    for line in statement.lines:
        rate = {ABROAD: rates.get(line.date, 0), HOME: 1}.get(line.currency, 0)
        is_charge = line.type in ("fee", "tax")
        kind = kinds.get(line.date) if is_charge else line.type
        key = line.date, kind, line.security.label if line.security else ""
        money = (line.amount or line.units * (line.price or 0)) * rate
        figures = (0, 0, money) if is_charge else (line.units or 0, money, (line.fee or 0) * rate)
        found[key] = tuple(map(sum, zip(found.get(key, (0, 0, 0)), figures, strict=True)))
    right = truth(events)
    return [
        (key, found.get(key), right.get(key))
        for key in found.keys() | right.keys()
        if not np.allclose(
            *(np.array(one.get(key, (0, 0, 0)), float) for one in (found, right)), atol=0.05
        )
    ]


def asks(statement):
    return statement.questions or statement.doubts or statement.unread


def after_answers(file, statement):
    """One who knows the file answers what is asked, and maps all columns if that is too little."""
    answers, columns = {}, {}
    for _ in range(12):
        asked = [*statement.questions, *statement.doubts]
        if not asks(statement):
            break
        if asked and asked[0].topic in file.answers:
            answers[asked[0].topic] = file.answers[asked[0].topic]
        else:
            headers = [asked[0].column] if asked and asked[0].column else file.columns
            columns |= {header: ROLES.get(file.columns[header], "") for header in headers}
        statement = read_statement(file.text, answers=answers, mappings=Mappings(columns))
    return statement


@pytest.mark.parametrize("batch", range(BATCHES))
def test_the_ledger_or_a_question(batch):
    outcomes = Counter()
    for seed in range(batch, LAYOUTS, BATCHES):
        file = write(random.Random(seed))
        statement = read_statement(file.text)
        outcomes[bool(asks(statement))] += 1
        statement = after_answers(file, statement)
        assert not asks(statement), (seed, file.text.decode())
        assert not differences(statement, file.events), (seed, file.text.decode())
    # Asking about everything would pass too.
    assert outcomes[False] > outcomes.total() / 3
