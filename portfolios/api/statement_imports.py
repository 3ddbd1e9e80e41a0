"""What `imports/` takes and does when the file is a list of transactions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from rest_framework import serializers, status
from rest_framework.response import Response

from portfolios.forms.statement_answers import instructions_from
from portfolios.models import Upload, User
from portfolios.readers.reading import Answers
from portfolios.readers.statements.statement import Statement
from portfolios.services.statements.flow import (
    OpenQuestions,
    check_securities,
    import_statement,
    read_statement_for,
)
from portfolios.services.statements.plan import Instructions
from portfolios.services.statements.planning import plan_statement
from portfolios.services.statements.summary import statement_as_json


class AnswersField(serializers.JSONField):
    """An object. In a multipart request, its JSON text."""

    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, help_text=help_text)

    def to_internal_value(self, data: Any) -> Any:
        answers = super().to_internal_value(data)
        if not isinstance(answers, dict) or not all(map(_storable, answers)):
            raise serializers.ValidationError('Give an object, such as {"VOO": "skip"}.')
        return answers


def _storable(key: str) -> bool:
    return "\0" not in key and key == key.encode(errors="replace").decode()


def id_field(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False, allow_null=True, min_value=0, max_value=10**18 - 1, help_text=help_text
    )


class StatementFieldsSerializer(serializers.Serializer):
    read_as = serializers.ChoiceField(
        Upload.ReadAs.values, required=False, help_text="By default, what the file looks like."
    )
    portfolio = id_field(
        "The ledger to import into. By default the one called `name`, or a new one."
    )
    benchmark = id_field("For a new ledger.")
    track_cash = serializers.BooleanField(default=False, help_text="For a new ledger.")
    column_roles = AnswersField("Header: role, or an empty string for a column not to use.")
    types = AnswersField("Type word: a transaction type, or `skip`.")
    skip_lines = serializers.ListField(child=serializers.IntegerField(), required=False)
    skip_unread = serializers.BooleanField(default=False, help_text="Skip all rows not understood.")
    funds = AnswersField("Security: a fund's id, `new` or `skip`.")
    openings = AnswersField("Security: units, `{units, price}`, `suggested` or `skip`.")
    suggested_openings = serializers.BooleanField(
        default=False, help_text="Accept every suggested opening position."
    )
    remove_openings = serializers.BooleanField(
        default=False, help_text="Remove the opening positions that this file accounts for."
    )


def prepare_statement(
    user: User, content: bytes, filename: str, answers: Answers, data: Mapping[str, Any]
) -> Callable[[], Response]:
    """Raises Unreadable."""
    told = instructions_from(user, filename, data)
    statement = read_statement_for(user, content, filename, answers, told.mappings)
    return partial(_statement_reply, user, statement, told, data["dry_run"])


def _statement_reply(
    user: User, statement: Statement, told: Instructions, dry_run: bool
) -> Response:
    if dry_run:
        plan = plan_statement(user, statement, told)
        check_securities(plan, told)
        return Response(statement_as_json(plan))
    try:
        plan = import_statement(user, statement, told)
    except OpenQuestions as error:
        refusal = {"code": error.code, "detail": error.detail, "questions": error.questions}
        return Response(refusal, status.HTTP_422_UNPROCESSABLE_ENTITY)
    return Response(statement_as_json(plan), status.HTTP_201_CREATED)
