"""The two account pages where allauth's own do not fit."""

from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.views import LoginView
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from portfolios.access import signed_in
from portfolios.forms.email import EmailForm
from portfolios.services.accounts import change_email


class SignIn(LoginView):
    """Tells its template whether to offer signing up."""

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["login"].label = "Username or email"
        form.fields["remember"].label = "Keep me signed in"
        return form

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        signup_open = get_adapter().is_open_for_signup(self.request)
        return {**super().get_context_data(**context), "signup_open": signup_open}


@sensitive_post_parameters("password")
def email_change(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = EmailForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        change_email(user, form.cleaned_data["email"])
        messages.success(request, f"Your email address is now {user.email}.")
        return redirect("settings")
    return render(request, "account/email_change.html", {"form": form})
