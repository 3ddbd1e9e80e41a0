"""Transactions as JSON."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portfolios.api.errors import by_position
from portfolios.api.fields import CurrencyCodeField, DecimalStringField, VisibleSeriesField
from portfolios.domain.ledger import Type
from portfolios.domain.stray_dates import stray_note
from portfolios.models import Transaction
from portfolios.models.fields import INVESTABLE
from portfolios.models.transactions import FUNDS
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
        for name in FUNDS:
            funds: Any = self.child.fields[name]
            funds.preload([row.get(name) for row in data if isinstance(row, dict)])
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


class TransactionNoteSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()


class TransactionSerializer(serializers.Serializer):
    """Values are positive: the type gives the direction."""

    id = serializers.IntegerField(read_only=True)
    date = serializers.DateField()
    type = serializers.ChoiceField([kind.value for kind in Type])
    fund = VisibleSeriesField(
        roles=INVESTABLE, required=False, allow_null=True, help_text="A fund's or benchmark's id."
    )
    units = _number("For a buy, a sale, a transfer or an exchange. A bond's face value.")
    price = _number(
        "For one unit; in a transfer, what it cost. For a `per_100` fund, a price above 3 is read "
        "as a quote, and comes back divided by 100."
    )
    amount = _number("The money paid or received. In an exchange, cash that came with it.")
    fee = _number("On top of the price or amount.")
    currency = CurrencyCodeField(
        required=False,
        allow_blank=True,
        allow_null=True,
        help_text="Of the price, amount and fee. By default the fund's, else the portfolio's.",
    )
    ratio = _number("For a split: new units for each old unit.")
    to_fund = VisibleSeriesField(
        roles=INVESTABLE,
        required=False,
        allow_null=True,
        help_text="For an exchange or a spin-off: the id of the fund received.",
    )
    to_units = _number("For an exchange or a spin-off: the units received.")
    cost_share = _number("The fraction of the cost that a spin-off takes. Else by market value.")
    to_amount = _number("For a conversion: the amount received.")
    to_currency = CurrencyCodeField(
        required=False, allow_blank=True, allow_null=True, help_text="Of `to_amount`."
    )
    short = serializers.BooleanField(
        required=False, allow_null=True, help_text="Lets a sale exceed what is held."
    )
    external_id = _text(200, "Yours or the broker's. A repeated one adds nothing.")
    note = _text(500, "Any text.")
    notes = serializers.SerializerMethodField(help_text="Doubts about it, such as `stray_date`.")

    class Meta:
        list_serializer_class = TransactionListSerializer

    @extend_schema_field(TransactionNoteSerializer(many=True))
    def get_notes(self, one: Transaction) -> list[dict[str, str]]:
        stray = one.date in self.context.get("strays", ())
        return [asdict(note) for note in stray_note([one.date] if stray else [])]

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        # A misspelt `fee` that was passed over would overstate the return.
        if isinstance(data, dict) and (stray := data.keys() - self.fields.fields.keys()):
            unknown = f"There is no such field. Use {', '.join(self.fields)}."
            raise serializers.ValidationError({name: [unknown] for name in stray})
        values = super().to_internal_value(data)
        for name in values.keys() & {"currency", "to_currency", "external_id", "note"}:
            values[name] = values[name] or ""
        if "short" in values:
            values["short"] = bool(values["short"])
        return values
