"""Portfolios, with their weights, their members or the way to their transactions."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse

from portfolios.access import (
    administered_portfolios,
    administered_users,
    administers_users,
    signed_in,
    visible_portfolios,
)
from portfolios.admin.base import OpenToStaff, StaffAdmin
from portfolios.admin.references import SearchSelect, as_id, offer_series
from portfolios.admin.row_form import iso_date_field
from portfolios.admin.transactions import transaction_links
from portfolios.admin.weights import WeightForm, WeightFormSet
from portfolios.domain.display import counted, listed
from portfolios.forms.portfolios import BOOK_FIELDS, KeepsBooks, MembersField, SetsReview
from portfolios.forms.refusals import refusals_on
from portfolios.models import Holding, Portfolio, User
from portfolios.services.portfolios import (
    check_holdings,
    check_members,
    delete_portfolio,
    save_portfolio,
)
from portfolios.services.reviews import REVIEW_FIELDS

FIELDS_BY_KIND = {
    Portfolio.Kind.ALLOCATION: ("rebalance",),
    Portfolio.Kind.LEDGER: (*BOOK_FIELDS, "ledger"),
    Portfolio.Kind.GROUP: ("members", *BOOK_FIELDS),
}


class HoldingForm(WeightForm):
    since = iso_date_field(required=False, label="Since (empty: from the beginning)")


class HoldingFormSet(WeightFormSet):
    def check(self, lines: list[Any]) -> None:
        if lines and self.instance.has_money:
            kind = self.instance.kind
            raise ValidationError(f"A {kind} has transactions, not weights. Leave these empty.")
        check_holdings(lines, self.instance.owner_id)


class HoldingInline(OpenToStaff, admin.TabularInline):
    model = Holding
    form = HoldingForm
    formset = HoldingFormSet
    fields = ("fund", "weight", "since")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Holding]:
        return Holding.objects.select_related("fund")


class PortfolioForm(SetsReview, KeepsBooks):
    user: User
    members = MembersField(required=False, help_text="For a group: its owner's ledgers.")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            self.fields["kind"].required = False  # it has a default
            asked = as_id(self.data.get("owner") or self.initial.get("owner"))
            owner = administered_users(self.user).filter(pk=asked or 0).first() or self.user
            self.instance.owner = owner
            self.initial.update(owner=owner.pk, currency=owner.currency)
        offer_series(self, self.instance.owner_id)
        if isinstance(members := self.fields["members"], MembersField):
            members.offer(self.instance.owner_id)
        if self.instance.pk and not self.instance.is_group:
            del self.fields["members"]

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and (members := self.cleaned_data.get("members")):
            with refusals_on(self):
                check_members(self.instance, members)


@admin.register(Portfolio)
class PortfolioAdmin(StaffAdmin):
    form = PortfolioForm
    inlines = [HoldingInline]
    change_form_template = "admin/betaline/change_form.html"
    fields = ("owner", "name", "kind", "currency", "benchmark", "risk_free")
    list_display = ("name", "owner", "kind", "funds", "currency", "benchmark")
    list_filter = ("kind", "currency", "rebalance", "review_interval")
    search_fields = ("name", "owner__username")
    search_help_text = "By name or owner."
    view_on_site = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Portfolio]:
        reached = administered_portfolios(signed_in(request)).select_related("owner", "benchmark")
        reached = reached.annotate(fund_count=Count("holdings__fund", distinct=True))
        return reached.order_by("name", "id")

    @admin.display(ordering="fund_count")
    def funds(self, portfolio: Any) -> int | None:
        return None if portfolio.has_money else portfolio.fund_count

    @admin.display(description="transactions")
    def ledger(self, portfolio: Portfolio) -> str:
        return transaction_links(portfolio)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return (*self.fields, "rebalance", *BOOK_FIELDS, "members", *REVIEW_FIELDS)
        return (*self.fields, *FIELDS_BY_KIND[obj.kind], *REVIEW_FIELDS)

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        return [] if obj and obj.has_money else self.inlines

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        if obj:
            return ("owner", "kind", "ledger")
        return () if administers_users(signed_in(request)) else ("owner",)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "owner":
            return db_field.formfield(widget=SearchSelect(db_field, self.admin_site))
        return super().formfield_for_dbfield(db_field, request, **options)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **options: Any
    ) -> HttpResponse:
        portfolio = context["original"]
        if portfolio and visible_portfolios(signed_in(request)).filter(pk=portfolio.pk).exists():
            context["site_page"] = portfolio.get_absolute_url()
        return super().render_change_form(request, context, *args, **options)

    def save_model(self, request: HttpRequest, obj: Portfolio, form: Any, change: bool) -> None:
        save_portfolio(obj, members=form.cleaned_data.get("members"))

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        formset.save(commit=False)  # stores nothing, but works out the entry for the history
        save_portfolio(form.instance, formset.lines())

    def describe_deletion(self, obj: Portfolio) -> str:
        if obj.is_group:
            return f"{obj.name}, a group of {obj.owner}. Its ledgers stay."
        groups = listed([group.name for group in obj.groups.all()])
        leaves = f" The figures of {groups}, which it is in, will change." if groups else ""
        rows = f", with {counted(obj.transactions.count(), 'transaction')}" if obj.is_ledger else ""
        return f"{obj.name}, a portfolio of {obj.owner}{rows}. Its funds stay.{leaves}"

    def delete_model(self, request: HttpRequest, obj: Portfolio) -> None:
        delete_portfolio(obj)
