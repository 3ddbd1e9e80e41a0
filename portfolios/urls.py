from django.urls import include, path
from django.views.generic import RedirectView

from portfolios.views import search

home = RedirectView.as_view(url="/")

urlpatterns = [
    path("", include("portfolios.views.imports")),
    path("settings/", home, name="settings"),
    path("settings/tokens/new/", home, name="token-new"),
    path("settings/tokens/<int:pk>/revoke/", home, name="token-revoke"),
    path("market-data/", home, name="market-data"),
    path("series/search/", search.series_search, name="series-search"),
    path("series/new/<str:role>/", home, name="series-new"),
    path("series/<int:pk>/edit/", home, name="series-edit"),
    path("series/<int:pk>/delete/", home, name="series-delete"),
    path("series/<int:pk>/data/", home, name="series-data"),
    path("portfolios/new/", home, name="portfolio-new"),
    path("portfolios/<int:pk>/edit/", home, name="portfolio-edit"),
    path("portfolios/<int:pk>/delete/", home, name="portfolio-delete"),
]
