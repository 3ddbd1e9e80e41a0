"""Taking one's data away, and deleting one's account."""

from django.contrib import messages
from django.contrib.auth import logout
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from portfolios.access import signed_in
from portfolios.forms.account_deletion import AccountDeletionForm
from portfolios.forms.refusals import refusals_on
from portfolios.services.account_deletion import LAST_SUPERUSER, delete_account, is_last_superuser
from portfolios.services.account_export import export_response


@require_safe
def account_export(request: HttpRequest) -> FileResponse:
    return export_response(signed_in(request))


@sensitive_post_parameters("password")
def account_delete(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = AccountDeletionForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        with refusals_on(form):
            delete_account(user)
            logout(request)
            messages.success(request, "Your account and all of its data have been deleted.")
            return redirect("account_login")
    context = {
        "form": form,
        "obstacle": LAST_SUPERUSER if is_last_superuser(user) else "",
        "portfolios": user.portfolios.count(),
        "series": user.series.count(),
        "tokens": user.tokens.count(),
    }
    return render(request, "portfolios/account_delete.html", context)


urlpatterns = [
    path("settings/export/", account_export, name="account-export"),
    path("settings/delete/", account_delete, name="account-delete"),
]
