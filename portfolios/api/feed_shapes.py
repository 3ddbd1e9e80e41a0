from typing import Any

from rest_framework import serializers

from portfolios.api.errors import UnanswerableSerializer
from portfolios.api.fields import VisibleSeriesField
from portfolios.models import Feed, Role
from portfolios.models.fields import as_id
from portfolios.providers import PROVIDERS


class FeedSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(source="pk", read_only=True, help_text="The series' id.")
    name = serializers.CharField(source="series.name", read_only=True)
    role = serializers.CharField(source="series.role", read_only=True)
    currency = serializers.CharField(source="series.currency", read_only=True)
    shared = serializers.BooleanField(source="series.shared", read_only=True)
    failing = serializers.BooleanField(read_only=True, help_text="No success since the last error.")
    remarks = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Feed
        fields = (
            *("id", "name", "role", "currency", "shared", "provider", "symbol", "paused"),
            *("last_success", "last_error", "last_error_at", "failing", "remarks"),
        )
        read_only_fields = ("provider", "symbol")


class NewFeedSerializer(serializers.Serializer):
    symbol = serializers.CharField(max_length=40)
    provider = serializers.ChoiceField(
        list(PROVIDERS), default="", help_text="Chosen by the form of the symbol unless given."
    )
    series = VisibleSeriesField(
        roles=tuple(Role.values), required=False, help_text="Connect this one instead of adding."
    )
    replace = serializers.BooleanField(default=False, help_text="Drop the rows of `series`.")
    shared = serializers.BooleanField(default=False, help_text="Add to the catalog. For staff.")
    duplicate = serializers.BooleanField(default=False, help_text="Add it even if it is stored.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        connects = "series" in given
        for name in ("shared", "duplicate") if connects else ("replace",):
            if given[name]:
                needs = "a new series" if connects else "an existing `series`"
                raise serializers.ValidationError({name: f"This applies only to {needs}."})
        return given


class AlreadyStoredSerializer(UnanswerableSerializer):
    series = serializers.IntegerField(source="series.pk")


class QueuedSerializer(serializers.Serializer):
    job = serializers.UUIDField(help_text="Poll `jobs/{id}/`.")


class SkippedFundSerializer(serializers.Serializer):
    fund = serializers.IntegerField()
    reason = serializers.CharField()


class LedgerQueuedSerializer(QueuedSerializer):
    skipped = SkippedFundSerializer(many=True)


class FetchSerializer(serializers.Serializer):
    symbols = serializers.DictField(
        child=serializers.CharField(max_length=40),
        required=False,
        help_text="By fund id: a ticker or ISIN to try in place of its own.",
    )

    def validate_symbols(self, given: dict[str, str]) -> dict[int | None, str]:
        if None in (symbols := {as_id(pk): text for pk, text in given.items()}):
            raise serializers.ValidationError("Each key is a fund's id.")
        return symbols


class LastFetchSerializer(serializers.Serializer):
    obstacle = serializers.CharField(help_text="Which sources were off or out of reach, or empty.")
    unfound = serializers.DictField(
        child=serializers.CharField(), help_text="By fund id: why it got no prices."
    )


class RowFiguresSerializer(serializers.Serializer):
    value = serializers.FloatField(help_text="The close, return or yield.")
    adjusted_close = serializers.FloatField(allow_null=True)
    distribution = serializers.FloatField(allow_null=True)
    split = serializers.FloatField(allow_null=True)


class DifferenceSerializer(serializers.Serializer):
    date = serializers.DateField()
    stored = RowFiguresSerializer(allow_null=True, help_text="Null if the row was deleted.")
    provider = RowFiguresSerializer()


class TakeSerializer(serializers.Serializer):
    dates = serializers.ListField(
        child=serializers.DateField(),
        required=False,
        write_only=True,
        help_text="All unless given.",
    )
    taken = serializers.IntegerField(read_only=True)


class ProviderSerializer(serializers.Serializer):
    code = serializers.CharField()
    title = serializers.CharField()
    covers = serializers.CharField()
    examples = serializers.CharField()
    terms = serializers.CharField()
    obstacle = serializers.CharField(help_text="Why it cannot be used. Empty if it can.")


class ProvidersSerializer(serializers.Serializer):
    results = ProviderSerializer(many=True)
