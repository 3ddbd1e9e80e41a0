"""What `imports/` takes when the file is a list of transactions or holdings."""

from typing import Any

from rest_framework import serializers

from portfolios.models import Upload
from portfolios.services.statements.instructions import DIFFERENCES


class AnswersField(serializers.JSONField):
    """An object. In a multipart request, its JSON text."""

    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, help_text=help_text)

    def to_internal_value(self, data: Any) -> Any:
        answers = super().to_internal_value(data)
        if not isinstance(answers, dict) or not all(map(_storable, answers)):
            raise serializers.ValidationError('Give an object, such as {"VOO": "skip"}.')
        return answers


def _storable(key: str) -> bool:
    return "\0" not in key and key == key.encode(errors="replace").decode()


def id_field(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False, allow_null=True, min_value=0, max_value=10**18 - 1, help_text=help_text
    )


class StatementFieldsSerializer(serializers.Serializer):
    read_as = serializers.ChoiceField(
        Upload.ReadAs.values, required=False, help_text="By default, what the file looks like."
    )
    portfolio = id_field(
        "The ledger to import into, or with `split_accounts` the group. By default the one called "
        "`name`, or a new one."
    )
    benchmark = id_field("For a new ledger.")
    track_cash = serializers.BooleanField(default=False, help_text="For a new ledger.")
    column_roles = AnswersField("Header: role, or an empty string for a column not to use.")
    types = AnswersField("Type word: a transaction type, or `skip`.")
    skip_lines = serializers.ListField(child=serializers.IntegerField(), required=False)
    skip_unread = serializers.BooleanField(default=False, help_text="Skip all rows not understood.")
    funds = AnswersField("Security: a fund's id, `new` or `skip`.")
    openings = AnswersField("Security: units, `{units, price}`, `suggested` or `skip`.")
    suggested_openings = serializers.BooleanField(
        default=False, help_text="Accept every suggested opening position."
    )
    remove_openings = serializers.BooleanField(
        default=False, help_text="Remove the opening positions that this file accounts for."
    )
    split_accounts = serializers.BooleanField(
        default=False, help_text="Give each of the file's accounts a ledger, in a group."
    )
    allocation = serializers.BooleanField(
        default=False, help_text="Make an allocation of a list of holdings, in place of a ledger."
    )
    holdings_today = serializers.BooleanField(
        default=False, help_text="Take the file's holdings as today's, whatever their date."
    )
    differences = serializers.ChoiceField(
        list(DIFFERENCES),
        required=False,
        help_text="For units that the holdings do not have: `keep` them, or `adjust` by transfers.",
    )
