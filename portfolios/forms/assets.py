"""Typing, correcting, pasting and uploading a fund's assets under management."""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, QueryDict

from portfolios.domain.amounts import split_suffix
from portfolios.domain.currencies import major_unit
from portfolios.domain.periods import Frequency
from portfolios.forms.dates import PeriodField
from portfolios.forms.numbers import NumberField
from portfolios.forms.refusals import refusals_on
from portfolios.models import Series
from portfolios.readers import Unreadable
from portfolios.readers.histories.assets import ASSET_TOPICS, AssetsReading, read_assets
from portfolios.services.assets import (
    AssetsChange,
    Size,
    check_sizes,
    jumps_in,
    store_assets,
    stored_assets,
)
from portfolios.services.typed_numbers import parse_number

NEW_LINES, PAGE_SIZE = 3, 25
# The file travels with its preview, so nothing waits on the server.
MAX_FILE_BYTES = 5 * 2**20
TOO_LARGE = "A file of assets can be up to 5 MB."


class AmountField(NumberField):
    """Also takes `1.2bn` and `350 M`."""

    def parse(self, text: str) -> Decimal:
        digits, power = split_suffix(text)
        return parse_number(digits).scaleb(power)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, float):
            return value
        # Spaces group the digits: a comma could be read back as a decimal mark.
        return f"{Decimal(str(value)):,f}".removesuffix(".0").replace(",", " ")


class NewSize(forms.Form):
    date = PeriodField(Frequency.MONTHLY)
    value = AmountField()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["date"].widget.attrs |= {"aria-label": "Date", "placeholder": "YYYY-MM-DD"}
        self.fields["value"].widget.attrs["aria-label"] = "Assets"


