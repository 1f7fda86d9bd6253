"""Settings, from the environment. `docs/operating.md` lists the variables."""

import os
from ipaddress import ip_network
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url

from clearing.rules.identifiers import identifier_fault
from portal.embedded.server import Server
from portal.home import find_home, private_folder, secret, whole_number

_PACKAGE = Path(__file__).parent
# A wheel carries templates and static files inside the package; a checkout, beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent


LONJA_HOME = find_home()
SECRET_KEY = os.environ.get("LONJA_SECRET_KEY") or secret(LONJA_HOME, "secret-key")
if len(SECRET_KEY) < 50:
    raise SystemExit("LONJA_SECRET_KEY must have 50 characters or more.")
DEBUG = False

HOUSE_NAME = os.environ.get("LONJA_NAME") or "Lonja"
HOUSE_BIC = os.environ.get("LONJA_BIC", "").strip().upper()
if HOUSE_BIC and (_fault := identifier_fault("BIC", HOUSE_BIC)):
    raise SystemExit(f"LONJA_BIC: {_fault}.")
OUTGOING = LONJA_HOME / "outgoing"

PUBLIC_URL = os.environ.get("LONJA_URL", "").rstrip("/")
_PUBLIC = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [_PUBLIC.hostname])]
if _PUBLIC.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    CSRF_TRUSTED_ORIGINS = [f"https://{_PUBLIC.netloc}"]
    SECURE_HSTS_SECONDS = 31_536_000
    SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = [r"^(health|ready)/$"]
    ALLAUTH_TRUSTED_PROXY_COUNT = 1
    ACCOUNT_DEFAULT_HTTP_PROTOCOL = "https"

INSTALLED_APPS = [
    "portal",
    "portal.access",
    "clearing.core",
    "clearing.members",
    "clearing.approvals",
    "clearing.contracts",
    "clearing.market",
    "clearing.ledger",
    "clearing.trades",
    "clearing.collateral",
    "clearing.risk",
    "clearing.settlement",
    "clearing.lifecycle",
    "clearing.corporate_actions",
    "clearing.equity",
    "clearing.default_fund",
    "clearing.calibration",
    "clearing.treasury",
    "clearing.intraday",
    "clearing.onboarding",
    "clearing.porting",
    "clearing.defaults",
    "clearing.reports",
    "clearing.closing",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "django_htmx",
    "pgtrigger",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.running.logs.log_requests",
    "portal.language.choosing.speak",
    "portal.access.middleware.protective_headers",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.access.limits.limit_uploads",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "portal.access.middleware.AccessMiddleware",
]

ROOT_URLCONF = "portal.urls"
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
_LOADERS = "portal.language.templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "loaders": [(f"{_LOADERS}.Cached", [f"{_LOADERS}.Own", f"{_LOADERS}.OfLibraries"])],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.navigation.navigation",
            ],
            "builtins": [
                *(f"portal.templatetags.{name}" for name in ("actions", "figures", "layout")),
                *("portal.language.speaking", "django.templatetags.i18n", "django.templatetags.l10n"),
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

_DATABASE_URL = os.environ.get("DATABASE_URL", "")
if _DATABASE_URL and not _DATABASE_URL.startswith(("postgres://", "postgresql://")):
    raise SystemExit("DATABASE_URL must start with postgresql://. Lonja runs on PostgreSQL only.")
EMBEDDED_DATABASE = not _DATABASE_URL
_DATABASE: Any = Server(LONJA_HOME).settings() if EMBEDDED_DATABASE else dj_database_url.parse(_DATABASE_URL)
DATABASES = {"default": {**_DATABASE, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}
SHARD_ACCOUNTS = whole_number("LONJA_SHARD_ACCOUNTS", 2500)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# In the database, so that sign-in attempts are counted across processes and machines.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "access_cache",
        "OPTIONS": {"MAX_ENTRIES": 50_000},  # Beyond it, counts that still hold are dropped.
    }
}

EMBEDDED_QUEUE = not os.environ.get("CELERY_BROKER_URL")
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or "filesystem://localhost/"
if EMBEDDED_QUEUE:
    os.environ.pop("CELERY_BROKER_URL", None)  # Celery would prefer even an empty one.
    _QUEUE = str(private_folder(LONJA_HOME / "queue"))
    CELERY_BROKER_TRANSPORT = "portal.embedded.queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), _QUEUE),
        "polling_interval": 0.1,
    }
    CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
    # A polling worker that has filled its prefetch sleeps for two seconds.
    CELERY_WORKER_PREFETCH_MULTIPLIER = 0
elif CELERY_BROKER_URL.startswith(("redis", "sentinel")):
    # Kombu would put a waiting message back into a Redis that has just gone, and end the worker. The sweep resends it.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"ack_emulation": False}
