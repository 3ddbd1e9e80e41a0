"""Every route by name, and who it is for. A new route must be added here."""

from django.urls import URLResolver, get_resolver

# For anyone.
PUBLIC = ["healthz", "schema", "api-docs", "account_login", "account_signup", "calculator"]
# For anyone, by POST alone.
PUBLIC_POSTS = ["api-calculator"]
# For whoever has the secret that they take.
LINKED = ["shared", "shared-value"]
# Steps of signing in and of changing an account. They show nothing of anyone else's.
ACCOUNT = {
    **{
        f"account_{step}": ()
        for step in (
            *("logout", "inactive", "email", "email_verification_sent", "confirm_login_code"),
            *("reauthenticate", "request_reauthentication_code", "confirm_reauthentication_code"),
            *("change_password", "set_password", "reset_password", "reset_password_done"),
            "reset_password_from_key_done",
        )
    },
    **{
        f"mfa_{step}": ()
        for step in (
            *("index", "authenticate", "reauthenticate", "activate_totp", "deactivate_totp"),
            *("view_recovery_codes", "generate_recovery_codes", "download_recovery_codes"),
        )
    },
    "account_confirm_email": ("key",),
    "account_reset_password_from_key": ("1", "key"),
}

SERIES = {
    name.replace("_", "-"): name
    for name in ("fund", "benchmark", "rate", "factor", "exchange_rate")
}
REPORTS = ["analysis", "history", "growth", "factor-analysis", "regimes", "persistence"]
REPORTS += ["benchmark-fit", "fees", "tax", "style", "outlook", "calendar"]
TABS = ["style", "factors", "regimes", "persistence", "costs", "fit", "calendar"]

# For whoever is signed in, showing what is theirs. With their arguments, if they take any.
SIGNED_IN = {
    **dict.fromkeys(["dashboard", "funds", "market-data", "series-search"], ()),
    **dict.fromkeys(["import", "import-undo", "settings", "token-new", "portfolio-new"], ()),
    **dict.fromkeys(
        ["categories", "comparison", "api-screener", "api-categories", "api-comparison"], ()
    ),
    "api-reviews": (),
    **dict.fromkeys(
        ["api-total", "api-total-value", "api-total-allocation", "total-allocation"], ()
    ),
    "choose-default": (),
    "blend-new": (),
    **dict.fromkeys(["ticker-add", "api-feed-list", "api-providers"], ()),
    **dict.fromkeys(["account-export", "account-delete", "api-me-export", "api-me-delete"], ()),
    "series-new": ("fund",),
    **dict.fromkeys(["api-root", "api-me", "api-imports", "api-imports-undo"], ()),
    **{f"api-{noun}-list": () for noun in [*SERIES, "portfolio"]},
}

