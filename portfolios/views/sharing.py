"""The owner's page of who sees a portfolio, and a guest's way out."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_variables
from django.views.decorators.http import require_http_methods, require_POST

from portfolios.access import Access, find_portfolio, signed_in
from portfolios.forms.refusals import refusals_on
from portfolios.forms.sharing import AccessForm, LinkForm, ShareForm
from portfolios.models import Portfolio
from portfolios.runtime.rate_limits import UsernameThrottle
from portfolios.services import sharing


def _owned(request: HttpRequest, pk: int) -> Portfolio:
    return find_portfolio(signed_in(request), pk, Access.OWNER)


def _page(
    request: HttpRequest, portfolio: Portfolio, status: int = 200, **bound: Any
) -> HttpResponse:
    context = {
        "portfolio": portfolio,
        "shares": portfolio.shares.select_related("user"),
        "links": portfolio.links.all(),
        "share_form": ShareForm(),
        "link_form": LinkForm(),
    }
    return render(request, "portfolios/sharing.html", context | bound, status=status)


def _announce(request: HttpRequest, guest: object, access: Access) -> None:
    messages.success(request, f"{guest} can now {'edit' if access.edits else 'view'} it.")


@require_http_methods(["GET", "HEAD", "POST"])
def sharing_page(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = _owned(request, pk)
    form = ShareForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        if not UsernameThrottle().allow_request(request, None):
            form.add_error("username", "You have tried many usernames. Try again in an hour.")
            return _page(request, portfolio, 429, share_form=form)
        with refusals_on(form):
            share, _ = sharing.share_portfolio(portfolio, **form.cleaned_data)
            _announce(request, share.user, Access.given_by(share))
            return redirect("portfolio-sharing", pk)
    return _page(request, portfolio, share_form=form)


@require_POST
def share_change(request: HttpRequest, pk: int, share_id: int) -> HttpResponse:
    share = get_object_or_404(_owned(request, pk).shares, pk=share_id)
    form = AccessForm(request.POST)
    if form.is_valid():
        sharing.change_share(share, form.cleaned_data["access"])
        _announce(request, share.user, Access.given_by(share))
    else:
        messages.error(request, "Nothing was changed. Choose viewer or editor.")
    return redirect("portfolio-sharing", pk)


@require_POST
def share_remove(request: HttpRequest, pk: int, share_id: int) -> HttpResponse:
    share = get_object_or_404(_owned(request, pk).shares, pk=share_id)
    sharing.end_share(share)
    messages.success(request, f"{share.user} no longer sees it.")
    return redirect("portfolio-sharing", pk)


@require_http_methods(["GET", "HEAD", "POST"])
def portfolio_leave(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    portfolio = find_portfolio(user, pk)
    share = get_object_or_404(portfolio.shares, user=user)
    if request.method == "POST":
        sharing.end_share(share)
        messages.success(request, f"You have left {portfolio.name}.")
        return redirect("dashboard")
    return render(request, "portfolios/portfolio_leave.html", {"portfolio": portfolio})


@never_cache
@require_POST
@sensitive_variables("secret", "address")
def link_new(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio, form = _owned(request, pk), LinkForm(request.POST)
    if form.is_valid():
        with refusals_on(form):
            link, secret = sharing.create_link(portfolio, **form.cleaned_data)
            # No redirect: it would have to carry the secret in a session or a cookie.
            address = request.build_absolute_uri(reverse("shared", args=[secret]))
            return render(request, "portfolios/link.html", {"made": link, "address": address})
    return _page(request, portfolio, link_form=form)


@require_POST
def link_revoke(request: HttpRequest, pk: int, link_id: int) -> HttpResponse:
    link = get_object_or_404(_owned(request, pk).links, pk=link_id)
    sharing.revoke_link(link)
    messages.success(request, f"Revoked the link for {link.name}. It no longer works.")
    return redirect("portfolio-sharing", pk)


urlpatterns = [
    path(f"portfolios/<int:pk>/{route}/", view, name=name)
    for route, view, name in (
        ("sharing", sharing_page, "portfolio-sharing"),
        ("leave", portfolio_leave, "portfolio-leave"),
        ("shares/<int:share_id>/change", share_change, "share-change"),
        ("shares/<int:share_id>/remove", share_remove, "share-remove"),
        ("links/new", link_new, "link-new"),
        ("links/<int:link_id>/revoke", link_revoke, "link-revoke"),
    )
]
