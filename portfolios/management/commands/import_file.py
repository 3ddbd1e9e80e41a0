import json
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError, ProgrammingError

from portfolios.access import editable_series
from portfolios.management import statement_flags
from portfolios.management.statement_flags import flag
from portfolios.models import Role, Series, User
from portfolios.models.fields import NOT_FOUND
from portfolios.readers import MAX_BYTES, TOPICS
from portfolios.readers.histories.summary import as_json
from portfolios.readers.reading import Answers, Reading, SeriesReading, SkippedRow, Unreadable
from portfolios.services.imports.flow import (
    apply_import,
    choose_targets,
    plan_import,
    read_file,
    read_for,
)
from portfolios.services.imports.plan import Plan, Target
from portfolios.services.imports.summary import plan_as_json
from portfolios.services.imports.uploads import TOO_LARGE
from portfolios.services.statements.flow import (
    OpenQuestions,
    check_plan,
    holds_transactions,
    import_statement,
    read_statement_for,
)
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.proof import sentence_of
from portfolios.services.statements.questions import questions_of
from portfolios.services.statements.summary import statement_as_json

SKIPPED_SHOWN = 10


def refusal(message: str) -> CommandError:
    return CommandError(message, returncode=2)


class Command(BaseCommand):
    help = "Import prices, returns, yields, transactions or holdings from a file."
    # The checks load every view, which takes longer than reading most files.
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path)
        add("--user", help="whose data this is; without it, series go into the shared catalog")
        add("--dry-run", action="store_true", help="store nothing")
        add("--json", action="store_true", help="print the result as JSON")
        add = parser.add_argument_group("where it goes").add_argument
        add("--series", type=int, metavar="ID", help="the series to import into")
        add("--columns", action="append", default=[], help="which series of the file, by name")
        add("--name", default="", help="the series' or ledger's name, in place of the file's")
        add("--role", default="", choices=Role.values, help="for new series")
        add("--currency", default="", help="the currency, in place of the file's")
        add("--shared", action="store_true", help="into the shared catalog")
        add("--replace", action="store_true", help="remove stored rows that the file lacks")
        add = parser.add_argument_group("how it is read").add_argument
        for topic, meaning in TOPICS.items():
            add(flag(topic), dest=f"answer_{topic}", metavar="…", help=meaning.replace("%", "%%"))
        statement_flags.add_statement_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["file"])
        content = _content(path)
        ledger = bool(options["portfolio"] or options["allocation"])
        aims = {"into_ledger": ledger, "into_series": bool(options["series"])}
        try:
            if holds_transactions(content, path.name, options["read_as"], **aims):
                self._import_statement(content, path.name, options)
            elif options["dry_run"] and not any(options[o] for o in ("user", "series", "shared")):
                self._show_reading(self._read(read_file, content, options), options)
            else:
                self._import(content, options)
        except Unreadable as error:
            raise refusal(f"{path.name} cannot be read. {error}") from None
        except ValidationError as error:
            by_option = getattr(error, "message_dict", {"file": error.messages})
            lines = [
                message if option == "file" else f"{flag(option)}: {message}"
                for option, messages in by_option.items()
                for message in messages
            ]
            raise refusal("\n".join(lines)) from None
        except PermissionDenied as error:
            raise refusal(str(error)) from None
        except (OperationalError, ProgrammingError) as error:
            raise refusal(f"The database is not ready ({error}). Has `start` been run?") from None

    def _import_statement(self, content: bytes, filename: str, options: dict[str, Any]) -> None:
        user = _user(options)
        if not (user or options["dry_run"]):
            raise refusal("--user: a ledger is someone's, so say whose transactions these are.")
        told = statement_flags.instructions(user, filename, options)
        statement = read_statement_for(user, content, filename, _answers(options), told.mappings)
        stored = False
        if user and not options["dry_run"]:
            with suppress(OpenQuestions):
                plan, stored = import_statement(user, statement, told), True
        if not stored:
            plan = plan_statement(user, statement, told)
            check_plan(plan)
        asked = statement_flags.asked(questions_of(plan))
        if options["json"]:
            self.stdout.write(json.dumps(statement_as_json(plan)))
        if statement.questions or not (stored or options["dry_run"]):
            raise refusal(asked if statement.questions else f"{sentence_of(plan)}\n{asked}")
        if not options["json"]:
            self.stdout.write("\n".join(statement_flags.described(plan)))
            self._show_skipped(plan.skipped)
            verdict = f"Imported into {plan.portfolio}." if stored else "Nothing was stored."
            self.stdout.write(f"{asked}\n{verdict}".lstrip())

    def _read(
        self,
        read: Callable[[bytes, str, Answers], Reading],
        content: bytes,
        options: dict[str, Any],
    ) -> Reading:
        reading = read(content, Path(options["file"]).name, _answers(options))
        if reading.questions:
            if options["json"]:
                self.stdout.write(json.dumps(as_json(reading)))
            raise refusal(_questions(reading))
        return reading

    def _show_reading(self, reading: Reading, options: dict[str, Any]) -> None:
        """A dry run that names no user and no series needs no database."""
        targets = choose_targets(reading, Target(name=options["name"]), options["columns"])
        chosen = [
            replace(found, name=target.name or found.name)
            for found, target in zip(reading.series, targets, strict=True)
            if not target.skip
        ]
        if options["json"]:
            self.stdout.write(json.dumps(as_json(replace(reading, series=chosen))))
            return
        for found in chosen:
            self.stdout.write(_described(found.name, found))
            for note in found.notes:
                self.stdout.write(f"  {note.message}")
        self._show_remarks(reading)
        self.stdout.write("Nothing was stored. Add --user or --shared to see what would change.")

    def _import(self, content: bytes, options: dict[str, Any]) -> None:
        user, series = _user(options), None
        if options["series"] is not None:
            reachable = editable_series(user) if user else Series.objects.filter(owner=None)
            if not (series := reachable.filter(pk=options["series"]).first()):
                raise ValidationError({"series": NOT_FOUND})
        shared = series.shared if series else options["shared"]
        reading = self._read(partial(read_for, user, shared=shared, aim=series), content, options)
        given = {name: options[name] for name in ("name", "role", "currency", "replace")}
        targets = choose_targets(reading, Target(series=series, **given), options["columns"])
        plan = plan_import(user, reading, targets, shared=shared)
        if not options["dry_run"]:
            plan = apply_import(plan, Path(options["file"]).name)
        place = "the shared catalog" if plan.shared else f"the series of {user}"
        verdict = f"A dry run against {place}." if options["dry_run"] else f"Imported into {place}."
        if options["json"]:
            self.stdout.write(json.dumps(plan_as_json(plan, observations=options["dry_run"])))
            self.stderr.write(verdict, style_func=str)
        else:
            self._show_plan(plan)
            self.stdout.write(verdict)

    def _show_plan(self, plan: Plan) -> None:
        for step in plan.chosen:
            outcome = step.fault or f"{'new series, ' * step.creates}{step.change}"
            self.stdout.write(f"{_described(step.name, step.found)}: {outcome}")
            for note in (*step.found.notes, *step.notes):
                self.stdout.write(f"  {note.message}")
        self._show_remarks(plan.reading)

    def _show_remarks(self, reading: Reading) -> None:
        for note in reading.notes:
            self.stdout.write(note.message)
        self._show_skipped(reading.skipped)

    def _show_skipped(self, skipped: list[SkippedRow]) -> None:
        for row in skipped[:SKIPPED_SHOWN]:
            self.stdout.write(f"Skipped line {row.line}: {row.reason}")
        if (more := len(skipped) - SKIPPED_SHOWN) > 0:
            self.stdout.write(f"Skipped {more:,} more, which --json lists.")


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
        if max(path.stat().st_size, len(content)) > MAX_BYTES:
            raise refusal(f"{path.name} cannot be read. {TOO_LARGE}")
    except OSError as error:
        raise refusal(f"{path} cannot be opened: {error.strerror}.") from None
    return content


def _answers(options: dict[str, Any]) -> Answers:
    return {topic: answer for topic in TOPICS if (answer := options[f"answer_{topic}"])}


def _user(options: dict[str, Any]) -> User | None:
    if not options["user"]:
        return None
    if not (user := User.objects.filter(username=options["user"]).first()):
        raise refusal(f"--user: there is no user called {options['user']}.")
    return user


def _described(name: str, found: SeriesReading) -> str:
    first, last = found.rows.labels(found.frequency)[[0, -1]]
    return f"{name} ({len(found.rows):,} {found.frequency} {found.kind}s, {first} to {last})"


def _questions(reading: Reading) -> str:
    lines = []
    for question in reading.questions:
        lines.append(question.message)
        answers = [f"{option.value}  ({option.label})" for option in question.options] or ["…"]
        lines += [f"  {flag(question.topic)} {answer}" for answer in answers]
    return "\n".join(lines)
