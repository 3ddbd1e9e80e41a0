"""What all the admin's pages share."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.http import HttpRequest
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from portfolios.access import keeps_catalog, signed_in


class OpenToStaff:
    """No permissions to hand out: what someone reaches is decided by `get_queryset` alone."""

    def admits(self, request: HttpRequest) -> bool:
        return request.user.is_authenticated and keeps_catalog(signed_in(request))

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admits(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admits(request)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admits(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admits(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admits(request)


class StaffAdmin(OpenToStaff, admin.ModelAdmin):
    delete_confirmation_template = "admin/betaline/delete.html"
    delete_selected_confirmation_template = "admin/betaline/delete_selected.html"

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kw: Any
    ) -> Any:
        """The form's class, with `user` set to who fills it in."""
        form = super().get_form(request, obj, change=change, **kw)
        return type(form.__name__, (form,), {"user": signed_in(request)})

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except ValidationError as refusal:  # a service's, such as a quota, after the form passed
            messages.error(request, f"Nothing was saved. {' '.join(refusal.messages)}")
            return redirect(request.get_full_path())

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        try:
            return super().get_changelist_instance(request)
        except OverflowError:  # an id in the address that is too large for the database
            raise IncorrectLookupParameters from None

    def describe_deletion(self, obj: Any) -> str:
        return str(obj)

    def refuse_deletion(self, request: HttpRequest, doomed: Sequence[Any]) -> list[str]:
        """The reasons why these cannot be deleted, if there are any."""
        return []

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Django would load and name all that depends on them: every row of a series, and
        # the stored histories of other people's portfolios.
        doomed: list[Model] = list(objs)
        counts = {self.opts.verbose_name_plural: len(doomed)}
        lines = [self.describe_deletion(obj) for obj in doomed]
        return lines, counts, set(), self.refuse_deletion(request, doomed)

    def render(self, request: HttpRequest, template: str, **context: Any) -> TemplateResponse:
        """One of our own pages, in the admin's frame."""
        request.current_app = self.admin_site.name
        frame = {**self.admin_site.each_context(request), "opts": self.opts}
        return TemplateResponse(request, f"admin/betaline/{template}.html", frame | context)


class ViewAndDeleteAdmin(StaffAdmin):
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
