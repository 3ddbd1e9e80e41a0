"""A portfolio and its weights or members, edited on one page."""

from typing import Any

from django import forms
from django.http import QueryDict

from portfolios.access import check_clearable, is_guest, usable_members
from portfolios.forms.dates import DayField
from portfolios.forms.lines import Line
from portfolios.forms.numbers import NumberField, PercentField
from portfolios.forms.picker import SeriesField, offered_series
from portfolios.forms.preferences import ChoosesYardsticks
from portfolios.forms.weights import WeightsEditor
from portfolios.models import Holding, Portfolio, Series, User
from portfolios.models.fields import INVESTABLE
from portfolios.services.portfolios import save_portfolio
from portfolios.services.reviews import REVIEW_FIELDS, check_review_date

BOOK_FIELDS = ("track_cash", "foreign_cash", "borrows", "cost_method")


class SetsReview(forms.ModelForm):
    target_beta = NumberField(
        required=False, help_text="Such as 0.8 conservative, 1.0 moderate or 1.2 aggressive."
    )
    review_interval = forms.ChoiceField(
        choices=Portfolio.Review.choices, initial=Portfolio.Review.QUARTERLY, required=False
    )
    reviewed_on = DayField(label="Last reviewed", required=False, validators=[check_review_date])

    def clean_review_interval(self) -> str:
        return self.cleaned_data["review_interval"] or self.instance.review_interval


class SettingsForm(ChoosesYardsticks, SetsReview):
    def clean_benchmark(self) -> Series | None:
        return self._yardstick("benchmark")

    def clean_risk_free(self) -> Series | None:
        return self._yardstick("risk_free")

    def _yardstick(self, field: str) -> Series | None:
        if not (chosen := self.cleaned_data[field]):
            check_clearable(self.user, self.instance, field)
        return chosen


class PortfolioForm(SettingsForm):
    class Meta:
        model = Portfolio
        fields = ("name", "currency", "rebalance", "benchmark", "risk_free", *REVIEW_FIELDS)
        labels = {"rebalance": "Rebalancing"}


class KeepsBooks(forms.ModelForm):
    """A ledger's settings. One that is left out of a post keeps its value."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in self.fields.keys() & {"foreign_cash", "cost_method"}:
            self.fields[name].required = False


class LedgerForm(SettingsForm, KeepsBooks):
    class Meta:
        model = Portfolio
        fields = ("name", "currency", *BOOK_FIELDS, "benchmark", "risk_free", *REVIEW_FIELDS)
        labels = {"foreign_cash": "Cash in other currencies", "borrows": "Borrows on margin"}
        help_texts = {
            "track_cash": "Uninvested cash counts in the return, and you enter deposits and "
            "withdrawals. Without it, each purchase is money in, and each sale or dividend "
            "is money out.",
            "foreign_cash": "Cash that is held gains and loses with its exchange rate.",
            "borrows": "Spending more than there is makes a loan. Otherwise it implies a deposit.",
            "cost_method": "Which cost a sale takes with it. This divides the gain into realized "
            "and unrealized, and changes neither value nor return.",
        }


class MembersField(forms.MultipleChoiceField):
    """Tick boxes of one owner's ledgers. Call `offer` before use. Cleans to the ledgers."""

    widget = forms.CheckboxSelectMultiple
    default_error_messages = {
        "required": "Tick at least one ledger.",
        "invalid_choice": "There is no such ledger.",
    }

    def offer(self, owner_id: int) -> None:
        self.ledgers = {str(one.pk): one for one in usable_members(owner_id)}
        self.choices = [(pk, f"{one.name} ({one.currency})") for pk, one in self.ledgers.items()]

    def prepare_value(self, value: Any) -> Any:
        return [getattr(one, "pk", one) for one in value or ()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def clean(self, value: Any) -> list[Portfolio]:
        return [self.ledgers[pk] for pk in super().clean(value)]


class GroupForm(SettingsForm):
    members = MembersField(label="Ledgers")

    class Meta:
        model = Portfolio
        fields = (
            *("name", "currency", "members", "track_cash", "benchmark", "risk_free"),
            *REVIEW_FIELDS,
        )
        labels = {"track_cash": "Track cash in every ledger"}
        help_texts = {
            "track_cash": "In this group's reports only. Without it, each ledger follows its own "
            "setting."
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        members = self.fields["members"]
        assert isinstance(members, MembersField)
        if is_guest(self.user, self.instance):
            del self.fields["members"]
        else:
            members.offer(self.instance.owner_id)


class HoldingLine(Line):
    fund = SeriesField(
        INVESTABLE, label="Fund", error_messages={"required": "Choose a fund for this weight."}
    )
    weight = PercentField(label="Weight, %", error_messages={"required": "Enter a weight."})
    since = DayField(label="From", required=False)

    def has_changed(self) -> bool:
        """A date alone does not make a holding: new lines start with the date of the last."""
        return any((self[name].data or "").strip() for name in ("fund", "weight"))


class PortfolioEditor(WeightsEditor):
    line_class, prefix, chosen = HoldingLine, "holdings", "fund"
    none_given = "Add at least one fund and its weight."

    def __init__(
        self, user: User, portfolio: Portfolio, data: QueryDict | None, holdings: list[Holding]
    ) -> None:
        self.user, self.portfolio = user, portfolio
        form = PortfolioForm(data, instance=portfolio, user=user, within=portfolio)
        stored = [{"fund": one.fund, "weight": one.weight, "since": one.since} for one in holdings]
        super().__init__(form, offered_series(user, INVESTABLE, portfolio), data, stored)

    def _offer(self, field: SeriesField) -> None:
        field.offer(self.user, self._lookup, self.portfolio)
        field.stored_in = self.portfolio

    def _carried_on(self) -> dict[str, Any]:
        return {"since": self.lines[-1]["since"].value()} if self.lines else {}

    def _store(self, filled: list[dict[str, Any]]) -> None:
        save_portfolio(self.portfolio, [Holding(**line) for line in filled])
