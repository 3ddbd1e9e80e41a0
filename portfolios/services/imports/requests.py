"""An import that one request describes in full. It is answered at once, or by a job."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from http import HTTPStatus
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from portfolios.access import require_edit, visible_series
from portfolios.models import Job, Upload, User
from portfolios.models.fields import NOT_FOUND
from portfolios.readers import TOPICS
from portfolios.readers.reading import Answers, Unreadable
from portfolios.readers.statements.statement import Statement
from portfolios.services.errors import Reply
from portfolios.services.imports.flow import apply_import, choose_targets, plan_import, read_for
from portfolios.services.imports.plan import Plan, Target
from portfolios.services.imports.summary import plan_as_json
from portfolios.services.imports.uploads import import_later, keep_upload
from portfolios.services.statements.answers import instructions_from
from portfolios.services.statements.flow import (
    OpenQuestions,
    check_plan,
    holds_transactions,
    import_statement,
    read_statement_for,
)
from portfolios.services.statements.instructions import Instructions
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.summary import statement_as_json


def prepare_import(
    user: User, content: bytes, filename: str, data: Mapping[str, Any]
) -> Callable[[], Reply]:
    """Read the file, and return the step that stores it, which a job puts in a transaction."""
    answers = {topic: data[topic] for topic in TOPICS if topic in data}
    try:
        if not holds_transactions(
            content,
            filename,
            data.get("read_as"),
            into_ledger=data.get("portfolio") is not None or bool(data.get("allocation")),
            into_series=bool(data.get("series")),
        ):
            return _prepare_series(user, content, filename, answers, data)
        told = instructions_from(user, filename, data)
        statement = read_statement_for(user, content, filename, answers, told.mappings)
        return partial(_statement_reply, user, statement, told, data["dry_run"])
    except Unreadable as error:
        raise ValidationError({"file" if filename else "text": str(error)}) from None


@transaction.atomic
def queue_import(user: User, content: bytes, filename: str, data: Mapping[str, Any]) -> Job:
    upload = keep_upload(Upload(user=user, content=content, filename=filename))
    options = json.dumps({**data, "series": data.get("series") and data["series"].pk})
    return import_later(upload, "import_requested", options=options)


def restored_options(user: User, options: str) -> dict[str, Any]:
    """The request as it was queued, with its series looked up anew."""
    data = json.loads(options)
    if data["series"]:
        data["series"] = visible_series(user).filter(pk=data["series"]).first()
        if not data["series"]:
            raise ValidationError({"series": NOT_FOUND})
    return data


def _prepare_series(
    user: User, content: bytes, filename: str, answers: Answers, data: Mapping[str, Any]
) -> Callable[[], Reply]:
    if series := data.get("series"):
        require_edit(user, series)
    texts = {name: data.get(name, "") for name in ("name", "role", "currency")}
    target = Target(series=series, replace=data["replace"], **texts)
    reading = read_for(user, content, filename, answers, shared=data["shared"], aim=series)
    targets = choose_targets(reading, target, list(filter(None, data.get("columns", ()))))
    plan = plan_import(user, reading, targets, shared=data["shared"])
    return partial(_series_reply, plan, filename, data["dry_run"])


def _series_reply(plan: Plan, filename: str, dry_run: bool) -> Reply:
    if dry_run:
        return Reply(HTTPStatus.OK, plan_as_json(plan, observations=True))
    if questions := plan.reading.questions:
        detail = " ".join(f"{q.message} Answer in `{q.topic}`." for q in questions)
        return _asking(detail, plan_as_json(plan, observations=False)["questions"])
    return Reply(HTTPStatus.CREATED, plan_as_json(apply_import(plan, filename), observations=False))


def _statement_reply(user: User, statement: Statement, told: Instructions, dry_run: bool) -> Reply:
    if dry_run:
        plan = plan_statement(user, statement, told)
        check_plan(plan)
        return Reply(HTTPStatus.OK, statement_as_json(plan))
    try:
        return Reply(HTTPStatus.CREATED, statement_as_json(import_statement(user, statement, told)))
    except OpenQuestions as error:
        return _asking(error.detail, error.questions)


def _asking(detail: str, questions: list[dict[str, Any]]) -> Reply:
    body = {"code": "question", "detail": detail, "questions": questions}
    return Reply(HTTPStatus.UNPROCESSABLE_ENTITY, body)
