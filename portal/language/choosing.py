"""Which language a request is answered in: the one chosen in this browser, or else the browser's own."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from portal.access.rules import Request
from portal.language.speaking import ENGLISH


def speak(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """The API is always in English, since programs compare what it says."""

    def respond(request: HttpRequest) -> HttpResponse:
        language = ENGLISH if request.path.startswith("/api/") else translation.get_language_from_request(request)
        with translation.override(language):
            return get_response(request)

    return respond


def remember(request: Request) -> None:
    """So that mail follows the portal."""
    if (request.user.language or settings.LANGUAGE_CODE) != (language := str(translation.get_language())):
        request.user.language = language
        request.user.save(update_fields=["language"])
