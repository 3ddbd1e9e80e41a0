from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

# The admin's own form has no limit on attempts and asks for no second factor, so nobody reaches
# it: not even staff who are signed in, and could use it to become someone else.
_to_admin = RedirectView.as_view(pattern_name="admin:index")
admin.site.login = login_not_required(secure_admin_login(_to_admin))  # type: ignore[method-assign]


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


handler404 = "config.errors.not_found"
handler429 = "config.throttling.too_many_requests"
handler500 = "config.errors.server_error"

urlpatterns = [
    path("", include("analytics.urls")),
    path("", include("portfolios.urls")),
    path("accounts/", include("allauth.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", include("analytics.api.urls")),
    path("api/v1/", include("portfolios.api.urls")),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(url_name="schema"), name="api-docs"),
    path("healthz", healthz, name="healthz"),
]
