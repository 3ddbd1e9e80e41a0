"""Many rows at once, pasted or uploaded on a series' own form."""

import base64
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portfolios.access import can_edit
from portfolios.domain.display import counted
from portfolios.domain.periods import Kind
from portfolios.models import Series, User
from portfolios.readers import MAX_BYTES
from portfolios.readers.reading import Choice, Option, Reading, Unreadable
from portfolios.services.imports.flow import apply_import, plan_import, read_file
from portfolios.services.imports.plan import Step, Target
from portfolios.services.imports.steps import work_out
from portfolios.services.imports.uploads import TOO_LARGE
from portfolios.services.observations import stored_rows

# The start of the name of a field that answers one of the reader's questions.
ANSWER = "answer_"
SKIPPED_SHOWN = 3


class PasteForm(forms.Form):
    text = forms.CharField(
        label="Paste rows",
        required=False,
        strip=False,
        widget=forms.Textarea(
            {"rows": 6, "wrap": "off", "placeholder": "2024-01-31  1.6\n2024-02-29  -0.35"}
        ),
        help_text="A date and a value on each line, typed or copied from a spreadsheet.",
    )
    file = forms.FileField(label="Or upload a file", required=False)
    kind = forms.ChoiceField(label="The values are", required=False)
    unit = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Percent if pasted, detected in a file"),
            ("percent", "Percent: 1.5 is 1.5%"),
            ("fraction", "Fractions: 0.015 is 1.5%"),
        ],
        help_text="Pasted returns and yields are read as percent unless you choose fractions.",
    )
    # A browser forgets its chosen file when a form comes back with a question or an error.
    kept_name = forms.CharField(required=False, widget=forms.HiddenInput)
    kept_content = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, files: Any, series: Series, user: User) -> None:
        super().__init__(None if data is None else data.copy(), files)
        self.series, self.user = series, user
        self.reading: Reading | None = None
        self.remarks: list[str] = []
        kinds = [Kind(series.kind)] if series.kind else series.kinds
        choices = [("", "Work it out from the data"), *((k.value, f"{k.title()}s") for k in kinds)]
        self.fields["kind"].choices = choices  # type: ignore[attr-defined]
        if list(kinds) == [Kind.PRICE]:
            del self.fields["unit"]

    def clean(self) -> None:
        if self.errors:
            return
        self.filename, content = self._upload()
        source, text = "file" if content else "text", self.cleaned_data["text"]
        if content and text.strip():
            raise ValidationError({"text": "Paste rows or upload a file, not both."})
        if not (content or text.strip()):
            return
        try:
            reading = self._read(content or text.encode(), self._answers(source))
        except Unreadable as error:
            raise ValidationError({source: str(error)}) from None
        for choice in reading.choices:
            if choice.chosen is None or self.data.get(ANSWER + choice.topic):
                self._ask(choice)
        if not reading.questions and (position := self._position(reading, source)) is not None:
            self._plan(reading, position, source)

    def store(self) -> str:
        """Store the rows, once the series itself is saved, and say what happened."""
        if self.reading is None:
            return ""
        series = Series.objects.get(pk=self.series.pk)
        # A superuser who works on someone's series imports on their behalf.
        user = self.user if can_edit(self.user, series) else series.owner
        plan = plan_import(user, self.reading, [Target(series=series)], shared=series.shared)
        [step] = apply_import(plan, self.filename).steps
        found = step.found
        notes = [*self.reading.notes, *found.notes, *step.notes]
        self.remarks = [note.message for note in notes]
        if step.updates.get("price_only"):
            self.remarks.append("It is now marked price only, as these rows show no dividends.")
        if skipped := self.reading.skipped:
            lines = "; ".join(f"line {row.line}: {row.reason}" for row in skipped[:SKIPPED_SHOWN])
            self.remarks.append(f"{counted(len(skipped), 'line')} left out ({lines}).")
        unit = {"percent": " in percent", "fraction": " as fractions"}.get(found.unit, "")
        read = counted(len(found.rows), f"{self.reading.series[0].frequency} {found.kind}")
        return f"Read {read}{unit}: {step.change}."

    def _upload(self) -> tuple[str, bytes]:
        """The file that came now, or else the one kept from the last try."""
        data: Any = self.data
        if upload := self.cleaned_data["file"]:
            if upload.size > MAX_BYTES:
                raise ValidationError({"file": TOO_LARGE})
            if data.get("kept_name"):  # the answers were about the file that this one replaces
                for name in [name for name in data if name.startswith(ANSWER)]:
                    del data[name]
            name, content = upload.name, upload.read()
        elif data.get("keep") and self.cleaned_data["kept_content"]:
            try:
                name, content = data.get("kept_name", ""), base64.b64decode(data["kept_content"])
            except ValueError:
                raise ValidationError({"file": "Choose the file again."}) from None
        else:
            data["kept_name"] = data["kept_content"] = ""
            return "", b""
        data["kept_name"], data["kept_content"] = name, base64.b64encode(content).decode()
        data["keep"] = "on"
        self.fields["keep"] = forms.BooleanField(
            label=f"Use {name}, which you uploaded", required=False
        )
        self.order_fields(["text", "file", "keep"])
        return name, content

    def _read(self, content: bytes, answers: dict[str, str]) -> Reading:
        """The series answers the questions that it can, but never overrules the file.

        Else a file of prices, sent to a series of returns, would be read as returns.
        """
        series = self.series
        known = {"kind": series.kind, "frequency": series.frequency}
        if series.base:
            known |= {"kind": Kind.PRICE.value, "base": series.base, "quote": series.currency}
        reading = read_file(content, self.filename, answers)
        asked = {question.topic for question in reading.questions} - answers.keys()
        more = {topic: known[topic] for topic in asked if known.get(topic)}
        return self._read(content, answers | more) if more else reading

    def _answers(self, source: str) -> dict[str, str]:
        given = {
            name.removeprefix(ANSWER): self.data[name]
            for name in self.data
            if name.startswith(ANSWER)
        }
        given.pop("series", None)
        given["kind"] = self.cleaned_data["kind"]
        given["unit"] = self.cleaned_data.get("unit") or ("percent" if source == "text" else "")
        return {topic: answer for topic, answer in given.items() if answer}

    def _ask(self, choice: Choice) -> None:
        """Give a choice its field, which has an error for as long as it is open."""
        name = choice.topic if choice.topic in ("kind", "unit") else ANSWER + choice.topic
        if name not in self.fields:
            options = [(option.value, option.label) for option in choice.options]
            self.fields[name] = forms.ChoiceField(
                label=choice.label, choices=[("", "Choose…"), *options], required=False
            )
        if choice.chosen is None:
            self.add_error(name, choice.message)

    def _position(self, reading: Reading, source: str) -> int | None:
        """Which of the series that were read is meant. Asks where that is not plain."""
        if not reading.series:
            raise ValidationError({source: "No dates with values were found."})
        if len(reading.series) == 1:
            return 0
        names = [found.name for found in reading.series]
        chosen = self.data.get(f"{ANSWER}series")
        message = (
            f"There are {len(names):,} columns of values. Choose the one for this series, "
            "or use “Import a file or table” to store them all."
        )
        options = tuple(Option(f"{i}:{name}", name) for i, name in enumerate(names))
        position = next((i for i, option in enumerate(options) if option.value == chosen), None)
        self._ask(
            Choice("series", "Column", message, options, None if position is None else chosen)
        )
        return position

    def _plan(self, reading: Reading, position: int, source: str) -> None:
        found = reading.series[position]
        if self.series.split_adjusted and not self.series.count:
            found = replace(found, split_adjusted=True)  # ticked on this very form
        step = Step(found, Target(series=self.series), self.series)
        work_out(step, stored_rows(self.series))
        if step.faults:
            raise ValidationError({source: step.fault})
        self.reading = replace(reading, series=[found])
