"""A ledger's transactions: entering, finding, editing and deleting them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from portfolios.access import Access, find_portfolio, signed_in
from portfolios.domain.display import counted
from portfolios.domain.ledger import TRANSFERS
from portfolios.forms.picker import offered_series
from portfolios.forms.stray_dates import warn_of_stray_date
from portfolios.forms.transaction_filter import TransactionFilter
from portfolios.forms.transactions import TYPES, TransactionForm
from portfolios.models import Portfolio, Series, Transaction
from portfolios.models.fields import INVESTABLE, as_id
from portfolios.models.transaction_text import (
    describe,
    exact_text,
    price_text,
    quantity_text,
    ratio_text,
    share_text,
    total_of,
    type_text,
)
from portfolios.models.transactions import FUNDS
from portfolios.services.transactions import date_doubts, delete_transactions
from portfolios.views.portfolio_frame import frame_of

PAGE_SIZE = 50
FILTERS = {"search": "Search", "type": "Type", "fund": "Fund", "start": "From", "end": "To"}


def _ledger(request: HttpRequest, pk: int, need: Access = Access.EDITOR) -> Portfolio:
    return find_portfolio(signed_in(request), pk, need, kind=Portfolio.Kind.LEDGER)


def transactions(request: HttpRequest, pk: int) -> HttpResponse:
    reads = request.method in ("GET", "HEAD")
    portfolio = _ledger(request, pk, Access.VIEWER if reads else Access.EDITOR)
    last = {
        "date": request.GET.get("entry_date") or timezone.localdate(),
        "type": request.GET.get("entry_type"),
    }
    data = request.POST if request.method == "POST" else None
    form = TransactionForm(data, portfolio, user=signed_in(request), initial=last)
    if added := form.save():
        _announce(request, "Added", added, form)
        query = request.GET.copy()
        query["entry_date"], query["entry_type"] = str(added[0].date), form.cleaned_data["type"]
        if date_doubts(portfolio, [added[0].date]):
            query["entry_date"] = ""  # or the next entry would repeat the slip
        return redirect(reverse("transactions", args=[pk], query=query))
    form.fields["date"].widget.attrs["autofocus"] = data is None and "entry_date" in request.GET
    context = frame_of(signed_in(request), portfolio) | {"form": form}
    return render(request, "portfolios/transactions.html", context | _list(request, portfolio))


def _list(request: HttpRequest, portfolio: Portfolio) -> dict[str, Any]:
    asked = QueryDict(mutable=True)
    asked.update({name: request.GET[name] for name in FILTERS if request.GET.get(name)})
    finder = TransactionFilter(asked, portfolio.transactions.all())
    _dress(finder.form, portfolio)
    found = finder.qs if finder.is_valid() else finder.qs.none()
    page = Paginator(found.select_related(*FUNDS), PAGE_SIZE).get_page(request.GET.get("page"))
    return {
        "filters": finder.form,
        "filtered_by": asked.urlencode(),
        "page": page,
        "rows": [_row(one) for one in page],
        "downloads": reverse("api-portfolio-transactions", args=[portfolio.pk]),
    }


def _dress(form: forms.Form, portfolio: Portfolio) -> None:
    """Make the API's filters a form for people."""
    funds = Series.objects.filter(Transaction.objects.behind(portfolio).funds_named())
    choices = {"type": TYPES, "fund": list(funds.values_list("pk", "name"))}
    form.auto_id = "find_%s"  # the form for entry has a type and a fund too
    for name, label in FILTERS.items():
        form.fields[name].label = label
        if name in choices:
            form.fields[name].widget = forms.Select(choices=[("", "All"), *choices[name]])


def _row(one: Transaction) -> dict[str, Any]:
    return {
        "transaction": one,
        "units": ratio_text(one.ratio) if one.ratio else exact_text(one.units),
        "type": type_text(one),
        "price": price_text(one),
        "at_cost": one.type in TRANSFERS,
        "received": quantity_text(one.to_fund, one.to_units) if one.to_fund else "",
        "share": share_text(one),
        "converted": exact_text(one.to_amount, 2),
        "fee": exact_text(one.fee or None, 2),
        "total": total_of(one),
        "description": describe(one),
    }


def _announce(
    request: HttpRequest, verb: str, stored: list[Transaction], form: TransactionForm
) -> None:
    messages.success(request, f"{verb}: {'; '.join(map(describe, stored))}.")
    for one in stored:
        edit = reverse("transaction-edit", args=[one.portfolio_id, one.pk])
        warn_of_stray_date(request, one, edit)
    for fund in form.new_funds:
        messages.info(
            request,
            f"Created the private fund {fund.name}, in {fund.currency}. "
            "Import its prices to value it between trades.",
        )


def _way_back(request: HttpRequest, pk: int) -> str:
    """The list, with the filters and the page that it was left at."""
    left = QueryDict(request.GET.get("back", "")[:2000])
    kept = {name: left[name] for name in (*FILTERS, "page") if left.get(name)}
    return reverse("transactions", args=[pk], query=kept)


def transaction_edit(request: HttpRequest, pk: int, transaction_id: int) -> HttpResponse:
    portfolio = _ledger(request, pk)
    stored = get_object_or_404(portfolio.transactions, pk=transaction_id)
    data = request.POST if request.method == "POST" else None
    form = TransactionForm(data, portfolio, stored, user=signed_in(request))
    back = _way_back(request, pk)
    if saved := form.save():
        _announce(request, "Saved", saved, form)
        return redirect(back)
    context = {"portfolio": portfolio, "stored": stored, "form": form, "back": back}
    return render(request, "portfolios/transaction_edit.html", context)


def transactions_delete(request: HttpRequest, pk: int) -> HttpResponse:
    """Asks about those that the address names as `id`, and deletes them on a POST."""
    portfolio = _ledger(request, pk)
    ids = [found for text in request.GET.getlist("id") if (found := as_id(text))]
    doomed = portfolio.transactions.filter(pk__in=ids)
    back, refusals = _way_back(request, pk), []
    if request.method == "POST":
        try:
            count = delete_transactions(portfolio, doomed)
        except ValidationError as error:
            refusals = error.messages
        else:
            messages.success(request, f"Deleted {counted(count, 'transaction')}.")
            return redirect(back)
    context = {
        "portfolio": portfolio,
        "lines": [describe(one) for one in doomed.select_related(*FUNDS)],
        "refusals": refusals,
        "back": back,
    }
    status = 409 if refusals else 200
    return render(request, "portfolios/transactions_delete.html", context, status=status)


@require_safe
def ledger_currency(request: HttpRequest, pk: int) -> JsonResponse:
    """For forms.js: the currency of an entry that names only this `fund`, and how it is quoted."""
    portfolio = _ledger(request, pk)
    lookup = offered_series(signed_in(request), INVESTABLE, portfolio)
    found = lookup.find(request.GET.get("fund", ""))
    fund = found[0] if len(found) == 1 else None
    return JsonResponse(
        {"currency": (fund or portfolio).currency, "per_100": bool(fund and fund.per_100)}
    )
