"""Creating, editing and deleting a portfolio, and reading its weights."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from portfolios.access import Access, find_portfolio, nameable_series, signed_in
from portfolios.domain.currencies import major_unit
from portfolios.forms.picker import offered_series
from portfolios.forms.portfolios import GroupForm, LedgerForm, PortfolioEditor
from portfolios.forms.refusals import refusals_on
from portfolios.models import Holding, Portfolio
from portfolios.models.fields import INVESTABLE
from portfolios.services.portfolios import delete_portfolio, save_portfolio
from portfolios.views.portfolio_frame import frame_of


def portfolio_new(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    portfolio = Portfolio(owner=user, currency=major_unit(user.currency))
    kind = request.POST.get("kind", request.GET.get("kind", ""))
    if kind in (Portfolio.Kind.LEDGER, Portfolio.Kind.GROUP):
        portfolio.kind = kind
        return _edit_settings(request, portfolio)
    holdings = []
    if request.method != "POST" and (wanted := request.GET.get("fund")):
        found = offered_series(user, INVESTABLE).find(f"#{wanted}")
        if not found:
            raise Http404
        holdings = [Holding(fund=found[0])]
    return _edit(request, portfolio, holdings)


@require_safe
def portfolio_weights(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    portfolio = find_portfolio(user, pk, kind=Portfolio.Kind.ALLOCATION)
    context = frame_of(user, portfolio) | {"holdings": portfolio.holdings.select_related("fund")}
    return render(request, "portfolios/portfolio_weights.html", context)


def portfolio_edit(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.EDITOR)
    if portfolio.has_money:
        return _edit_settings(request, portfolio)
    return _edit(request, portfolio, list(portfolio.holdings.select_related("fund")))


def _edit(request: HttpRequest, portfolio: Portfolio, holdings: list[Holding]) -> HttpResponse:
    user = signed_in(request)
    data = request.POST if request.method == "POST" else None
    editor = PortfolioEditor(user, portfolio, data, holdings)
    if data is not None and editor.submit(data):
        messages.success(request, f"Saved {portfolio.name}.")
        return redirect(portfolio)
    context = {
        "editor": editor,
        "form": editor.form,
        "portfolio": portfolio,
        "has_funds": nameable_series(user, portfolio).investable().exists(),
    }
    return render(request, "portfolios/portfolio_form.html", context)


def _edit_settings(request: HttpRequest, portfolio: Portfolio) -> HttpResponse:
    new = not portfolio.pk
    data = request.POST if request.method == "POST" else None
    form_class = GroupForm if portfolio.is_group else LedgerForm
    form = form_class(data, instance=portfolio, user=signed_in(request), within=portfolio)
    if form.is_valid():
        with refusals_on(form):
            save_portfolio(portfolio, members=form.cleaned_data.get("members"))
            messages.success(request, f"{'Created' if new else 'Saved'} {portfolio.name}.")
            empty = new and portfolio.is_ledger
            return redirect("transactions", portfolio.pk) if empty else redirect(portfolio)
    return render(request, "portfolios/portfolio_form.html", {"form": form, "portfolio": portfolio})


def portfolio_delete(request: HttpRequest, pk: int) -> HttpResponse:
    portfolio = find_portfolio(signed_in(request), pk, Access.OWNER)
    if request.method == "POST":
        delete_portfolio(portfolio)
        messages.success(request, f"Deleted {portfolio.name}.")
        return redirect("dashboard")
    return render(request, "portfolios/portfolio_delete.html", {"portfolio": portfolio})
