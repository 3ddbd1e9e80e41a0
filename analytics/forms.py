import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.http import urlencode

from analytics.core.regression import Errors
from analytics.inputs.options import (
    EXPANDING,
    ON_PAGES,
    YEAR_TO_DATE,
    Options,
    check_annual_rate,
    parse_window,
)
from analytics.inputs.study import Study
from analytics.reports import calculator
from portfolios.domain.periods import Frequency
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.forms.picker import OffersSeries, SeriesField
from portfolios.models.fields import INVESTABLE, RISK_FREE

FREQUENCIES = [("", "Automatic"), *((one.value, one.title()) for one in Frequency)]
PERIODS = [
    ("all", "All"),
    (YEAR_TO_DATE, "Year to date"),
    ("1y", "1 year"),
    *((f"{n}y", f"{n} years") for n in (3, 5, 10)),
]
INTERVALS = [("", "Robust"), ("ols", "Least squares"), ("newey_west", "Newey-West")]
WINDOWS = [
    ("1y", "1 year"),
    ("2y", "2 years"),
    ("", "3 years"),
    ("5y", "5 years"),
    (EXPANDING, "Expanding"),
]


def _date(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}))


class ReportBar(OffersSeries, forms.Form):
    """The options of a report page, read from its address."""

    benchmark = SeriesField(INVESTABLE, required=False)
    risk_free = SeriesField(RISK_FREE, label="Risk-free rate", required=False)
    period = forms.ChoiceField(choices=PERIODS, required=False)
    frequency = forms.ChoiceField(choices=FREQUENCIES, required=False)
    window = forms.CharField(required=False, widget=forms.Select(choices=WINDOWS))
    start = _date("From")
    end = _date("To")
    risk_free_rate = PercentField(
        label="Constant risk-free rate, %", required=False, validators=[check_annual_rate]
    )

    options: Options | None = None

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # Declared in the class, it would hide Form.errors.
        self.fields["errors"] = forms.ChoiceField(
            label="Intervals", choices=[(one.value, one.value) for one in Errors], required=False
        )
        self.fields["errors"].widget.choices = INTERVALS
        window = self.data.get("window", "")
        if window.isdecimal():
            self.fields["window"].widget.choices = [*WINDOWS, (window, f"{window} periods")]

    def clean_window(self) -> int | str | None:
        return parse_window(text) if (text := self.cleaned_data["window"]) else None

    def clean(self) -> None:
        errors = self.cleaned_data.get("errors") or ON_PAGES.errors
        self.options = Options.of(self.cleaned_data | {"errors": errors})

    @property
    def tucked(self) -> list[forms.BoundField]:
        """The fields under "More options"."""
        return [self[name] for name in ("start", "end", "risk_free_rate", "errors")]

    @property
    def more_is_open(self) -> bool:
        return any(field.data for field in self.tucked)

    def show_defaults(self, study: Study) -> None:
        """Name what an empty box stands for."""
        constant = study.options.risk_free_rate is not None
        for name, series, absent in (
            ("benchmark", study.chosen_benchmark, "Choose one"),
            ("risk_free", study.risk_free, "The constant below" if constant else "None"),
        ):
            self.fields[name].widget.attrs["placeholder"] = series.name if series else absent

    def query(self) -> str:
        """The shortest query string that says the same, with series by id."""
        given = {name: self.data.get(name, "").strip() for name in self.fields}
        for name, value in self.cleaned_data.items():
            if isinstance(self.fields[name], SeriesField) and value:
                given[name] = f"#{value.pk}"
        return urlencode({name: text for name, text in given.items() if text not in ("", "all")})


class ReturnsField(forms.CharField):
    """Percentages, one to a line or along one line. Cleans to a list of fractions."""

    widget = forms.Textarea({"rows": 5})

    def clean(self, value: Any) -> list[float] | None:
        text = super().clean(value)
        if not text:
            return None
        # A line with a blank or a date in it is refused: skipping it would shift the pairs.
        cells = text.splitlines()
        if len(cells) == 1:
            between = r"\s*;\s*|,\s+|\s+" if "." not in text else r"\s*[;,]\s*|\s+"
            cells = re.split(between, re.sub(r"\s+%", "%", text))
        returns = []
        for place, cell in enumerate(cells, 1):
            try:
                returns.append(PercentField().clean(cell))
            except ValidationError:
                message = f"Return number {place}, “{cell[:30]}”, is not one percentage."
                raise ValidationError(message) from None
        calculator.check_returns(returns)
        return returns


class CalculatorForm(OffersSeries, forms.Form):
    fund_return = PercentField(
        label="Fund return, % a year", validators=[calculator.check_annual_return]
    )
    benchmark_return = PercentField(
        label="Benchmark return, % a year", validators=[calculator.check_annual_return]
    )
    risk_free_rate = PercentField(
        label="Risk-free rate, % a year",
        validators=[check_annual_rate],
        help_text="Such as the Treasury bill yield.",
    )
    years = forms.TypedChoiceField(
        label="Period",
        coerce=int,
        initial=3,
        choices=[(n, label) for n in calculator.YEARS for key, label in PERIODS if key == f"{n}y"],
    )
    beta = NumberField(
        required=False,
        validators=[calculator.check_beta],
        help_text="From the factsheet. Leave it blank to estimate it below.",
    )
    fund_returns = ReturnsField(label="Fund returns, %", required=False, help_text="One to a line.")
    benchmark_returns = ReturnsField(
        label="Benchmark returns, %", required=False, help_text="For the same periods, in order."
    )
    frequency = forms.TypedChoiceField(
        choices=FREQUENCIES,
        coerce=Frequency,
        empty_value=None,
        required=False,
        help_text="Automatic is monthly.",
    )
    fund = SeriesField(INVESTABLE, required=False)
    benchmark = SeriesField(INVESTABLE, required=False)

    question: calculator.Question

    def clean(self) -> None:
        if not self.errors:
            self.question = calculator.Question(**self.cleaned_data)
