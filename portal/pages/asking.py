"""From a request to the question that it asks, and from a document to its download."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import BadRequest
from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.http import Http404, HttpResponse, QueryDict
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from clearing.core.queries import closed_days, current_business_day, last_closed_day
from clearing.formats.documents import Document
from clearing.formats.exports import MEDIA_TYPES, export
from clearing.members.queries import member_by_code
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.reports.definition import Dating, Question, Report
from clearing.rules.calendar import parse_day
from portal.access.rules import Request
from portal.language.speaking import say, say_cell
from portal.pages.forms import Day, Form

PAGE_ROWS = 50


class DayForm(Form):
    date = Day(required=False)


def ask(request: Request, *, default: date | None = None) -> Question:
    """For the `date` asked, else the default, else the last closed day."""
    return _ask(request.user.scope, request.GET, default)


def ask_of(report: Report, scope: Scope, query: QueryDict) -> Question:
    """What is not tied to a day opens at its latest, so that a file just loaded shows at once."""
    latest = report.dating in (Dating.IN_FORCE, Dating.UP_TO_DAY)
    question = _ask(scope, query, current_business_day(timezone.localdate()) if latest else None)
    if report.by_member and (code := query.get("about")):
        with or_not_found():
            return replace(question, scope=scope.about(member_by_code(scope, code)))
    return question


def _ask(scope: Scope, query: QueryDict, default: date | None) -> Question:
    day = day_in(text) if (text := query.get("date")) else default or last_closed_day() or timezone.localdate()
    return Question(scope, day, timezone.now())


def day_in(text: Any) -> date:
    try:
        return parse_day(text)
    except ValueError as error:
        raise BadRequest(str(error)) from error


def containing(text: str, keys: Sequence[str]) -> Q:
    """Each word of a search must be in one of these fields."""
    words = text.split()[:8]
    return Q(*(Q(*((f"{key}__icontains", word) for key in keys), _connector=Q.OR) for word in words))


def search_words(request: Request, *keys: str) -> Q:
    return containing(request.GET.get("q", ""), keys)


def page_of(request: Request, rows: Any) -> "Page[Any]":
    return Paginator(rows, PAGE_ROWS).get_page(request.GET.get("page"))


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
        content = export(replace(document, say=say, say_cell=say_cell), file_format)
    except Refusal as refusal:
        raise BadRequest(refusal.message) from refusal
    return as_file(content, MEDIA_TYPES[file_format], f"{slugify(name)}.{file_format}")


def as_file(content: bytes, media_type: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(True, name.replace("/", "-")) or ""
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})
