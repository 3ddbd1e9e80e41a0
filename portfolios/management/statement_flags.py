"""What `import_file` takes and prints when the file is a list of transactions."""

import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from portfolios.access import owned_portfolios
from portfolios.domain.display import counted, plain
from portfolios.models import Upload, User
from portfolios.services.statements.answers import NO_LEDGER, editable_ledger, instructions_from
from portfolios.services.statements.plan import Instructions, Plan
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
    add = parser.add_argument_group("for a list of transactions").add_argument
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


def instructions(user: User | None, filename: str, options: Mapping[str, Any]) -> Instructions:
    given = {**options, **{name: dict(options[name]) for name in _PAIRS}, "portfolio": None}
    if text := options["portfolio"]:
        given["name"] = text
        if user and re.fullmatch(r"[0-9]{1,18}", text):
            if editable_ledger(user, int(text)):
                given["portfolio"] = int(text)
            elif not owned_portfolios(user).filter(name=text).exists():
                raise ValidationError({"portfolio": NO_LEDGER})
    return instructions_from(user, filename, given)


def described(plan: Plan) -> Iterator[str]:
    span = " to ".join(map(str, plan.span)) or "no dates"
    yield (
        f"{counted(len(plan.rows), 'transaction')} ({span}): "
        f"{len(plan.additions):,} to add, {plan.known:,} already there"
    )
    for position in plan.positions:
        match = position.match
        if not match.skip:
            units = "?" if position.after is None else plain(position.after)
            fund = f"{match.fund.name}{', new' * match.creates}"
            yield f"  {match.key} ({fund}): {units} units"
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
        else:
            answers = [""] if topic == "skip_unread" else values or ["…"]
        lines.append(question["message"])
        lines += [f"  line {row['line']}: {row['text']}" for row in question.get("rows", ())[:10]]
        lines += [f"  {flag(topic)} {answer}".rstrip() for answer in answers]
    return "\n".join(lines)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” needs an equals sign, as in VOO=skip")
    return key, value
