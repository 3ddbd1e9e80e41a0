"""The Costs tab: fees, then taxes, then a fund's size."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.utils.http import urlencode

from analytics.charts import costs as charts
from analytics.forms import ReportBar
from analytics.inputs.basis import basis_of, notes_of
from analytics.inputs.caching import attempt
from analytics.inputs.study import Study
from analytics.reports.costs import check_amount, check_growth, check_share, check_yield
from analytics.reports.costs.alpha_decay import alpha_decay
from analytics.reports.costs.fees import fees
from analytics.reports.costs.tax import tax_adjusted
from analytics.views.report_page import ReportPage
from portfolios.domain.amounts import compact
from portfolios.domain.display import plain
from portfolios.domain.refusal import Unanswerable
from portfolios.forms.assets import AmountField
from portfolios.forms.numbers import PercentField
from portfolios.models import Role
from portfolios.models.fields import validate_tax_rate

FEE_TERMS = ("amount", "growth")
TAX_RATES = ("income_tax_rate", "gains_tax_rate")
TAX_TERMS = (*TAX_RATES, "gains_share", "income_yield", "gains_yield", "benchmark_yield")


def _percent(label: str, check: Callable[[float], None], blank: str) -> PercentField:
    field = PercentField(label=f"{label}, %", required=False, validators=[check])
    field.widget.attrs["placeholder"] = blank
    return field


class CostsBar(ReportBar):
    amount = AmountField(label="Amount invested", required=False, validators=[check_amount])
    growth = _percent("Growth a year", check_growth, "As it was")
    income_tax_rate = _percent("Income tax", validate_tax_rate, "Not set")
    gains_tax_rate = _percent("Capital gains tax", validate_tax_rate, "Not set")
    gains_share = _percent("Gains in payouts", check_share, "0")
    income_yield = _percent("Income yield", check_yield, "As stored")
    gains_yield = _percent("Gains yield", check_yield, "As stored")
    benchmark_yield = _percent("Benchmark yield", check_yield, "As stored")

    @property
    def terms(self) -> list[forms.BoundField]:
        return [self[name] for name in (*FEE_TERMS, *TAX_TERMS)]

    @property
    def has_terms(self) -> bool:
        return any(field.data for field in self.terms)

    def stated(self, names: tuple[str, ...]) -> dict[str, float]:
        return {name: value for name in names if (value := self.cleaned_data[name]) is not None}

    def show_defaults(self, study: Study) -> None:
        super().show_defaults(study)
        self.fields["amount"].widget.attrs["placeholder"] = "10000"
        for name in TAX_RATES:
            if (rate := getattr(self.user, name)) is not None:
                field = self.fields[name]
                field.widget.attrs["placeholder"] = field.prepare_value(rate)


class CostsPage(ReportPage):
    template_name = "analytics/costs.html"
    bar_class = CostsBar

    def reports(self, study: Study, bar: Any) -> dict[str, Any]:
        shared_notes = notes_of(study, study.sample)

        def part(report: Callable[..., Any], draw: Any, terms: tuple[str, ...]) -> dict[str, Any]:
            stated = bar.stated(terms)
            result = attempt(partial(report, **stated), study)
            if isinstance(result, Unanswerable):
                return {"refusal": result}
            return {
                "report": result,
                "chart": draw(result),
                "notes": [note for note in result.notes if note not in shared_notes],
                "query": urlencode({name: plain(value) for name, value in stated.items()}),
            }

        context: dict[str, Any] = {
            "basis": basis_of(study, study.sample),
            "notes": shared_notes,
            "fee": part(fees, charts.fee_chart, FEE_TERMS),
            "tax": part(tax_adjusted, charts.tax_chart, TAX_TERMS),
        }
        if getattr(study.subject, "role", None) == Role.FUND:
            context["size"] = size = part(alpha_decay, charts.decay_chart, ())
            if decay := size.get("report"):
                size["range"] = (
                    f"{compact(decay.smallest_assets)} to {compact(decay.largest_assets)}"
                )
        return context
