"""Statements as a reader would hand them over, for trying what comes after it."""

from datetime import date
from decimal import Decimal

from portfolios.domain.ledger import Type
from portfolios.readers.statements.statement import Holding, Line, Security, Statement
from portfolios.services.statements.flow import import_statement
from portfolios.services.statements.instructions import Instructions
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.summary import statement_as_json
from portfolios.services.statements.undo import undo_statement, undoable_files

LISTED = date(2024, 3, 15)


def _number(given):
    return None if given is None else Decimal(str(given))


def _security(given):
    return Security(given) if isinstance(given, str) else given


def line(day, kind, security=None, units=None, price=None, *, account="", **figures):
    figures = {name: _number(given) for name, given in figures.items()}
    day, units, price = date.fromisoformat(day), _number(units), _number(price)
    named = {"currency": "USD", "account": account, **figures}
    return Line(2, day, Type(kind), _security(security), units, price, **named)


def holding(security, units, value=None, cost=None, **more):
    figures = map(_number, (units, value, cost))
    return Holding(1, _security(security), *figures, **{"currency": "USD", "day": LISTED, **more})


def statement(*rows, **more):
    lines = [row for row in rows if isinstance(row, Line)]
    return Statement(lines=lines, holdings=[row for row in rows if row not in lines], **more)


def tried(user, read, **told):
    told = Instructions(**{"filename": "Broker.csv", **told})
    return statement_as_json(plan_statement(user, read, told))


def stored(user, read, **told):
    told = Instructions(**{"filename": "Broker.csv", **told})
    return statement_as_json(import_statement(user, read, told))


def undo(user):
    return undo_statement(user, undoable_files(user).get())


def topics(reply):
    return [question["topic"] for question in reply["questions"]]