# For the owner of the things that their arguments name.
PRIVATE = {
    "fund": ("fund",),
    "portfolio": ("portfolio",),
    "portfolio-factsheet": ("portfolio",),
    "import-preview": ("upload",),
    "token-revoke": ("token",),
    **{f"series-{page}": ("fund",) for page in ("edit", "delete", "data", "clear")},
    **{f"portfolio-{page}": ("portfolio",) for page in ("edit", "delete")},
    "api-portfolio-detail": ("portfolio",),
    **dict.fromkeys(["job", "api-job"], ("job",)),
    **{
        f"feed-{end}": ("fund",)
        for end in ("connect", "refresh", "pause", "disconnect", "differences")
    },
    **{f"api-feed-{end}": ("fund",) for end in ("detail", "refresh", "differences")},
    **dict.fromkeys(["ledger-prices", "api-portfolio-feeds"], ("ledger",)),
    **dict.fromkeys(["portfolio-fetch", "ledger-dividends"], ("ledger",)),
    **dict.fromkeys(["api-portfolio-fetch", "api-portfolio-dividends"], ("ledger",)),
    **dict.fromkeys(["portfolio-weights", "portfolio-sharing", "link-new"], ("portfolio",)),
    **dict.fromkeys(["api-portfolio-shares", "api-portfolio-links"], ("portfolio",)),
    **dict.fromkeys(
        ["share-change", "share-remove", "api-portfolio-share"], ("portfolio", "share")
    ),
    **dict.fromkeys(["link-revoke", "api-portfolio-link"], ("portfolio", "link")),
    **dict.fromkeys(["transactions", "transactions-delete", "ledger-currency"], ("ledger",)),
    **dict.fromkeys(["transaction-edit", "api-portfolio-transaction"], ("ledger", "transaction")),
    "api-portfolio-transactions": ("ledger",),
    **dict.fromkeys(
        ["ledger-value", "api-portfolio-performance", "api-portfolio-value"], ("ledger",)
    ),
    **dict.fromkeys(["ledger-income", "api-portfolio-income"], ("ledger",)),
    **dict.fromkeys(["portfolio-allocation", "api-portfolio-allocation"], ("portfolio",)),
    **{f"{noun}-{tab}": (noun,) for noun in ("fund", "portfolio") for tab in TABS},
    **dict.fromkeys(
        [
            "portfolio-what-if",
            "portfolio-reviewed",
            "api-portfolio-what-if",
            "api-portfolio-review",
            "api-portfolio-mends",
        ],
        ("portfolio",),
    ),
    **dict.fromkeys(["fund-assets", "api-fund-assets", "api-fund-alpha-decay"], ("fund",)),
    "api-rate-yields": ("rate",),
    **{
        f"api-{noun}-{end}": (kind,)
        for noun, kind in SERIES.items()
        for end in ("detail", "prices")
    },
    **{f"api-{noun}-returns": (noun,) for noun in SERIES if noun != "exchange-rate"},
    **{f"api-{noun}-{report}": (noun,) for noun in ("fund", "portfolio") for report in REPORTS},
}

# What a bare GET earns where the route needs more parameters or data than the walks have.
REFUSED = {"api-comparison": 400} | dict.fromkeys(
    [
        *(
            f"api-{noun}-{end}"
            for noun in ("fund", "portfolio")
            for end in ("factor-analysis", "tax")
        ),
        *("api-fund-alpha-decay", "api-portfolio-what-if"),
    ],
    422,
)

# The routes of a portfolio, which sharing it opens. A guest may read all but those named below.
OF_A_PORTFOLIO = {
    name: kinds for name, kinds in PRIVATE.items() if kinds[0] in ("portfolio", "ledger")
}
OWNER_ONLY = {
    *("ledger-prices", "api-portfolio-feeds", "portfolio-fetch", "ledger-dividends"),
    *("api-portfolio-fetch", "api-portfolio-dividends"),
    *("portfolio-delete", "portfolio-sharing", "share-change", "share-remove", "link-new"),
    *("link-revoke", *(f"api-portfolio-{end}" for end in ("shares", "share", "links", "link"))),
}
EDITOR_ONLY = {"portfolio-edit", "transaction-edit", "transactions-delete", "ledger-currency"}
GUEST_ONLY = dict.fromkeys(["portfolio-leave", "api-portfolio-leave"], ("portfolio",))

# The thing of the owner's that each admin model's pages are tried on.
ADMIN_MODELS = {
    "portfolios_fund": "fund",
    "portfolios_benchmark": "benchmark",
    "portfolios_riskfreerate": "rate",
    "portfolios_factor": "factor",
    "portfolios_exchangerate": "exchange_rate",
    "portfolios_portfolio": "portfolio",
    "portfolios_transaction": "transaction",
    "portfolios_sitedefaults": "user",
    "portfolios_user": "user",
    "portfolios_apitoken": "token",
    "portfolios_job": "job",
    "analytics_storedhistory": "history",
    "auth_user": "user",
}
ADMIN_SITE = [
    *("index", "login", "logout", "password_change", "password_change_done"),
    *("autocomplete", "jsi18n", "suggestions", "app_list", "starter_catalog"),
]


def all_routes(patterns=None, namespace=""):
    """Each route's name and the names of its arguments."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else namespace
            yield from all_routes(pattern.url_patterns, inner)
        elif pattern.name or not namespace:  # the admin's nameless routes only redirect
            yield f"{namespace}{pattern.name}", list(pattern.pattern.regex.groupindex)
