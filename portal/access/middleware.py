from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from portal.access.rules import PUBLIC, Request, allowed

Handler = Callable[[HttpRequest], HttpResponse]

_POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: Request, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if PUBLIC in allowed(view):
            return None
        if not request.user.is_authenticated:
            redirect = redirect_to_login(request.get_full_path())
            # htmx would otherwise put the sign-in page inside a table.
            return HttpResponseClientRedirect(redirect.url) if request.htmx else redirect
        if request.user.role not in allowed(view):
            raise PermissionDenied
        return None


def protective_headers(get_response: Handler) -> Handler:
    """Pages run only the portal's own scripts, and no cache keeps a member's figures."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers["Content-Security-Policy"] = _POLICY
        add_never_cache_headers(response)
        return response

    return respond
