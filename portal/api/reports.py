"""Every named report, a page of rows at a time."""

from typing import Any

from django.core import signing
from django.core.exceptions import BadRequest
from django.db.models import Q
from rest_framework import exceptions
from rest_framework.decorators import api_view
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.utils.urls import replace_query_param

from clearing.formats.exports import json_record
from clearing.reports.definition import Report
from clearing.reports.queries import AREAS, REPORTS
from portal.access.rules import TOKEN, allow
from portal.api.pages import refuse_unknown, require
from portal.pages.asking import ask_of
from portal.pages.tables import narrow

MOST_ROWS = 1000


@allow(TOKEN)
@api_view()
def index(request: Any) -> Response:
    return Response(
        [
            {
                "name": each.name,
                "area": area,
                "about": each.about,
                "url": reverse("api-report", [each.name], request=request),
            }
            for area in request.auth.areas
            for each in AREAS.get(area, [])
            if each.open_to(request.auth.scope)
        ]
    )


def filters_of(report: Report) -> list[str]:
    own = [field.name for field in report.fields if field.kind == "text"]
    return [*own, *["about"] * report.by_member, *["since"] * report.has_dates]


@allow(TOKEN)
@api_view()
def report(request: Any, name: str) -> Response:
    token, report, query = request.auth, REPORTS.get(name), request.GET
    if report is None or not report.open_to(token.scope):
        raise exceptions.NotFound(f"There is no {name} report.")
    require(token, next(area for area, reports in AREAS.items() if report in reports))
    refuse_unknown(query, ("date", "q", "limit", "cursor", *filters_of(report)))
    limit = query.get("limit") or str(MOST_ROWS)
    if not (limit.isascii() and limit.isdigit() and len(limit) < 5 and 0 < int(limit) <= MOST_ROWS):
        raise BadRequest(f"The limit is from 1 to {MOST_ROWS}.")
    question, signer = ask_of(report, token.scope, query), signing.Signer(salt=f"cursor {name}")
    rows = narrow(report, report.narrowed(question, query.get("account", "")), query)
    if cursor := query.get("cursor"):
        try:
            rows = rows.filter(_after(report.ordering, signer.unsign_object(cursor)))
        except signing.BadSignature as error:
            raise BadRequest("The cursor is not one that this report gave.") from error
    found = list(rows[: int(limit) + 1])
    page, following = found[: int(limit)], None
    if len(found) > len(page):
        last = [None if (value := page[-1][key.lstrip("-")]) is None else str(value) for key in report.ordering]
        # The day goes with the cursor, so that a close between two pages does not change the answer.
        following = replace_query_param(request.build_absolute_uri(), "date", question.day)
        following = replace_query_param(following, "cursor", signer.sign_object(last))
    return Response({"next": following, "results": [json_record(list(report.fields), row) for row in page]})


def _after(ordering: list[str], last: list[str | None]) -> Q:
    """The rows that sort after one, where a null sorts as the largest value."""
    later, same = Q(pk__in=[]), Q()
    for key, value in zip(ordering, last, strict=True):
        name = key.lstrip("-")
        is_null = Q(**{f"{name}__isnull": True})
        if key != name:
            later |= same & (~is_null if value is None else Q(**{f"{name}__lt": value}))
        elif value is not None:
            later |= same & (Q(**{f"{name}__gt": value}) | is_null)
        same &= is_null if value is None else Q(**{name: value})
    return later
