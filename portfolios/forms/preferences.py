from datetime import datetime, time
from typing import Any

from django import forms
from django.conf import settings
from django.utils import timezone

from portfolios.access import is_guest
from portfolios.forms.dates import DayField
from portfolios.forms.numbers import PercentField
from portfolios.forms.picker import OffersSeries, SeriesField
from portfolios.models import SiteDefaults, User
from portfolios.models.fields import INVESTABLE, RISK_FREE
from portfolios.services.preferences import PREFERENCES


class ChoosesYardsticks(OffersSeries, forms.ModelForm):
    """A benchmark and a risk-free rate, each saying what stands in for it when left empty."""

    benchmark = SeriesField(INVESTABLE, required=False)
    risk_free = SeriesField(RISK_FREE, label="Risk-free rate", required=False)

    stores = True

    MEANINGS = {
        "benchmark": "The market to measure against.",
        "risk_free": "What cash earns without risk.",
    }
    WITH_NONE = {
        "benchmark": "The site has no default, so reports will ask for one.",
        "risk_free": "The site has no default, so 0% is used if this is empty.",
    }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        site = SiteDefaults.current()
        for name, meaning in self.MEANINGS.items():
            fallback = self.WITH_NONE[name]
            if self.within and is_guest(self.user, self.within):
                fallback = "If empty, the owner's default, or else the site's."
            elif not isinstance(self.instance, User) and (own := getattr(self.user, name)):
                fallback = f"If empty, your default: {own}."
            elif default := getattr(site, name):
                fallback = f"If empty, the site default: {default}."
            self.fields[name].help_text = f"{meaning} {fallback}"


class PreferencesForm(ChoosesYardsticks):
    income_tax_rate = PercentField(
        label="Income tax rate, %",
        required=False,
        help_text="On dividends and interest. Used for alpha after tax, on the Costs tab.",
    )
    gains_tax_rate = PercentField(
        label="Capital gains tax rate, %",
        required=False,
        help_text="On gains that a fund pays out, and on a sale. Enter 0 where nothing is due.",
    )

    class Meta:
        model = User
        fields = PREFERENCES

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["review_email"].help_text = (
            "At most one a day, and only when something new needs attention on your dashboard."
            if settings.SITE_URL
            else "None is sent until whoever runs this site sets BETALINE_SITE_URL."
        )


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it.")
    access = forms.ChoiceField(
        choices=[("read", "Read-only"), ("write", "Read and write")],
        help_text="Read-only cannot change anything.",
    )
    expires_at = DayField(label="Last day", required=False, help_text="If empty, it never expires.")

    def clean_expires_at(self) -> datetime | None:
        day = self.cleaned_data["expires_at"]
        return timezone.make_aware(datetime.combine(day, time.max)) if day else None
