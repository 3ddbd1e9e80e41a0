"""What `imports/` answers, for the schema."""

from rest_framework import serializers

from portfolios.domain.periods import Frequency, Kind
from portfolios.models import LastImport, Portfolio, Role


class ImportNoteSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    series = serializers.CharField(required=False, help_text="Its name in the file.")


class ImportChoiceSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared as attributes, since `label` is one of a field's own.
        option = serializers.DictField(child=serializers.CharField())
        return {
            "topic": serializers.CharField(help_text="The request's field that overrides it."),
            "label": serializers.CharField(),
            "message": serializers.CharField(),
            "options": serializers.ListField(child=option, help_text="Each: `value` and `label`."),
            "chosen": serializers.CharField(allow_null=True),
            "word": serializers.CharField(required=False, help_text="The key for `types`."),
            "column": serializers.CharField(required=False, help_text="For `column_roles`."),
            "rows": serializers.ListField(child=serializers.DictField(), required=False),
            "security": serializers.CharField(required=False, help_text="The key for `openings`."),
            "date": serializers.DateField(required=False),
            "units": serializers.CharField(required=False, allow_null=True, help_text="Suggested."),
        }


class SkippedRowSerializer(serializers.Serializer):
    line = serializers.IntegerField()
    reason = serializers.CharField()
    text = serializers.CharField()


class ImportedSeriesSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null until it is created.")
    name = serializers.CharField()
    created = serializers.BooleanField()
    column = serializers.CharField()
    kind = serializers.ChoiceField([*(kind.value for kind in Kind), "fx"])
    frequency = serializers.ChoiceField([frequency.value for frequency in Frequency])
    unit = serializers.CharField(help_text="How the file wrote returns or yields.")
    role = serializers.ChoiceField(Role.values)
    symbol = serializers.CharField()
    currency = serializers.CharField()
    base = serializers.CharField()
    dividends = serializers.CharField(help_text="Of bare prices: included, excluded or unknown.")
    span = serializers.ListField(child=serializers.DateField(), help_text="First and last date.")
    count = serializers.IntegerField(help_text="Rows in the file.")
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    removed = serializers.IntegerField()
    fault = serializers.CharField(allow_null=True, help_text="Why storing it would be refused.")
    observations = serializers.ListField(
        child=serializers.ListField(), required=False, help_text="[date, value], on a dry run."
    )


class ImportedLedgerSerializer(serializers.Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null until it is created.")
    name = serializers.CharField()
    currency = serializers.CharField()
    kind = serializers.ChoiceField(Portfolio.Kind.choices)
    created = serializers.BooleanField()


class ImportedAccountSerializer(ImportedLedgerSerializer):
    account = serializers.CharField(help_text="As the file has it.")
    added = serializers.IntegerField()
    known = serializers.IntegerField()


class CheckedPositionsSerializer(serializers.Serializer):
    date = serializers.DateField(help_text="Of the holdings.")
    matching = serializers.IntegerField()
    made_to_match = serializers.IntegerField(help_text="By an opening position or a transfer.")
    differing = serializers.IntegerField()


class ProofSerializer(serializers.Serializer):
    sentence = serializers.CharField()
    rows = serializers.IntegerField(help_text="Those that gave a transaction or a holding.")
    confirmed = serializers.IntegerField()
    contradicted = serializers.IntegerField()
    unchecked = serializers.IntegerField()
    balanced = serializers.BooleanField(
        allow_null=True, help_text="Null without a running balance."
    )
    cash = serializers.DictField(child=serializers.CharField(), help_text="Net, by currency.")
    unused = serializers.ListField(child=serializers.CharField(), help_text="Headers of columns.")
    positions = CheckedPositionsSerializer(allow_null=True)


class ImportedSecuritySerializer(serializers.Serializer):
    security = serializers.CharField(help_text="The key for `funds` and `openings`.")
    fund = serializers.IntegerField(allow_null=True, help_text="Null until it is created.")
    name = serializers.CharField()
    currency = serializers.CharField()
    matched_by = serializers.CharField(help_text="new, chosen, remembered, isin, symbol or name.")
    doubtful = serializers.BooleanField()
    opening = serializers.CharField(allow_null=True, help_text="Units added before the file.")
    units = serializers.CharField(allow_null=True, help_text="Held after the import.")
    account = serializers.CharField(required=False, help_text="`openings` takes ACCOUNT/SECURITY.")
    weight = serializers.FloatField(required=False, help_text="In an allocation.")


class ImportReplySerializer(serializers.Serializer):
    series = ImportedSeriesSerializer(many=True)
    transactions = serializers.ListField(child=serializers.DictField())
    notes = ImportNoteSerializer(many=True)
    questions = ImportChoiceSerializer(many=True)
    choices = ImportChoiceSerializer(many=True)
    skipped = SkippedRowSerializer(many=True)
    # For a list of transactions or holdings.
    proof = ProofSerializer(required=False)
    accounts = ImportedAccountSerializer(many=True, required=False)
    portfolio = ImportedLedgerSerializer(required=False)
    securities = ImportedSecuritySerializer(many=True, required=False)
    added = serializers.IntegerField(required=False, help_text="Opening positions included.")
    known = serializers.IntegerField(required=False, help_text="Already in the ledger.")
    removed = serializers.IntegerField(required=False, help_text="Doubled opening positions.")
    by_type = serializers.DictField(child=serializers.IntegerField(), required=False)
    span = serializers.ListField(child=serializers.DateField(), required=False)
    column_roles = serializers.DictField(child=serializers.CharField(), required=False)
    types = serializers.DictField(child=serializers.CharField(), required=False)


class OpenQuestionsSerializer(serializers.Serializer):
    code = serializers.ChoiceField(["question"])
    detail = serializers.CharField()
    questions = ImportChoiceSerializer(many=True)


class LastImportSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="series.name")

    class Meta:
        model = LastImport
        fields = ["series", "name", "filename", "summary", "created_series", "imported_at"]


class UndoneSeriesSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    outcome = serializers.ChoiceField(["restored", "emptied", "deleted"])


class UndoneLedgerSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    removed = serializers.IntegerField(help_text="Transactions.")
    deleted = serializers.BooleanField()


class UndoReplySerializer(serializers.Serializer):
    portfolio = UndoneLedgerSerializer(required=False)
    series = UndoneSeriesSerializer(many=True)
