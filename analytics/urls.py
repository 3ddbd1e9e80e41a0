from django.urls import path

from analytics.views.calculator import calculator_page
from analytics.views.dashboard import dashboard_page
from analytics.views.funds import funds_page
from analytics.views.overview import OverviewPage

urlpatterns = [
    path("", dashboard_page, name="dashboard"),
    path("funds/", funds_page, name="funds"),
    path("funds/<int:pk>/", OverviewPage.as_view(noun="fund"), name="fund"),
    path("portfolios/<int:pk>/", OverviewPage.as_view(noun="portfolio"), name="portfolio"),
    path("calculator/", calculator_page, name="calculator"),
]