class StoredSize(forms.Form):
    """Carries what it showed, so that saving an old page undoes nobody's later correction."""

    date = forms.DateField(widget=forms.HiddenInput(), input_formats=["%Y-%m-%d"])
    shown = AmountField(widget=forms.HiddenInput())
    value = AmountField(required=False)
    delete = forms.BooleanField(required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["value"].widget.attrs["aria-label"] = f"Assets on {self['date'].value()}"
        self.fields["delete"].widget.attrs["aria-label"] = f"Delete {self['date'].value()}"

    def clean(self) -> None:
        if self.cleaned_data.get("value", 0) is None and not self.cleaned_data["delete"]:
            self.add_error("value", "Enter the assets, or tick Delete.")


def _lines(form: type[forms.Form], prefix: str, data: QueryDict | None, initial: list[Any]) -> Any:
    count = len(initial)
    if data is not None:
        count = sum(f"{prefix}-{place}-date" in data for place in range(PAGE_SIZE))
    return [
        form(
            data,
            prefix=f"{prefix}-{place}",
            initial=initial[place] if data is None else None,
            empty_permitted=form is NewSize,
            use_required_attribute=False,
        )
        for place in range(count)
    ]


class AssetsEditor:
    """Some new lines and one page of stored ones, saved together."""

    def __init__(self, fund: Series, shown: Sequence[Size], data: QueryDict | None) -> None:
        self.fund, self.form = fund, forms.Form(data)
        rows = [{"date": day.isoformat(), "shown": value, "value": value} for day, value in shown]
        self.new = _lines(NewSize, "new", data, [None] * NEW_LINES)
        self.stored = _lines(StoredSize, "stored", data, rows)

    def save(self) -> AssetsChange | None:
        """None if something is wrong, which the lines then show."""
        if any(line.errors for line in (self.form, *self.new, *self.stored)):
            return None
        doomed: list[date] = []
        written = [line for line in self.new if line.cleaned_data]
        for line in self.stored:
            if line.cleaned_data["delete"]:
                doomed.append(line.cleaned_data["date"])
            elif line.cleaned_data["value"] != line.cleaned_data["shown"]:
                written.append(line)
        sizes = [(line.cleaned_data["date"], line.cleaned_data["value"]) for line in written]
        with refusals_on(self.form, written):
            return store_assets(self.fund, sizes, delete=doomed)
        return None


class AssetsImport(forms.Form):
    """Shows a preview first, and stores only what that preview showed."""

    text = forms.CharField(
        label="Paste a table",
        required=False,
        strip=False,
        max_length=MAX_FILE_BYTES,
        widget=forms.Textarea({"rows": 4, "placeholder": "2024-06-30\t950m\n2024-12-31\t1.2bn"}),
    )
    file = forms.FileField(label="Or upload a file", required=False, help_text="CSV or Excel.")

    reading: AssetsReading | None = None
    carried = ""

    def __init__(self, fund: Series, *args: Any) -> None:
        super().__init__(*args)
        self.fund = fund

    def clean(self) -> None:
        if self.errors:
            return
        answers = {topic: self.data.get(topic, "") for topic in (*ASSET_TOPICS, "scale")}
        # A scale that was found for one column says nothing of another.
        if answers["column"] != self.data.get("shown_column", ""):
            answers["scale"] = ""
        try:
            self.reading = read_assets(self._content(), answers)
            check_sizes(self.reading.sizes)
        except Unreadable as error:
            raise ValidationError(str(error)) from None
        except ValidationError as refusal:
            raise ValidationError(refusal.messages) from None

    def _content(self) -> bytes | str:
        file, text = self.cleaned_data["file"], self.cleaned_data["text"]
        if file and text.strip():
            raise ValidationError("Paste a table or upload a file, not both.")
        if text.strip():
            return text
        try:
            content = file.read(MAX_FILE_BYTES + 1) if file else b64decode(self.data["carried"])
        except (KeyError, ValueError):
            content = b""
        if not content or len(content) > MAX_FILE_BYTES:
            raise ValidationError(TOO_LARGE if content else "Paste a table or choose a file.")
        self.carried = b64encode(content).decode()
        return content

    @property
    def sizes(self) -> list[Size]:
        return self.reading.sizes if self.reading and not self.errors else []

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr(self.sizes).encode()).hexdigest()

    def preview(self) -> dict[str, Any]:
        assert self.reading
        stored, given = stored_assets(self.fund), dict(self.sizes)
        warnings = self.reading.warnings(major_unit(self.fund.currency))
        return {
            "added": len(given.keys() - stored.keys()),
            "corrected": sum(stored.get(day, value) != value for day, value in given.items()),
            "rows": self.sizes if len(given) <= 10 else [*self.sizes[:5], None, *self.sizes[-5:]],
            "warnings": warnings + [note.message for note in jumps_in(stored | given)],
        }

    def save(self) -> AssetsChange | None:
        """None unless the user has confirmed exactly these sizes."""
        if self.is_valid() and self.sizes and self.data.get("confirm") == self.fingerprint:
            try:
                return store_assets(self.fund, self.sizes)
            except ValidationError as refusal:
                self.add_error(None, ValidationError(refusal.messages))
        return None


def edit_assets(request: HttpRequest, fund: Series) -> tuple[AssetsChange | None, dict[str, Any]]:
    """What a POST changed, if it went through, and the page's context."""
    stored = stored_assets(fund)
    page = Paginator([*reversed(stored.items())], PAGE_SIZE).get_page(request.GET.get("page"))
    action = request.POST.get("action")
    editor = AssetsEditor(fund, list(page), request.POST if action == "edit" else None)
    upload = AssetsImport(fund, *([request.POST, request.FILES] if action == "import" else []))
    change = None
    if action == "edit":
        change = editor.save()
    elif action == "import":
        change = upload.save()
    elif action == "clear":
        change = store_assets(fund, [], replace_all=True)
    return change, {
        "series": fund,
        "currency": major_unit(fund.currency),
        "page": page,
        "editor": editor,
        "upload": upload,
        "jumps": jumps_in(stored),
    }
