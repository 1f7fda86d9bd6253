"""How much may be sent, and how often. Both are settled by the headers, before any of the body is read."""

from math import ceil
from typing import Any

from django.http import HttpRequest, HttpResponse
from rest_framework.throttling import SimpleRateThrottle

from portal.access.middleware import Handler
from portal.pages.errors import too_large, too_often

MOST_UPLOAD_MEGABYTES = 256
MOST_UPLOADS_A_MINUTE = 120


class Uploads(SimpleRateThrottle):
    def get_rate(self) -> str:
        return f"{MOST_UPLOADS_A_MINUTE}/min"

    def get_cache_key(self, request: Any, view: Any) -> str:
        return f"uploads-{request.user.pk}"


def limit_uploads(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponse:
        return _over_size(request) or _over_rate(request) or get_response(request)

    return respond


def _over_size(request: HttpRequest) -> HttpResponse | None:
    """Only someone with a credential may send a large body. The API asks for its token before it reads."""
    stated = request.headers.get("Content-Length", "")
    if not stated.isdecimal() or (length := int(stated[:20])) <= 1 << 20:
        return None
    most = MOST_UPLOAD_MEGABYTES if request.path.startswith("/api/") or request.user.is_authenticated else 1
    return too_large(request, most) if length > most << 20 else None


def _over_rate(request: Any) -> HttpResponse | None:
    """Of a person's forms that can hold a file. A token has a rate of its own."""
    if request.content_type != "multipart/form-data" or not request.user.is_authenticated:
        return None
    uploads = Uploads()
    return None if uploads.allow_request(request, None) else too_often(request, ceil(uploads.wait() or 60))
