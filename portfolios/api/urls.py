from django.urls import include, path
from rest_framework.routers import SimpleRouter

from portfolios.api import observations, series
from portfolios.api.me import MeView
from portfolios.api.portfolios import PortfolioViewSet
from portfolios.api.root import RootView
from portfolios.api.transactions import TransactionsView, TransactionView

SERIES: dict[str, type[series.SeriesViewSet]] = {
    "fund": series.FundViewSet,
    "benchmark": series.BenchmarkViewSet,
    "rate": series.RateViewSet,
    "factor": series.FactorViewSet,
    "exchange-rate": series.ExchangeRateViewSet,
}
OBSERVATIONS = (observations.ReturnsView, observations.PricesView, observations.YieldsView)

router = SimpleRouter(use_regex_path=False)
router.register("portfolios", PortfolioViewSet, "api-portfolio")
for noun, viewset in SERIES.items():
    router.register(f"{noun}s", viewset, f"api-{noun}")

urlpatterns = [
    path("", RootView.as_view(), name="api-root"),
    path("me/", MeView.as_view(), name="api-me"),
    path("", include("portfolios.api.imports")),
    path("", include("portfolios.api.assets")),
    path("", include("portfolios.api.feeds")),
    path("", include("portfolios.api.sharing")),
    path("", include("portfolios.api.account_data")),
    path("", include("portfolios.api.jobs")),
    *router.urls,
    path(
        "portfolios/<int:pk>/transactions/",
        TransactionsView.as_view(),
        name="api-portfolio-transactions",
    ),
    path(
        "portfolios/<int:pk>/transactions/<int:transaction_id>/",
        TransactionView.as_view(),
        name="api-portfolio-transaction",
    ),
    *(
        path(
            f"{noun}s/<int:pk>/{view.kind}s/",
            view.as_view(model=viewset.model),
            name=f"api-{noun}-{view.kind}s",
        )
        for noun, viewset in SERIES.items()
        for view in OBSERVATIONS
        if view.kind in viewset.model().kinds
    ),
]
