"""Every setting comes from the environment or from `.env`. docs/settings.md lists them."""

import hashlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import django_stubs_ext
import environ

from config.extras import require_extra
from config.provider_settings import MARKET_DATA_JOBS, market_data
from config.secret import stored_secret_key

django_stubs_ext.monkeypatch()

PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (PACKAGE / "templates").is_dir()

env = environ.Env()
_env_file = (PACKAGE.parent if IN_CHECKOUT else Path.cwd()) / ".env"
if _env_file.is_file():
    env.read_env(_env_file)

_default_data_dir = PACKAGE.parent / "data" if IN_CHECKOUT else Path.home() / ".betaline"
DATA_DIR = Path(env.str("BETALINE_DATA_DIR", str(_default_data_dir))).expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

SECRET_KEY = env.str("BETALINE_SECRET_KEY", "") or stored_secret_key(DATA_DIR)
DEBUG = env.bool("BETALINE_DEBUG", False)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("BETALINE_ALLOWED_HOSTS", default=[])]

SITE_URL = env.str("BETALINE_SITE_URL", "").rstrip("/")
if SITE_URL and not SITE_URL.startswith(("http://", "https://")):
    raise SystemExit("BETALINE_SITE_URL must be an address, such as https://betaline.example.com")

_https = env.bool("BETALINE_HTTPS", False)
if _https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = env.int("BETALINE_HSTS_SECONDS", 365 * 24 * 3600)
    # HSTS for subdomains, and its preload list, would bind the operator's other sites too.
    SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
# Without this, everyone behind a proxy would share one limit on signing in.
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("BETALINE_PROXIES", int(_https))

