"""Users, for superusers only, and API tokens."""

from collections.abc import Sequence
from typing import Any

from allauth.account.models import EmailAddress
from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from portfolios.access import administered_tokens, administered_users, administers_users, signed_in
from portfolios.admin.base import StaffAdmin, ViewAndDeleteAdmin
from portfolios.admin.references import offer_series
from portfolios.domain.display import DASH, counted
from portfolios.models import ApiToken, User
from portfolios.services.tokens import revoke_token


class UniqueEmail(forms.ModelForm):
    def clean_email(self) -> str:
        """People sign in by it, so it must name one account."""
        email = self.cleaned_data["email"].lower()
        holders = User.objects.filter(Q(email__iexact=email) | Q(emailaddress__email=email))
        if email and holders.exclude(pk=self.instance.pk).exists():
            raise ValidationError("Another user has this address.")
        return email


class NewUserForm(UniqueEmail, AdminUserCreationForm):
    pass


class UserForm(UniqueEmail, UserChangeForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offer_series(self, self.instance.pk)


@admin.register(User)
class UserAdmin(StaffAdmin, auth_admin.UserAdmin):
    form = UserForm
    add_form = NewUserForm
    ROLES = ("is_active", "is_staff", "is_superuser")
    fieldsets = (
        (None, {"fields": ("username", "email", "password")}),
        (
            "Access",
            {
                "fields": ROLES,
                "description": "Staff keep the shared catalog and the site defaults. "
                "A superuser also reaches every user's account, series and portfolios.",
            },
        ),
        ("Preferences", {"fields": ("currency", "benchmark", "risk_free")}),
        ("Activity", {"fields": ("portfolio_links", "last_login", "date_joined")}),
    )
    add_fieldsets = (
        (None, {"fields": ("username", "email", "password1", "password2", "is_staff")}),
    )
    filter_horizontal = ()
    list_display = ("username", "email", *ROLES, "last_login")
    list_filter = ROLES
    search_fields = ("username", "email")

    def admits(self, request: HttpRequest) -> bool:
        return super().admits(request) and administers_users(signed_in(request))

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return administered_users(signed_in(request))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        # Nobody can lock themselves out, so the site always keeps a superuser.
        own = self.ROLES if obj == request.user else ()
        return (*own, "portfolio_links", "last_login", "date_joined")

    @admin.display(description="portfolios")
    def portfolio_links(self, user: User) -> str:
        return format_html(
            '<a href="{0}?owner__id__exact={2}">{3}</a> · <a href="{1}?owner={2}">Add one</a>',
            reverse("admin:portfolios_portfolio_changelist"),
            reverse("admin:portfolios_portfolio_add"),
            user.pk,
            counted(user.portfolios.count(), "portfolio"),
        )

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        obj.save()
        if "email" in form.changed_data:
            # Else the old address could still sign in, and be sent a password reset.
            EmailAddress.objects.filter(user=obj).delete()
            if obj.email:
                EmailAddress.objects.create(user=obj, email=obj.email, primary=True)

    def describe_deletion(self, obj: User) -> str:
        return (
            f"{obj}, with {counted(obj.portfolios.count(), 'portfolio')}, "
            f"{obj.series.count():,} private series and {counted(obj.tokens.count(), 'API token')}"
        )

    def refuse_deletion(self, request: HttpRequest, doomed: Sequence[User]) -> list[str]:
        return ["You cannot delete your own account here."] if request.user in doomed else []


@admin.register(ApiToken)
class ApiTokenAdmin(ViewAndDeleteAdmin):
    fields = list_display = (
        "name",
        "user",
        "starts_with",
        "read_only",
        "created_at",
        "last_used_at",
        "expires_at",
    )
    list_filter = ("read_only",)
    search_fields = ("name", "user__username", "prefix")
    empty_value_display = DASH
    change_form_template = "admin/betaline/token.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[ApiToken]:
        return administered_tokens(signed_in(request)).select_related("user").defer("digest")

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        return {
            name: (
                action,
                name,
                "Revoke selected API tokens" if name == "delete_selected" else text,
            )
            for name, (action, _, text) in super().get_actions(request).items()
        }

    @admin.display
    def starts_with(self, token: ApiToken) -> str:
        return f"{token.prefix}…"

    def describe_deletion(self, obj: ApiToken) -> str:
        return f"{obj.name}, a token of {obj.user}. Whatever uses it loses access at once."

    def delete_model(self, request: HttpRequest, obj: ApiToken) -> None:
        revoke_token(obj)