CELERY_IMPORTS = ["clearing.closing.tasks", "portal.tasks"]
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# An interval rather than a time of day: the task reads the clock, so a clock change cannot make it misfire.
CELERY_BEAT_SCHEDULE = {
    " ".join([task, *args]): {"task": task, "args": args, "schedule": seconds, "options": {"expires": 3 * seconds}}
    for task, args, seconds in (
        ("closing.sweep", [], 10),
        ("closing.watch", [], 30),
        ("outbox.deliver", ["bank"], 5),
        ("outbox.deliver", ["depository"], 5),
        ("outbox.deliver", ["mail"], 5),
        ("risk.watch", [], 30),
        ("treasury.follow_up", [], 30),
        ("porting.advance", [], 10),
        ("outbox.deliver", ["webhook"], 5),
        ("notices.send", [], 5),
    )
}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"

AUTH_USER_MODEL = "access.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_LOGOUT_REDIRECT_URL = LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "portal.access.adapters.AccountAdapter"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
PASSWORD_RESET_TIMEOUT = 2 * 60 * 60
SESSION_COOKIE_AGE = 60 * whole_number("LONJA_SESSION_MINUTES", 12 * 60)
SESSION_IDLE_SECONDS = 60 * whole_number("LONJA_IDLE_MINUTES", 30)

MFA_ADAPTER = "portal.access.adapters.MFAAdapter"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_WEBAUTHN_USER_VERIFICATION = "required"  # A passkey by itself must be two factors, not just a device.
MFA_TOTP_ISSUER = HOUSE_NAME
MFA_TOTP_TOLERANCE = 1

_OIDC = urlsplit(os.environ.get("LONJA_OIDC_URL", ""))
OIDC_ORIGIN = f"{_OIDC.scheme}://{_OIDC.netloc}" if _OIDC.netloc else ""
if OIDC_ORIGIN:
    INSTALLED_APPS.append("allauth.socialaccount.providers.openid_connect")
    _PROVIDER = {
        "provider_id": "sso",
        "name": os.environ.get("LONJA_OIDC_NAME") or "single sign-on",
        "client_id": os.environ.get("LONJA_OIDC_CLIENT_ID", ""),
        "secret": os.environ.get("LONJA_OIDC_SECRET", ""),
        "settings": {"server_url": _OIDC.geturl().rstrip("/"), "oauth_pkce_enabled": True},
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_PROVIDER]}}
# The provider vouches for an address that the house has already invited. It creates no user.
SOCIALACCOUNT_EMAIL_AUTHENTICATION = True
CSRF_FAILURE_VIEW = "portal.pages.errors.expired_form"

EMAIL_BACKEND = "portal.access.adapters.OutboxBackend"
DEFAULT_FROM_EMAIL = os.environ.get("LONJA_MAIL_FROM") or f"lonja@{_PUBLIC.hostname or 'localhost'}"
_SMTP = urlsplit(os.environ.get("LONJA_SMTP_URL", ""))
_SMTP_PORTS = {"": 0, "smtp": 25, "smtp+tls": 587, "smtps": 465}
if _SMTP.scheme not in _SMTP_PORTS or (_SMTP.geturl() and not _SMTP.hostname):
    raise SystemExit("LONJA_SMTP_URL must start with smtp://, smtp+tls:// or smtps://.")
EMAIL_HOST, EMAIL_PORT = _SMTP.hostname or "", _SMTP.port or _SMTP_PORTS[_SMTP.scheme]
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_SMTP.username or ""), unquote(_SMTP.password or "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _SMTP.scheme == "smtp+tls", _SMTP.scheme == "smtps"
EMAIL_TIMEOUT = 10

try:
    WEBHOOK_NETWORKS = list(map(ip_network, os.environ.get("LONJA_WEBHOOK_NETWORKS", "").replace(",", " ").split()))
except ValueError as _error:
    raise SystemExit(f"LONJA_WEBHOOK_NETWORKS: {_error}.") from None

API_CALLS_A_MINUTE = whole_number("LONJA_API_CALLS", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.api.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["portal.api.authentication.HasToken"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["portal.api.parsing.ExactJSON", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_THROTTLE_CLASSES": ["portal.api.authentication.PerToken"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "portal.api.parsing.AlwaysJSON",
    "EXCEPTION_HANDLER": "portal.api.errors.named_error",
    "URL_FORMAT_OVERRIDE": None,
}

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("es", "Español")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 60 * 60
TIME_ZONE = "Europe/Madrid"
USE_TZ = True

_LOG_LEVEL = (os.environ.get("LONJA_LOG_LEVEL") or "warning").upper()
if _LOG_LEVEL not in ("INFO", "WARNING", "ERROR"):
    raise SystemExit("LONJA_LOG_LEVEL must be info, warning or error.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.running.logs.JSONFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": _LOG_LEVEL},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
