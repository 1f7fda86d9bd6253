"""From a request to the question that it asks, and from a document to its download."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from clearing.core.queries import closed_days, last_closed_day
from clearing.formats.documents import Document
from clearing.formats.exports import MEDIA_TYPES, export
from clearing.refusals import Refusal
from clearing.reports.definition import Question
from clearing.rules.calendar import parse_day
from portal.access.rules import Request


def ask(request: Request, *, default: date | None = None) -> Question:
    """For the `date` asked, else the default, else the last closed day."""
    if "\0" in "".join(request.GET.dict().values()):
        raise BadRequest("The address holds a character that no code has.")
    text = request.GET.get("date")
    try:
        day = parse_day(text) if text else default or last_closed_day() or timezone.localdate()
    except ValueError as error:
        raise BadRequest(str(error)) from error
    return Question(request.user.scope, day, timezone.now())


@contextmanager
def or_not_found() -> Iterator[None]:
    """Another party's object gets the same answer as one that does not exist."""
    try:
        yield
    except Refusal as refusal:
        raise Http404 from refusal


def neighbours(day: date) -> dict[str, date | None]:
    """The closed days on either side."""
    days = closed_days().values_list("date", flat=True)
    return {
        "earlier": days.filter(date__lt=day).order_by("-date").first(),
        "later": days.filter(date__gt=day).order_by("date").first(),
    }


def download(document: Document, file_format: str, *, name: str) -> HttpResponse:
    if file_format not in MEDIA_TYPES:
        raise BadRequest(f"The format must be one of {', '.join(MEDIA_TYPES)}.")
    try:
        content = export(document, file_format)
    except Refusal as refusal:
        raise BadRequest(refusal.message) from refusal
    disposition = content_disposition_header(True, f"{slugify(name)}.{file_format}") or ""
    return HttpResponse(content, content_type=MEDIA_TYPES[file_format], headers={"Content-Disposition": disposition})
