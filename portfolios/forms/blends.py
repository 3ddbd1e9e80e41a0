"""A blend and its parts, edited on one page."""

from typing import Any

from django.http import QueryDict

from portfolios.access import visible_series
from portfolios.forms.lines import Line
from portfolios.forms.numbers import PercentField
from portfolios.forms.picker import SeriesField
from portfolios.forms.series import DATA_MARKS, SeriesForm
from portfolios.forms.weights import WeightsEditor
from portfolios.models import BlendPart, Series, User
from portfolios.models.fields import BLENDABLE
from portfolios.services.blends import save_blend
from portfolios.services.series_lookup import SeriesLookup


class BlendForm(SeriesForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in DATA_MARKS:
            del self.fields[name]
        self.fields["symbol"].help_text = "Optional: a short name to find it by."
        self.fields["currency"].help_text = "Parts in other currencies are converted to this one."
        self.fields["hedged"].help_text = "Tick it if its parts are. A blend hedges nothing."


class PartLine(Line):
    series = SeriesField(
        BLENDABLE, label="Part", error_messages={"required": "Choose a series for this weight."}
    )
    weight = PercentField(label="Weight, %", error_messages={"required": "Enter a weight."})


class BlendEditor(WeightsEditor):
    line_class, prefix, chosen = PartLine, "parts", "series"
    none_given = "Add at least one part and its weight."

    def __init__(self, user: User, blend: Series, data: QueryDict | None) -> None:
        self.user, self.blend = user, blend
        stored = [{"series": one.series, "weight": one.weight} for one in blend.listed_parts()]
        lookup = SeriesLookup(visible_series(user).filter(role__in=BLENDABLE))
        super().__init__(BlendForm(data, instance=blend, user=user), lookup, data, stored)

    def _offer(self, field: SeriesField) -> None:
        field.offer(self.user, self._lookup)

    def _store(self, filled: list[dict[str, Any]]) -> None:
        save_blend(self.blend, [BlendPart(**line) for line in filled])
