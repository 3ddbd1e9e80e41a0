"""Putting what a service refuses beside the field that it is about."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django import forms
from django.core.exceptions import ValidationError

from portfolios.services.errors import BadRows


@contextmanager
def refusals_on(form: forms.BaseForm, rows: Sequence[forms.BaseForm] = ()) -> Iterator[None]:
    """Turn a ValidationError into errors of the form, or of the rows that it names."""
    try:
        yield
    except BadRows as refusal:
        for position, field, message in refusal.faults:
            _add(rows[position], field, [message])
    except ValidationError as refusal:
        by_field = (
            refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
        )
        for field, messages in by_field.items():
            _add(form, field, messages)


def _add(form: forms.BaseForm, field: str, messages: list[str]) -> None:
    shown = field in form.fields and not form[field].is_hidden
    for message in messages:
        form.add_error(field if shown else None, message)
