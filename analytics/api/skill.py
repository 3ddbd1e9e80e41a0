"""The reports that weigh skill against luck: factors, regimes, persistence and benchmark fit."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analytics.api.queries import HistoryQuery
from analytics.api.reports import SUMMARY, Report, routes
from analytics.reports.benchmark_fit import benchmark_fit, benchmark_fit_key
from analytics.reports.factors import MOST_FACTORS, factor_analysis, factor_key
from analytics.reports.factors.presets import PRESETS
from analytics.reports.persistence import persistence
from analytics.reports.regimes import regimes
from portfolios.api.fields import VisibleSeriesField
from portfolios.models import Role, Series


@extend_schema_field({"type": "string", "pattern": r"^[0-9]+(,[0-9]+)*$"})
class FactorsField(serializers.Field):
    """Ids with commas between them. A repeated parameter adds to the list."""

    def get_value(self, dictionary: Any) -> Any:
        return ",".join(dictionary.getlist(self.field_name)) or serializers.empty

    def to_internal_value(self, data: str) -> list[Series]:
        ids = [part.strip() for part in data.split(",")]
        if len(ids) > MOST_FACTORS:
            raise serializers.ValidationError(f"Give at most {MOST_FACTORS} factors.")
        lookup = VisibleSeriesField(roles=(Role.FACTOR,))
        lookup.bind("factor", self)  # type: ignore[arg-type]
        lookup.preload(ids)
        factors = [lookup.to_internal_value(one) for one in ids]
        if twice := [one for one in factors if factors.count(one) > 1]:
            raise serializers.ValidationError(f"{twice[0].name} is given twice.")
        return factors


class FactorQuery(HistoryQuery):
    factors = FactorsField(required=False, help_text="Factors' ids, with commas between them.")
    preset = serializers.ChoiceField(
        list(PRESETS),
        required=False,
        help_text="Finds the factors by name. With neither, the richest that is stored.",
    )

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("factors") and given.get("preset"):
            raise serializers.ValidationError({"preset": "Give factors or a preset, not both."})
        return given


REPORTS = [
    Report(
        "factor-analysis",
        "Alpha after factors such as size and value",
        factor_analysis,
        FactorQuery,
        tables=("loadings", SUMMARY, "points", "loading_points"),
        key=factor_key,
    ),
    Report(
        "regimes",
        "Alpha and beta in bull, bear, calm and turbulent markets",
        regimes,
        tables=("regimes", "differences", "bears"),
    ),
    Report(
        "persistence",
        "Alpha in separate windows, and the record needed to tell it from luck",
        persistence,
        tables=("windows", "horizons", SUMMARY),
    ),
    Report(
        "benchmark-fit",
        "The stored benchmarks ranked by R², and the usual one for the category",
        benchmark_fit,
        tables=("benchmarks", "unusable"),
        key=benchmark_fit_key,
    ),
]

urlpatterns = [route for report in REPORTS for route in routes(report)]
