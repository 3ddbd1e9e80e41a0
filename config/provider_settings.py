"""Where market data may come from. Only the environment says: docs/market-data.md lists it."""

from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

ADDRESSES = {
    "tiingo": "https://api.tiingo.com",
    "fred": "https://fred.stlouisfed.org",
    "french": "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp",
    "ecb": "https://data-api.ecb.europa.eu",
    "mfapi": "https://api.mfapi.in",
}
MARKET_DATA_JOBS = {
    "starter_catalog": "portfolios.services.feeds.starter_catalog.starter_catalog_job"
}


def market_data(env: environ.Env, data_dir: Path) -> dict[str, Any]:
    providers: dict[str, dict[str, Any]] = {
        code: {"address": env.str(f"BETALINE_{code.upper()}_URL", "") or address}
        for code, address in ADDRESSES.items()
    }
    providers["yahoo"] = {"cache_dir": str(data_dir / "yfinance")}
    providers["tiingo"]["key"] = env.str("BETALINE_TIINGO_KEY", "").strip()
    off = {code.strip().lower() for code in env.list("BETALINE_PROVIDERS_OFF", default=[])}
    if unknown := off - providers.keys():
        # A typing error must not leave a source on that was meant to be off.
        raise ImproperlyConfigured(
            f"BETALINE_PROVIDERS_OFF takes {', '.join(providers)}, not {', '.join(unknown)}."
        )
    return {
        "providers": {code: {**own, "enabled": code not in off} for code, own in providers.items()},
        "limits": {
            "timeout": env.float("BETALINE_PROVIDER_TIMEOUT", 15),
            "deadline": env.float("BETALINE_PROVIDER_DEADLINE", 60),
        },
        "refresh_hours": env.float("BETALINE_FEED_HOURS", 12),
        "feeds_per_user": env.int("BETALINE_FEEDS_PER_USER", 200),
        "fetches_per_hour": env.int("BETALINE_FETCHES_PER_HOUR", 120),
    }
