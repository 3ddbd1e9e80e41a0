"""The settings page: defaults and API tokens."""

from copy import copy

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_variables
from django.views.decorators.http import require_POST

from portfolios.access import signed_in
from portfolios.forms.preferences import PreferencesForm, TokenForm
from portfolios.forms.refusals import refusals_on
from portfolios.services.preferences import save_preferences
from portfolios.services.tokens import create_token, revoke_token


def preferences(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    data = request.POST if request.method == "POST" else None
    form = PreferencesForm(data, instance=copy(user), user=user)
    if form.is_valid():
        with refusals_on(form):
            save_preferences(form.instance)
            messages.success(request, "Saved your defaults.")
            return redirect("settings")
    return render(request, "portfolios/settings.html", {"form": form, "tokens": user.tokens.all()})


@never_cache
@sensitive_variables("secret")
def token_new(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            token, secret = create_token(
                signed_in(request),
                form.cleaned_data["name"],
                read_only=form.cleaned_data["access"] == "read",
                expires_at=form.cleaned_data["expires_at"],
            )
            # No redirect: it would have to carry the secret in a session or a cookie.
            return render(request, "portfolios/token.html", {"token": token, "secret": secret})
    return render(request, "portfolios/token_form.html", {"form": form})


@require_POST
def token_revoke(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(signed_in(request).tokens, pk=pk)
    revoke_token(token)
    messages.success(request, f"Revoked {token.name}. It no longer works.")
    return redirect("settings")
