"""What `import_file` takes and prints when the file is a list of transactions or holdings."""

import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from portfolios.access import owned_portfolios
from portfolios.domain.display import counted, number, percent, plain
from portfolios.models import Upload, User
from portfolios.services.statements.answers import NO_LEDGER, editable_ledger, instructions_from
from portfolios.services.statements.instructions import DIFFERENCES, Instructions
from portfolios.services.statements.plan import Match, Plan
from portfolios.services.statements.proof import net_cash, sentence_of
from portfolios.services.statements.summary import notes_of

_PAIRS = {
    "column_roles": ("HEADER=ROLE", "what a column holds; no role for one not to use"),
    "types": ("WORD=TYPE", "what a type word means: a transaction type, or skip"),
    "funds": ("SECURITY=ID", "a security's fund: an id, new or skip"),
    "openings": ("SECURITY=UNITS[@PRICE]", "what was held before the file; or suggested, or skip"),
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def add_statement_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for a list of transactions or holdings").add_argument
    add("--read-as", choices=Upload.ReadAs.values, help="by default, what the file looks like")
    add("--portfolio", metavar="NAME_OR_ID", help="the ledger; a name that is new creates one")
    add("--benchmark", type=int, metavar="ID", help="for a new ledger")
    add("--track-cash", action="store_true", help="for a new ledger")
    for name, (shape, meaning) in _PAIRS.items():
        add(flag(name), type=_pair, action="append", default=[], metavar=shape, help=meaning)
    add("--skip-lines", type=int, action="append", metavar="LINE", help="a row to skip")
    add("--skip-unread", action="store_true", help="skip all rows that are not understood")
    add("--suggested-openings", action="store_true", help="accept every suggested opening position")
    add("--remove-openings", action="store_true", help="remove those that the file accounts for")
    add("--split-accounts", action="store_true", help="a ledger for each account, in a group")
    add("--allocation", action="store_true", help="make an allocation of a list of holdings")
    add("--holdings-today", action="store_true", help="take the holdings as today's")
    add("--differences", choices=DIFFERENCES, help="for units that the holdings do not have")


def instructions(user: User | None, filename: str, options: Mapping[str, Any]) -> Instructions:
    given = {**options, **{name: dict(options[name]) for name in _PAIRS}, "portfolio": None}
    if text := options["portfolio"]:
        given["name"] = text
        if user and re.fullmatch(r"[0-9]{1,18}", text):
            if editable_ledger(user, int(text), or_group=options["split_accounts"]):
                given["portfolio"] = int(text)
            elif not owned_portfolios(user).filter(name=text).exists():
                raise ValidationError({"portfolio": NO_LEDGER})
    return instructions_from(user, filename, given)


def described(plan: Plan) -> Iterator[str]:
    yield sentence_of(plan)
    if cash := net_cash(plan):
        totals = (f"{number(total, signed=True)} {code}" for code, total in cash.items())
        yield f"Net cash: {', '.join(totals)}"
    for one in plan.weights:
        yield f"  {_named(one.match)}: {percent(one.weight, 2)}"
    for own in plan.ledgers:
        days = [row.line.date for row in own.rows]
        span = f"{min(days)} to {max(days)}" if days else "no dates"
        yield (
            f"{f'{own.ledger}: ' if own.account else ''}{counted(len(own.rows), 'transaction')} "
            f"({span}): {len(own.additions):,} to add, {own.known:,} already there"
        )
        for position in own.positions:
            if not position.match.skip:
                units = "?" if position.after is None else plain(position.after)
                yield f"  {_named(position.match)}: {units} units"
    yield from (note.message for note in notes_of(plan))


def asked(questions: list[dict[str, Any]]) -> str:
    """Each question, and under it the flags that answer it."""
    lines = []
    for question in questions:
        topic = question["topic"]
        values = [option["value"] for option in question["options"]]
        if topic == "types":
            answers = [f"{shlex.quote(question['word'])}={'|'.join(values)}"]
        elif topic == "openings":
            units = question["units"] or "UNITS"
            answers = [shlex.quote(f"{question['security']}={one}") for one in (units, "skip")]
        elif topic == "skip_unread":
            answers = [""]
        else:
            key = f"{question['column']}=" if "column" in question else ""
            options = question["options"]
            answers = [f"{shlex.quote(key + one['value'])}  ({one['label']})" for one in options]
        lines.append(question["message"])
        lines += [f"  line {row['line']}: {row['text']}" for row in question.get("rows", ())[:10]]
        lines += [f"  {flag(topic)} {answer}".rstrip() for answer in answers or ["…"]]
    return "\n".join(lines)


def _named(match: Match) -> str:
    return f"{match.key} ({match.fund.name}{', new' * match.creates})"


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” needs an equals sign, as in VOO=skip")
    return key, value
