"""The import page's forms: the upload, and the controls of its preview."""

import hashlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portfolios.models import Series, Upload
from portfolios.readers import MAX_BYTES, TOPICS
from portfolios.readers.reading import Reading
from portfolios.services.imports.flow import meant_for
from portfolios.services.imports.plan import Step, Target
from portfolios.services.imports.uploads import TOO_LARGE
from portfolios.services.series_lookup import SeriesLookup

ACTIONS = {
    "new": "Create a series",
    "merge": "Add to a series",
    "replace": "Replace a series’ rows",
    "skip": "Skip",
}
# In `Upload.targets`: whether the series whose controls were not touched are skipped.
SKIP_OTHERS = "skip_others"


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(one, initial) for one in data or () if one]


class UploadForm(forms.Form):
    file = FilesField(
        label="Drop a file here, or choose one",
        required=False,
        help_text=f"CSV, Excel, OpenDocument, JSON, OFX or a zip, up to {MAX_BYTES // 2**20} MB.",
    )
    text = forms.CharField(
        label="Or paste a table",
        required=False,
        strip=False,  # a leading tab is an empty first header
        widget=forms.Textarea(
            {
                "rows": 7,
                "wrap": "off",
                "placeholder": "Date,Growth Fund\n2024-01,1.2%\n2024-02,-0.4%",
            }
        ),
        help_text="Copy it from a spreadsheet or a factsheet, with its headers.",
    )
    shared = forms.BooleanField(label="Into the shared catalog, for all users", required=False)

    def __init__(self, *args: Any, several: bool = True, **options: Any) -> None:
        super().__init__(*args, **options)
        self.several = self.fields["file"].widget.attrs["multiple"] = several
        if several:
            self.fields["file"].help_text += " Several files of prices can come at once."

    def clean(self) -> dict[str, Any]:
        """Adds `files`, each a name and its content."""
        data = self.cleaned_data
        file, text = data.get("file"), data.get("text", "")
        if self.errors:
            return data
        if bool(file) == bool(text.strip()):
            both = "Give a file or a pasted table, not both."
            raise ValidationError({"file": both if file else "Choose a file, or paste a table."})
        files = [(one.name, one.read(MAX_BYTES + 1)) for one in file or ()] or [("", text.encode())]
        if files[1:] and not self.several:
            raise ValidationError({"file": "Choose one file at a time."})
        if sum(len(content) for _, content in files) > MAX_BYTES:
            raise ValidationError({"file" if file else "text": TOO_LARGE})
        return {**data, "files": files}


@dataclass(frozen=True)
class Controls:
    """What the preview shows for one series, as typed.

    Plain values and no Django form: one for each of 500 columns would take seconds to draw.
    """

    action: str
    series: str
    name: str
    role: str
    currency: str

    @classmethod
    def of(cls, step: Step, aim: Series | None, lookup: SeriesLookup) -> "Controls":
        created = step.series if step.creates else None
        existing = aim if step.creates else step.series or aim
        return cls(
            "skip" if step.target.skip else "new" if created else "merge",
            lookup.text_for(existing) if existing else "",
            created.name if created else step.found.name[:200],
            created.role if created else step.found.role,
            step.found.currency,
        )

    @property
    def mark(self) -> str:
        """Sent back with the controls, to tell whether they were touched."""
        return _short_hash(self)


def series_keys(reading: Reading, shared: bool) -> list[str]:
    """A name for each series' controls, which holds while the file is read in the same way."""
    seen: Counter[tuple] = Counter()
    keys = []
    for found in reading.series:
        identity = (found.name, found.column, found.kind, shared)
        seen[identity] += 1
        keys.append(f"s{_short_hash((identity, seen[identity]))}")
    return keys


def remember_controls(upload: Upload, posted: Mapping[str, Any]) -> None:
    """Note on the upload what the user has changed. The rest goes on following the file."""

    def typed(name: str) -> str:
        return str(posted.get(name, "")).replace("\0", "").strip()[:300]

    for topic in TOPICS:
        if f"read-{topic}" in posted:
            upload.answers[topic] = typed(f"read-{topic}")
    upload.answers = {topic: answer for topic, answer in upload.answers.items() if answer}
    for name in posted:
        if match := re.fullmatch(r"(s[0-9a-f]{12})-mark", name):
            key = match[1]
            controls = Controls(*(typed(f"{key}-{field.name}") for field in fields(Controls)))
            if controls.action in ACTIONS and (
                key in upload.targets or controls.mark != typed(name)
            ):
                upload.targets[key] = asdict(controls)

    match posted.get("do"):
        case "reset":
            upload.answers = {}
        case "none":
            upload.targets = {SKIP_OTHERS: True}
        case "all":
            upload.targets = {
                key: controls
                for key, controls in upload.targets.items()
                if key != SKIP_OTHERS and controls["action"] != "skip"
            }


def chosen_targets(
    upload: Upload, reading: Reading, keys: list[str], lookup: SeriesLookup
) -> tuple[list[Target], dict[str, dict[str, str]]]:
    """A target for each series, and by key the errors of those whose controls make none."""
    touched = {key: Controls(**upload.targets[key]) for key in keys if key in upload.targets}
    lookup.learn(one.series for one in touched.values())
    aimed = meant_for(upload.aim, reading) if upload.aim else []
    targets, errors = [], {}
    for position, key in enumerate(keys):
        target = Target(skip=True)
        if controls := touched.get(key):
            try:
                target = _target(controls, lookup)
            except ValidationError as error:
                errors[key] = {name: found[0] for name, found in error.message_dict.items()}
        elif not upload.targets.get(SKIP_OTHERS) and (not upload.aim or position in aimed):
            target = Target(series=upload.aim)
        targets.append(target)
    return targets, errors


def _target(controls: Controls, lookup: SeriesLookup) -> Target:
    if controls.action == "skip":
        return Target(skip=True)
    if controls.action == "new":
        if not controls.name:
            raise ValidationError({"name": "Give the series a name."})
        return Target(new=True, name=controls.name, role=controls.role, currency=controls.currency)
    if not controls.series:
        raise ValidationError({"series": "Choose the series."})
    if not (named := lookup.find(controls.series)):
        raise ValidationError({"series": "Nothing of that name or symbol was found."})
    if len(named) > 1:
        names = "; ".join(map(lookup.text_for, named[:3]))
        raise ValidationError({"series": f"Several match. Type one in full, such as: {names}"})
    return Target(series=named[0], replace=controls.action == "replace", currency=controls.currency)


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
