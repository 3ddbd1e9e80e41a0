"""Jobs can be seen and deleted: the site's, and those of whom this user administers."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from portfolios.access import administered_users, signed_in
from portfolios.admin.base import ViewAndDeleteAdmin
from portfolios.domain.display import DASH
from portfolios.models import Job


@admin.register(Job)
class JobAdmin(ViewAndDeleteAdmin):
    list_display = ("title", "user", "state", "attempts", "created_at", "outcome")
    fields = (*list_display[:5], "started_at", "finished_at", "outcome")
    list_filter = ("state",)
    list_select_related = ("user",)
    view_on_site = False
    empty_value_display = DASH

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        users = administered_users(signed_in(request))
        return Job.objects.filter(Q(user=None) | Q(user__in=users)).defer("arguments")
