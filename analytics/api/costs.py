"""The reports on fees, taxes and size."""

from collections.abc import Callable
from typing import Any

from analytics.api.queries import ReportQuery
from analytics.api.reports import SUMMARY, Report, routes
from analytics.reports.costs import check_amount, check_growth, check_share, check_yield
from analytics.reports.costs.alpha_decay import alpha_decay
from analytics.reports.costs.fees import fees
from analytics.reports.costs.tax import tax_adjusted, tax_key
from portfolios.api.fields import FiniteFloatField
from portfolios.models.fields import validate_tax_rate


def _optional(check: Callable[[float], None], meaning: str) -> Any:
    return FiniteFloatField(required=False, validators=[check], help_text=meaning)


class FeesQuery(ReportQuery):
    amount = _optional(check_amount, "The sum invested. By default 10,000.")
    growth = _optional(check_growth, "Yearly, after the fee. By default the sample's return.")


class TaxQuery(ReportQuery):
    income_tax_rate = _optional(validate_tax_rate, "By default yours.")
    gains_tax_rate = _optional(validate_tax_rate, "By default yours.")
    gains_share = _optional(check_share, "The capital gains in stored distributions. Default 0.")
    income_yield = _optional(check_yield, "Yearly, in place of stored distributions.")
    gains_yield = _optional(check_yield, "Capital gains paid out yearly, likewise.")
    benchmark_yield = _optional(check_yield, "Yearly, in place of the benchmark's distributions.")


REPORTS = [
    Report(
        "fees",
        "Alpha before and after the expense ratio, and its cost in money",
        fees,
        FeesQuery,
        tables=(SUMMARY, "years", "holdings"),
    ),
    Report("tax", "Alpha after tax, before and after a sale", tax_adjusted, TaxQuery, key=tax_key),
    Report(
        "alpha-decay",
        "The change in alpha per doubling of assets",
        alpha_decay,
        tables=(SUMMARY, "groups"),
        subjects=("fund",),
    ),
]

urlpatterns = [route for report in REPORTS for route in routes(report)]
