from django.urls import include, path

from analytics.views.calculator import calculator_page
from analytics.views.costs import CostsPage
from analytics.views.dashboard import dashboard_page, mark_reviewed_page
from analytics.views.dividends import dividends_page
from analytics.views.factors import FactorsPage
from analytics.views.fit import FitPage
from analytics.views.funds import categories_page, comparison_page, screener_page
from analytics.views.overview import OverviewPage
from analytics.views.persistence import PersistencePage
from analytics.views.regimes import RegimesPage
from analytics.views.style import StylePage
from analytics.views.tracking import AllocationPage, CalendarPage, IncomePage, total_allocation_page
from analytics.views.value import ValuePage
from analytics.views.what_if import WhatIfPage
from analytics.views.yardsticks import choose_default

TABS = {
    "style": StylePage,
    "factors": FactorsPage,
    "regimes": RegimesPage,
    "persistence": PersistencePage,
    "costs": CostsPage,
    "fit": FitPage,
    "calendar": CalendarPage,
}

urlpatterns = [
    path("", dashboard_page, name="dashboard"),
    path("total/allocation/", total_allocation_page, name="total-allocation"),
    path("funds/", screener_page, name="funds"),
    path("funds/categories/", categories_page, name="categories"),
    path("funds/compare/", comparison_page, name="comparison"),
    path("funds/<int:pk>/", OverviewPage.as_view(noun="fund"), name="fund"),
    path("portfolios/<int:pk>/", OverviewPage.as_view(noun="portfolio"), name="portfolio"),
    path("portfolios/<int:pk>/reviewed/", mark_reviewed_page, name="portfolio-reviewed"),
    path("portfolios/<int:pk>/value/", ValuePage.as_view(), name="ledger-value"),
    path("portfolios/<int:pk>/allocation/", AllocationPage.as_view(), name="portfolio-allocation"),
    path("portfolios/<int:pk>/income/", IncomePage.as_view(), name="ledger-income"),
    path(
        "portfolios/<int:pk>/what-if/",
        WhatIfPage.as_view(noun="portfolio"),
        name="portfolio-what-if",
    ),
    *(
        path(f"{noun}s/<int:pk>/{tab}/", page.as_view(noun=noun), name=f"{noun}-{tab}")
        for noun in ("fund", "portfolio")
        for tab, page in TABS.items()
    ),
    path("portfolios/<int:pk>/dividends/", dividends_page, name="ledger-dividends"),
    path("settings/default/", choose_default, name="choose-default"),
    path("calculator/", calculator_page, name="calculator"),
    path("shared/", include("analytics.views.links")),
]
