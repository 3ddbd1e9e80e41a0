from importlib import import_module

from django.apps import AppConfig, apps
from django.db.backends.signals import connection_created

from portfolios.runtime.database import guard_connection


class PortfoliosConfig(AppConfig):
    name = "portfolios"
    verbose_name = "Data"

    def ready(self) -> None:
        connection_created.connect(guard_connection)
        # The site is made when the first page registers, so it must be named before that.
        admin_app = apps.get_app_config("admin")
        admin_app.default_site = "portfolios.admin.site.BetalineAdminSite"  # type: ignore[attr-defined]
        for pages in ("series", "portfolios", "transactions", "defaults", "accounts", "jobs"):
            import_module(f"portfolios.admin.{pages}")
