"""The page of a fund's assets under management."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from portfolios.admin.rows import RowPages
from portfolios.forms.assets import edit_assets


class AssetsPage(RowPages):
    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.assets_view)
        return [path("<int:pk>/assets/", view, name="portfolios_fund_assets"), *super().get_urls()]

    def assets_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        fund = self._series(request, pk)
        change, context = edit_assets(request, fund)
        if change is None:
            return self.render(
                request, "assets", title=f"Assets of {fund}", editable=True, **context
            )
        if change:
            self.log_change(request, fund, str(change))
        self.message_user(request, str(change))
        return redirect(request.get_full_path())
