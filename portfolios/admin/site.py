from typing import Any

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import CharField, Q, QuerySet
from django.db.models.functions import Cast
from django.http import HttpRequest
from django.urls import URLPattern, URLResolver, path, reverse
from django.utils.text import slugify

from portfolios.access import administers_users, signed_in
from portfolios.admin.references import suggest_series

SECTIONS = {
    "Catalog": ("Fund", "Benchmark", "RiskFreeRate", "Factor", "ExchangeRate", "SiteDefaults"),
    "Portfolios": ("Portfolio", "Transaction", "StoredHistory"),
    "Accounts": ("User", "ApiToken"),
    "Background work": ("Job",),
}


class BetalineAdminSite(admin.AdminSite):
    site_header = site_title = "Betaline admin"
    index_title = "Keep the catalog"
    # On a laptop it would push a series' rows and gaps out of the list.
    enable_nav_sidebar = False

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        # Other apps offer pages for groups and email addresses, which are of no use here, and
        # one that would show each user's two-factor secret.
        single = isinstance(model_or_iterable, type)
        models: Any = [model_or_iterable] if single else model_or_iterable
        ours = [
            model for model in models if model._meta.app_label not in ("auth", "account", "mfa")
        ]
        super().register(ours, admin_class, **options)

    def get_urls(self) -> list[URLResolver | URLPattern]:
        # Django's "view on site" redirect would tell staff which private ids exist.
        stock = [url for url in super().get_urls() if getattr(url, "name", "") != "view_on_site"]
        return [path("suggestions/", self.admin_view(suggest_series), name="suggestions"), *stock]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """The pages by what they are for, not by the app that holds them."""
        apps = super().get_app_list(request, app_label)
        pages = {model["object_name"]: model for app in apps for model in app["models"]}
        sections = {
            title: [pages.pop(name) for name in names if name in pages]
            for title, names in SECTIONS.items()
        }
        return [
            {
                "name": title,
                "app_label": slugify(title),
                "app_url": f"{reverse('admin:index')}#{slugify(title)}",
                "models": models,
            }
            for title, models in {**sections, "Other": list(pages.values())}.items()
            if models
        ]

    def get_log_entries(self, request: HttpRequest) -> QuerySet[LogEntry]:
        """Recent actions name their objects, and a former superuser's name other people's."""
        entries = super().get_log_entries(request)
        if administers_users(signed_in(request)):
            return entries
        types = ContentType.objects.get_for_models(*self._registry, for_concrete_models=False)
        reachable = Q()
        for model, model_admin in self._registry.items():
            ids = model_admin.get_queryset(request).order_by().values(text=Cast("pk", CharField()))
            reachable |= Q(content_type=types[model], object_id__in=ids)
        return entries.filter(reachable)
