"""Inline lines of a series and its weight, which a service judges together."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.models import BaseInlineFormSet, construct_instance

from portfolios.admin.references import offer_series
from portfolios.forms.numbers import PercentField
from portfolios.services.errors import BadRows


class WeightForm(forms.ModelForm):
    weight = PercentField(label="Weight (%)")

    def __init__(self, *args: Any, owner_id: int | None, **options: Any) -> None:
        super().__init__(*args, **options)
        offer_series(self, owner_id)

    def _post_clean(self) -> None:
        # The service judges them together, in plainer words than the constraints have.
        construct_instance(self, self.instance)


class WeightFormSet(BaseInlineFormSet):
    model: Any

    def get_form_kwargs(self, index: int | None) -> dict[str, Any]:
        return {"owner_id": self.instance.owner_id}

    def _kept(self) -> list[Any]:
        return [
            form for form in self.forms if form.cleaned_data and not form.cleaned_data["DELETE"]
        ]

    def lines(self) -> list[Any]:
        return [form.instance for form in self._kept()]

    def check(self, lines: list[Any]) -> None:
        raise NotImplementedError

    def clean(self) -> None:
        if any("id" in form.errors for form in self.forms):
            these = self.model._meta.verbose_name_plural
            raise ValidationError(f"These {these} were changed elsewhere. Open the page afresh.")
        if any(self.errors):
            return
        kept = self._kept()
        try:
            self.check(self.lines())
        except BadRows as error:
            for position, field, message in error.faults:
                kept[position].add_error(field, message)
        except ValidationError as error:
            raise ValidationError(error.messages) from None
