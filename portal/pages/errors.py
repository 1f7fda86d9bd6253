"""Django finds the 403 and 500 pages by their templates' names. These need a view."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from clearing.refusals import Refusal
from portal.api.errors import error_body


def _answer(request: HttpRequest, status: int, name: str, reason: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(error_body(Refusal(name, reason)), status=status)
    return render(request, "404.html" if status == 404 else "400.html", {"reason": reason}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    reason = str(exception) if isinstance(exception, BadRequest) else "The request could not be understood."
    return _answer(request, 400, "bad_request", reason)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _answer(request, 404, "not_found", "There is nothing at this address.")


def too_large(request: HttpRequest, megabytes: int) -> HttpResponse:
    return _answer(request, 413, "file_too_large", f"That is over {megabytes} MB in all, so nothing was read.")


def too_often(request: HttpRequest, seconds: int) -> HttpResponse:
    response = _answer(request, 429, "throttled", "Too many files were sent, so nothing was read. Wait a minute.")
    response.headers["Retry-After"] = seconds
    return response


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    text = "The form had expired, so nothing was done. Go back, reload the page and send it again."
    return render(request, "400.html", {"reason": text}, status=403)
