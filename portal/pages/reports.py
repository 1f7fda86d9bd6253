"""Every report at one address each: as a page, as its table alone for htmx, and as a file."""

from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from clearing.formats.documents import Field
from clearing.refusals import Refusal
from clearing.reports.definition import Dating, Question, Report
from clearing.reports.queries import AREAS, REPORTS, Area
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask_of, download, neighbours
from portal.pages.tables import Listing, exact_filters, narrow

_DATE_LABELS = {Dating.UP_TO_DAY: "Up to", Dating.IN_FORCE: "In force on", Dating.NOW: ""}


@allow(*Role)
def index(request: Request) -> HttpResponse:
    scope = request.user.scope
    groups = {area.label: [report for report in AREAS[area] if report.open_to(scope)] for area in Area}
    return render(request, "pages/reports.html", {"groups": groups})


@allow(*Role)
def report(request: Request, name: str) -> HttpResponse:
    report = REPORTS.get(name)
    if report is None or not report.open_to(request.user.scope):
        raise Http404
    question = ask_of(report, request.user.scope, request.GET)
    context = {"report": report, "day": question.day, **_controls(request, report, question)}
    try:
        rows = narrow(report, report.narrowed(question, request.GET.get("account", "")), request.GET)
    except Refusal as refusal:
        if "format" in request.GET:
            raise Http404 from refusal
        context["refusal"] = refusal
    else:
        listing = Listing(report, rows, report.implied, request.GET.get("sort", ""), request.GET.get("page", "1"))
        if "format" in request.GET:
            document = report.document(question, listing.sorted_rows)
            if context["filters"]:
                document = replace(document, subtitle=f"{document.subtitle}; only {'; '.join(context['filters'])}")
            return download(document, request.GET["format"], name=f"{name} {question.day}")
        context["listing"] = listing
    fragment = request.htmx and not request.htmx.history_restore_request
    return render(request, "pages/report_body.html" if fragment else "pages/report.html", context)


def _named(field: Field, value: str) -> str:
    return dict(field.terms.choices()).get(value, value) if field.terms else value


def _controls(request: Request, report: Report, question: Question) -> dict[str, Any]:
    query, exact = request.GET, exact_filters(report, request.GET)
    members = list(request.user.scope.members().order_by("code")) if report.by_member else []
    filters = [f"{field.label.lower()} {_named(field, value)}" for field, value in exact.items()]
    filters += [f"member {query['about']}"] if members and query.get("about") else []
    filters += [f"rows with '{query['q']}'"] if query.get("q") else []
    return {
        "date_label": _DATE_LABELS.get(report.dating, "Business day"),
        "neighbours": neighbours(question.day) if report.implied else None,
        "members": members if len(members) > 1 else [],
        "selects": [(field, field.terms.choices(), exact.get(field)) for field in report.fields if field.terms],
        "kept": [(field, value) for field, value in exact.items() if not field.terms],
        "filters": filters,
    }
