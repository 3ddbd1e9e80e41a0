from typing import Any

from allauth.account.forms import ReauthenticateForm
from django import forms

from portfolios.services.account_deletion import check_confirmation


class AccountDeletionForm(ReauthenticateForm):
    """A wrong password here counts towards the limit on failed sign-ins."""

    confirm = forms.CharField(
        label="Type your username to confirm",
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "none"}),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password"].label = "Your password"

    def clean_confirm(self) -> str:
        check_confirmation(self.user, self.cleaned_data["confirm"])
        return self.cleaned_data["confirm"]
