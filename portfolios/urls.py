from django.urls import include, path

from portfolios.views import (
    accounts,
    blends,
    market_data,
    portfolios,
    preferences,
    search,
    series,
    series_data,
    transactions,
)

urlpatterns = [
    path("", include("portfolios.views.imports")),
    path("", include("portfolios.views.assets")),
    path("", include("portfolios.views.feeds")),
    path("", include("portfolios.views.completion")),
    path("", include("portfolios.views.sharing")),
    path("", include("portfolios.views.account_data")),
    path("", include("portfolios.views.jobs")),
    # These two stand in for allauth's routes of the same address and name.
    path("accounts/login/", accounts.SignIn.as_view(), name="account_login"),
    path("accounts/email/", accounts.email_change, name="account_email"),
    path("settings/", preferences.preferences, name="settings"),
    path("settings/tokens/new/", preferences.token_new, name="token-new"),
    path("settings/tokens/<int:pk>/revoke/", preferences.token_revoke, name="token-revoke"),
    path("market-data/", market_data.market_data, name="market-data"),
    path("blends/new/", blends.blend_new, name="blend-new"),
    path("series/search/", search.series_search, name="series-search"),
    path("series/new/<str:role>/", series.series_new, name="series-new"),
    path("series/<int:pk>/edit/", series.series_edit, name="series-edit"),
    path("series/<int:pk>/delete/", series.series_delete, name="series-delete"),
    path("series/<int:pk>/data/", series_data.series_data, name="series-data"),
    path("series/<int:pk>/data/delete/", series_data.series_clear, name="series-clear"),
    path("portfolios/new/", portfolios.portfolio_new, name="portfolio-new"),
    path("portfolios/<int:pk>/weights/", portfolios.portfolio_weights, name="portfolio-weights"),
    path("portfolios/<int:pk>/edit/", portfolios.portfolio_edit, name="portfolio-edit"),
    path("portfolios/<int:pk>/delete/", portfolios.portfolio_delete, name="portfolio-delete"),
    path("portfolios/<int:pk>/transactions/", transactions.transactions, name="transactions"),
    path(
        "portfolios/<int:pk>/transactions/<int:transaction_id>/edit/",
        transactions.transaction_edit,
        name="transaction-edit",
    ),
    path(
        "portfolios/<int:pk>/transactions/delete/",
        transactions.transactions_delete,
        name="transactions-delete",
    ),
    path(
        "portfolios/<int:pk>/transactions/currency/",
        transactions.ledger_currency,
        name="ledger-currency",
    ),
]