INSTALLED_APPS = [
    "config",
    "portfolios",
    "analytics",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "config.errors.SlashMiddleware",
    "config.throttling.ThrottleMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly writes its own styles
        "img-src": ["'self'", "data:"],  # the QR code, and the API browser's icons
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [(PACKAGE.parent if IN_CHECKOUT else PACKAGE) / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

_database: dict[str, Any] = (
    env.db_url("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "betaline.sqlite3"}
)
if _database.setdefault("ENGINE", "").endswith("sqlite3"):
    _database["OPTIONS"] = {
        # Without IMMEDIATE, a transaction that reads and then writes fails instead of waiting.
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL",
    }
elif not _database["ENGINE"].endswith("postgresql"):
    raise SystemExit("DATABASE_URL must name PostgreSQL, such as postgres://user@host/betaline")
else:
    require_extra("postgres", "DATABASE_URL")
    _database["OPTIONS"] = {"connect_timeout": 5, **_database.get("OPTIONS", {})}
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_in_memory = "django.core.cache.backends.locmem.LocMemCache"
CACHES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": _in_memory, "OPTIONS": {"MAX_ENTRIES": 10_000}},
    # Apart from the default cache, so that reports cannot push out the sign-in limits.
    "reports": {
        "BACKEND": _in_memory,
        "LOCATION": "reports",
        "TIMEOUT": 7 * 24 * 3600,
        "OPTIONS": {"MAX_ENTRIES": 1000},
    },
}
REDIS_URL = env.str("REDIS_URL", "")
# The same for all processes of a site, and different for another site on the same Redis.
_site = hashlib.sha256(f"{SECRET_KEY} {_database['NAME']}".encode()).hexdigest()[:12]
REDIS_PREFIX = env.str("BETALINE_REDIS_PREFIX", "") or f"betaline-{_site}"
REDIS_TIMEOUTS = {"socket_connect_timeout": 0.5, "socket_timeout": 0.5}
if REDIS_URL:
    require_extra("redis", "REDIS_URL")
    if not REDIS_URL.startswith(("redis://", "rediss://", "unix://")):
        raise SystemExit("REDIS_URL must be an address, such as redis://127.0.0.1:6379/0")
    for _name, _cache in CACHES.items():
        _cache |= {
            "BACKEND": "config.redis_cache.FallbackCache",
            "LOCATION": REDIS_URL,
            "KEY_PREFIX": f"{REDIS_PREFIX}:{_name}",
            "REDIS_OPTIONS": REDIS_TIMEOUTS,
        }
ARRAY_MEMORY = env.int("BETALINE_ARRAY_MEMORY_MB", 200) * 2**20
STORED_HISTORY_LIMIT = env.int("BETALINE_STORED_HISTORIES", 2000)

JOBS = {
    "refresh": "config.jobs.refresh",
    "fetch": "config.jobs.fetch",
    "warm": "config.jobs.warm",
    "review_email": "config.jobs.review_email",
    "import_previewed": "portfolios.jobs.imports.import_previewed",
    "import_files": "portfolios.jobs.imports.import_files",
    "import_requested": "portfolios.jobs.imports.import_requested",
}
JOB_ANNOUNCER = "config.celery.send" if REDIS_URL else "config.runner.wake"
JOB_CONCURRENCY = 2
JOB_SWEEP_SECONDS = env.float("BETALINE_JOB_SWEEP_SECONDS", 10)

MARKET_DATA, JOBS = market_data(env, DATA_DIR), JOBS | MARKET_DATA_JOBS

AUTH_USER_MODEL = "portfolios.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "dashboard"
SIGNUP_OPEN = env.bool("BETALINE_SIGNUP", True)
ACCOUNT_ADAPTER = "portfolios.services.accounts.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Betaline] "
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True  # no address is ever verified
MFA_TOTP_ISSUER = "Betaline"
MFA_TOTP_TOLERANCE = 1  # a code that changed while it was being typed

LOCKOUT_SECONDS = 300
ACCOUNT_RATE_LIMITS = {
    "login": "30/m/ip",
    "login_failed": f"10/m/ip,5/{LOCKOUT_SECONDS}s/key",
    "signup": "20/m/ip",
    "reset_password": "20/m/ip,5/m/key",
}
# In a minute. The first two are for each user, the others for each address.
RATE_LIMITS = {
    "requests": env.int("BETALINE_API_PER_MINUTE", 60_000),
    "uploads": env.int("BETALINE_UPLOADS_PER_MINUTE", 3_000),
    "bad_tokens": 1_000,
    "bad_links": 100,
    "calculations": 30,
}

globals().update(env.email_url("BETALINE_EMAIL_URL", default="consolemail://"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("BETALINE_EMAIL_FROM", "betaline@localhost")

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = env.str("BETALINE_TIME_ZONE", "UTC")

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATIC_ROOT.mkdir(exist_ok=True)
_plotly = find_spec("plotly")  # found without importing it: only its JavaScript is used
assert _plotly and _plotly.origin
STATICFILES_DIRS = [("plotly", Path(_plotly.origin).parent / "package_data")]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedStaticFilesStorage"},
}
# `start` collects and compresses the files. Any other server reads them where they are.
WHITENOISE_USE_FINDERS = not env.bool("BETALINE_STATIC_COLLECTED", False)

DATA_UPLOAD_MAX_MEMORY_SIZE = 50 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portfolios.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["portfolios.api.authentication.TokenScope"],
    "DEFAULT_THROTTLE_CLASSES": ["portfolios.api.throttles.UserThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "portfolios.api.parsers.JsonParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    # An error may quote a lone surrogate that it was sent, which UTF-8 cannot encode.
    "UNICODE_JSON": False,
    "LIST_SERIALIZER_ERRORS_AS_DICT": True,
    "DEFAULT_PAGINATION_CLASS": "portfolios.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "portfolios.api.schema.Schema",
    "EXCEPTION_HANDLER": "portfolios.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Betaline API",
    "DESCRIPTION": "Returns, rates and weights are fractions: 0.05 is 5%.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline: `kind` and `code` name different sets in different places.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
    # Deep links are links inside buttons, which screen readers cannot use.
    "SWAGGER_UI_SETTINGS": {"deepLinking": False},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "stream": "ext://sys.stdout",
            "formatter": "plain",
        }
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "portfolios.services.jobs": {"level": "INFO"}},
}
