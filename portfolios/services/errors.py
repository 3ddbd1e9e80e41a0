"""How the services refuse, and what a client is told of it."""

from http import HTTPStatus
from typing import Any, NamedTuple

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError

from portfolios.domain.refusal import Unanswerable


class BadRows(ValidationError):
    """Faults in a list, as (position in the list, field, message), under the list's name.

    A form with a line for each row can put each fault beside its field. Anything else treats
    this as the ValidationError that it is.
    """

    SHOWN = 20

    def __init__(self, name: str, faults: list[tuple[int, str, str]]) -> None:
        messages = [message for _, _, message in faults[: self.SHOWN]]
        if len(faults) > self.SHOWN:
            messages.append(f"And {len(faults) - self.SHOWN:,} more.")
        super().__init__({name: list(messages)})
        self.name = name
        self.faults = faults


class Reply(NamedTuple):
    status: int
    body: dict[str, Any]


def refusal_reply(error: Unanswerable | PermissionDenied | ValidationError) -> Reply:
    if isinstance(error, Unanswerable):
        return Reply(HTTPStatus.UNPROCESSABLE_ENTITY, {"code": error.code, "detail": error.detail})
    if isinstance(error, PermissionDenied):
        return Reply(HTTPStatus.FORBIDDEN, {"detail": str(error)})
    by_field = ValidationError(error.update_error_dict({})).message_dict
    if NON_FIELD_ERRORS in by_field:
        by_field["non_field_errors"] = by_field.pop(NON_FIELD_ERRORS)
    return Reply(HTTPStatus.BAD_REQUEST, by_field)
