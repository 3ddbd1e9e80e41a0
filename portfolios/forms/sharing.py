from datetime import datetime, time

from django import forms
from django.utils import timezone

from portfolios.access import Access
from portfolios.forms.dates import DayField


class AccessForm(forms.Form):
    access = forms.TypedChoiceField(
        choices=[(Access.VIEWER.value, "Viewer"), (Access.EDITOR.value, "Editor")], coerce=Access
    )


class ShareForm(AccessForm):
    username = forms.CharField(
        max_length=150, widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"})
    )


class LinkForm(forms.Form):
    name = forms.CharField(label="Who it is for", max_length=100, help_text="Only you see this.")
    expires_at = DayField(label="Last day", required=False, help_text="If empty, it never expires.")
    show_money = forms.BooleanField(
        label="Show money amounts", required=False, help_text="Values, gains, units and costs."
    )

    def clean_expires_at(self) -> datetime | None:
        day = self.cleaned_data["expires_at"]
        return timezone.make_aware(datetime.combine(day, time.max)) if day else None
