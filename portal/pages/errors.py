"""Django finds the 403, 404 and 500 pages by their templates' names. These two need a view."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    reason = str(exception) if isinstance(exception, BadRequest) else "The request could not be understood."
    return render(request, "400.html", {"reason": reason}, status=400)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    text = "The form had expired, so nothing was done. Go back, reload the page and send it again."
    return render(request, "400.html", {"reason": text}, status=403)
