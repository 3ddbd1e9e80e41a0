from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.http import urlencode

from analytics.charts import skill as charts
from analytics.forms import ReportBar
from analytics.inputs.study import Study
from analytics.reports.factors import MOST_FACTORS, factor_analysis
from analytics.reports.factors.presets import PRESETS
from analytics.views.report_page import ReportPage
from portfolios.access import visible_series
from portfolios.domain.periods import Frequency
from portfolios.models import Factor, Series
from portfolios.models.fields import NOT_FOUND


class FactorBar(ReportBar):
    """Ticked factors take the place of the preset."""

    preset = forms.ChoiceField(
        choices=[(name, title) for name, (title, _) in PRESETS.items()],
        required=False,
        widget=forms.HiddenInput,
    )
    factors = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": NOT_FOUND},
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        stored = visible_series(self.user, Factor).filter(count__gt=0)
        self.offered = {str(one.pk): one for one in stored}
        choices = [(pk, f"{one.name}, {one.frequency}") for pk, one in self.offered.items()]
        self.fields["factors"].choices = choices  # type: ignore[attr-defined]

    def clean_factors(self) -> list[Series]:
        ids = dict.fromkeys(self.cleaned_data["factors"])
        if len(ids) > MOST_FACTORS:
            raise ValidationError(f"Tick at most {MOST_FACTORS} factors.")
        return [self.offered[pk] for pk in ids]

    def model_query(self) -> str:
        if factors := self.cleaned_data.get("factors"):
            return urlencode({"factors": [one.pk for one in factors]}, doseq=True)
        return f"preset={preset}" if (preset := self.cleaned_data.get("preset")) else ""

    def shared_query(self) -> str:
        """The options other than the model."""
        pairs = super().query().split("&")
        return "&".join(one for one in pairs if not one.startswith(("factors=", "preset=")))

    def query(self) -> str:
        return "&".join(filter(None, [self.shared_query(), self.model_query()]))


class FactorsPage(ReportPage):
    template_name = "analytics/factors.html"
    bar_class = FactorBar
    has_window = True

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        report = factor_analysis(study, bar.cleaned_data["factors"], bar.cleaned_data["preset"])
        window_notes = [one for one in report.notes if one.code.startswith("window_")]
        capm_notes = [one for one in report.notes if one.code == "no_capm_alpha"]
        capm_notes += report.capm.notes if report.capm else []
        return {
            "report": report,
            "notes": [one for one in report.notes if one not in (*window_notes, *capm_notes)],
            "window_notes": window_notes,
            "capm_notes": capm_notes,
            "unit": Frequency(report.basis.frequency).unit,
            "loadings_chart": charts.loadings_chart(report),
            "rolling_charts": charts.rolling_charts(report),
        }
