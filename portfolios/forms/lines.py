"""Forms with a line for each row. Lines are found by their names in what was posted, so that a
page can add and remove them without keeping a count in step."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms

# forms.js replaces this with a number in each line that it adds.
BLANK = "__line__"


def posted_lines(data: Mapping[str, Any], name: str) -> list[int]:
    pattern = re.compile(rf"{name}-(0|[1-9]\d{{0,5}})-\w+", re.ASCII)
    return sorted({int(found[1]) for key in data if (found := pattern.fullmatch(key))})


def unused_lines(used: list[int], count: int) -> range:
    first = max(used, default=-1) + 1
    return range(first, first + count)


def show_unchecked(*shown: forms.BaseForm) -> None:
    """Show bound forms as they were typed, without complaining of what is not finished yet."""
    for form in shown:
        if form.is_bound:
            form.initial = {name: form[name].data for name in form.fields}
            form.is_bound = False


class Line(forms.Form):
    """One row of a table. Its column headings are its only visible labels."""

    use_required_attribute = False

    def label_inputs(self, suffix: str = "") -> None:
        for field in self.fields.values():
            if not field.widget.is_hidden:
                field.widget.attrs["aria-label"] = f"{field.label}{suffix}"
