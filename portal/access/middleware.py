import time
from collections.abc import Callable
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from clearing.sample.queries import is_sample_house
from portal.access.models import User
from portal.access.rules import PROBE, PUBLIC, TOKEN, Request, allowed
from portal.language.choosing import remember

Handler = Callable[[HttpRequest], HttpResponse]

SECOND_FACTORS = (Authenticator.Type.TOTP, Authenticator.Type.WEBAUTHN)
_WITHOUT_SECOND_FACTOR = ("mfa_index", "mfa_activate_totp", "mfa_add_webauthn", "account_reauthenticate")


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: Request, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if "\0" in request.path + "".join(value for _, values in request.GET.lists() for value in values):
            raise BadRequest("The address holds a character that no code has.")
        if allowed(view) & {PROBE, TOKEN}:
            return None
        if request.user.is_authenticated and _has_timed_out(request):
            auth.logout(request)
            messages.info(request, "Your session has ended. Sign in again.")
        if PUBLIC in allowed(view):
            return None
        if not request.user.is_authenticated:
            return _leave(request, redirect_to_login(request.get_full_path()))
        if request.user.role not in allowed(view, changing=request.method not in ("GET", "HEAD")):
            raise PermissionDenied
        remember(request)
        route = request.resolver_match.url_name if request.resolver_match else ""
        if route not in _WITHOUT_SECOND_FACTOR and lacks_second_factor(request.user):
            return _leave(request, redirect("mfa_index"))
        return None


def lacks_second_factor(user: User) -> bool:
    return not Authenticator.objects.filter(user=user, type__in=SECOND_FACTORS).exists() and not is_sample_house()


def _has_timed_out(request: Request) -> bool:
    session, now = request.session, time.time()
    since, seen = session.setdefault("signed_in_at", now), session.setdefault("seen_at", now)
    if now - seen > settings.SESSION_IDLE_SECONDS or now - since > settings.SESSION_COOKIE_AGE:
        return True
    if now - seen > 30:  # Not every click needs a write.
        session["seen_at"] = now
    return False


def _leave(request: Request, response: HttpResponseRedirect | Any) -> HttpResponse:
    """htmx would otherwise put the other page inside a table."""
    return HttpResponseClientRedirect(response.url) if request.htmx else response


def protective_headers(get_response: Handler) -> Handler:
    """Pages run only the portal's own scripts, and no cache keeps a member's figures."""
    # Browsers hold a form's redirects to `form-action` too, and single sign-on is one.
    policy = (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'; object-src 'none'; "
        f"form-action 'self' {settings.OIDC_ORIGIN}"
    ).strip()

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers["Content-Security-Policy"] = policy
        add_never_cache_headers(response)
        return response

    return respond
