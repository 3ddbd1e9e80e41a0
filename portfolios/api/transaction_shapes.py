"""Transactions as JSON."""

from typing import Any

from rest_framework import serializers

from portfolios.api.errors import by_position
from portfolios.api.fields import CurrencyCodeField, DecimalStringField, VisibleSeriesField
from portfolios.domain.ledger import Type
from portfolios.models.fields import INVESTABLE
from portfolios.services.transactions import MAX_TRANSACTIONS


def _number(meaning: str) -> DecimalStringField:
    return DecimalStringField(required=False, allow_null=True, help_text=meaning)


def _text(length: int, meaning: str) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, allow_null=True, max_length=length, help_text=meaning
    )


class TransactionListSerializer(serializers.ListSerializer):
    child: "TransactionSerializer"

    def to_internal_value(self, data: Any) -> Any:
        if len(data) > MAX_TRANSACTIONS:
            too_many = f"A ledger can have {MAX_TRANSACTIONS:,} transactions."
            raise serializers.ValidationError({"non_field_errors": [too_many]})
        funds: Any = self.child.fields["fund"]
        funds.preload([row.get("fund") for row in data if isinstance(row, dict)])
        rows, faults = [], []
        for position, row in enumerate(data):
            try:
                rows.append(self.child.to_internal_value(row))
            except serializers.ValidationError as error:
                by_field: Any = error.detail
                faults += [(position, name, text) for name in by_field for text in by_field[name]]
        if faults:
            raise serializers.ValidationError(by_position(faults))
        return rows


class TransactionSerializer(serializers.Serializer):
    """Values are positive: the type gives the direction."""

    id = serializers.IntegerField(read_only=True)
    date = serializers.DateField()
    type = serializers.ChoiceField([kind.value for kind in Type])
    fund = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="A fund's or benchmark's id."
    )
    units = _number("For a buy, a sale or a transfer.")
    price = _number("For one unit. A transfer without one is valued at that day's close.")
    amount = _number("For a dividend, interest, a fee, a tax, a deposit or a withdrawal.")
    fee = _number("On top of the price or amount.")
    currency = CurrencyCodeField(
        required=False,
        allow_blank=True,
        allow_null=True,
        help_text="Of the price, amount and fee. By default the fund's, else the portfolio's.",
    )
    ratio = _number("For a split: new units for each old unit.")
    external_id = _text(200, "Yours or the broker's. A repeated one adds nothing.")
    note = _text(500, "Any text.")

    class Meta:
        list_serializer_class = TransactionListSerializer

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        # A misspelt `fee` that was passed over would overstate the return.
        if isinstance(data, dict) and (stray := data.keys() - self.fields.fields.keys()):
            unknown = f"There is no such field. Use {', '.join(self.fields)}."
            raise serializers.ValidationError({name: [unknown] for name in stray})
        values = super().to_internal_value(data)
        for name in values.keys() & {"currency", "external_id", "note"}:
            values[name] = values[name] or ""
        return values
