from django.urls import path

from analytics.views.calculator import calculator_page
from analytics.views.dashboard import dashboard_page
from analytics.views.funds import funds_page
from analytics.views.overview import OverviewPage
from analytics.views.value import ValuePage

urlpatterns = [
    path("", dashboard_page, name="dashboard"),
    path("funds/", funds_page, name="funds"),
    path("funds/<int:pk>/", OverviewPage.as_view(noun="fund"), name="fund"),
    path("portfolios/<int:pk>/", OverviewPage.as_view(noun="portfolio"), name="portfolio"),
    path("portfolios/<int:pk>/value/", ValuePage.as_view(), name="ledger-value"),
    path("calculator/", calculator_page, name="calculator"),
]
