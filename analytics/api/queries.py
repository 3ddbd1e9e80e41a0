"""The parameters that reports take."""

from dataclasses import fields
from typing import Any

from rest_framework import serializers

from analytics.core.regression import Errors
from analytics.inputs.options import (
    PERIOD_YEARS,
    YEAR_TO_DATE,
    Options,
    check_annual_rate,
    parse_window,
)
from portfolios.api.fields import FiniteFloatField, VisibleSeriesField
from portfolios.domain.periods import Frequency
from portfolios.models.fields import INVESTABLE, RISK_FREE


class ReportQuery(serializers.Serializer):
    benchmark = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="A benchmark's or a fund's id."
    )
    risk_free = VisibleSeriesField(
        roles=RISK_FREE, required=False, allow_null=True, help_text="A rate's id."
    )
    risk_free_rate = FiniteFloatField(
        required=False, validators=[check_annual_rate], help_text="A constant yearly rate instead."
    )
    frequency = serializers.ChoiceField([one.value for one in Frequency], required=False)
    period = serializers.ChoiceField([*PERIOD_YEARS, YEAR_TO_DATE], required=False)
    start = serializers.DateField(required=False)
    end = serializers.DateField(required=False)
    errors = serializers.ChoiceField([one.value for one in Errors], required=False)  # type: ignore[assignment]

    def options(self) -> Options:
        self.is_valid(raise_exception=True)
        return Options.of(self.validated_data)

    def extras(self) -> dict[str, Any]:
        """What a subclass adds for its own report."""
        names = {field.name for field in fields(Options)}
        return {k: v for k, v in self.validated_data.items() if k not in names}


class HistoryQuery(ReportQuery):
    window = serializers.CharField(
        required=False, help_text="A count of periods, years such as `3y`, or `expanding`."
    )

    def validate_window(self, text: str) -> int | str | None:
        return parse_window(text) if text else None
