from django.urls import path

from analytics.api.dividends import DividendsView
from analytics.api.reviews import ReviewsView, ReviewView
from analytics.api.what_if import WhatIfView

urlpatterns = [
    path("portfolios/<int:pk>/what-if/", WhatIfView.as_view(), name="api-portfolio-what-if"),
    path("portfolios/<int:pk>/review/", ReviewView.as_view(), name="api-portfolio-review"),
    path("portfolios/<int:pk>/dividends/", DividendsView.as_view(), name="api-portfolio-dividends"),
    path("reviews/", ReviewsView.as_view(), name="api-reviews"),
]
