from typing import Any

from allauth.account.forms import ReauthenticateForm
from allauth.account.utils import filter_users_by_email
from django import forms
from django.core.exceptions import ValidationError


class EmailForm(ReauthenticateForm):
    """Asks for the password too, since whoever holds the address can reset it."""

    email = forms.EmailField(label="New email address", max_length=254)
    field_order = ["email", "password"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["password"].label = "Your password"

    def clean_email(self) -> str:
        email = self.cleaned_data["email"].lower()
        if any(holder != self.user for holder in filter_users_by_email(email)):
            raise ValidationError("Another account has this address.")
        return email
