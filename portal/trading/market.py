"""The figures that need no sign-in. They name no member and no account."""

from django.http import HttpResponse
from django.shortcuts import render

from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from clearing.reports.definition import Report
from clearing.reports.equity import FAIL_STATISTICS
from clearing.reports.lifecycle import MARKET
from portal.access.rules import PUBLIC, Request, allow
from portal.pages.asking import ask_of, download, neighbours
from portal.pages.tables import Listing, narrow


@allow(PUBLIC)
def prices(request: Request) -> HttpResponse:
    return _public(request, MARKET)


@allow(PUBLIC)
def fails(request: Request) -> HttpResponse:
    return _public(request, FAIL_STATISTICS)


def _public(request: Request, report: Report) -> HttpResponse:
    question = ask_of(report, HOUSE, request.GET)
    context: dict[str, object] = {"day": question.day, "neighbours": neighbours(question.day), "report": report}
    try:
        rows = narrow(report, report.rows(question), request.GET)
    except Refusal as refusal:
        return render(request, "trading/market.html", {**context, "refusal": refusal})
    listing = Listing(
        report, rows, report.implied, request.GET.get("sort", ""), request.GET.get("page", "1"), linked=False
    )
    if (file_format := request.GET.get("format")) in ("csv", "json"):
        return download(
            report.document(question, listing.sorted_rows), file_format, name=f"{report.title} {question.day}"
        )
    return render(request, "trading/market.html", {**context, "listing": listing})
