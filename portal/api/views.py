from typing import Any

from rest_framework import exceptions
from rest_framework.decorators import api_view
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.reverse import reverse

from clearing.formats.exports import json_record
from clearing.reports.queries import AREAS, REPORTS
from portal.access.rules import TOKEN, allow
from portal.pages.asking import ask_of
from portal.pages.tables import narrow


class Pages(PageNumberPagination):
    page_size = 1000


@allow(TOKEN)
@api_view()
def index(request: Any) -> Response:
    token = request.auth
    return Response(
        [
            {
                "name": report.name,
                "area": area,
                "about": report.about,
                "url": reverse("api-report", [report.name], request=request),
            }
            for area in token.areas
            for report in AREAS.get(area, [])
            if report.open_to(token.scope)
        ]
    )


@allow(TOKEN)
@api_view()
def report(request: Any, name: str) -> Response:
    token, report = request.auth, REPORTS.get(name)
    if report is None or not report.open_to(token.scope):
        raise exceptions.NotFound(f"There is no {name} report.")
    if not any(report in AREAS.get(area, []) for area in token.areas):
        raise exceptions.PermissionDenied(f"This token may read only: {', '.join(token.areas)}.")
    question, pages = ask_of(report, token.scope, request.GET), Pages()
    rows = pages.paginate_queryset(narrow(report, report.rows(question), request.GET), request)
    return pages.get_paginated_response([json_record(list(report.fields), row) for row in rows])
