"""The one page of figures that needs no sign-in. It names no member and no account."""

from django.http import HttpResponse
from django.shortcuts import render

from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from clearing.reports.lifecycle import MARKET
from portal.access.rules import PUBLIC, Request, allow
from portal.pages.asking import ask_of, download, neighbours
from portal.pages.tables import Listing, narrow


@allow(PUBLIC)
def prices(request: Request) -> HttpResponse:
    question = ask_of(MARKET, HOUSE, request.GET)
    context: dict[str, object] = {"day": question.day, "neighbours": neighbours(question.day), "report": MARKET}
    try:
        rows = narrow(MARKET, MARKET.rows(question), request.GET)
    except Refusal as refusal:
        return render(request, "trading/market.html", {**context, "refusal": refusal})
    listing = Listing(
        MARKET, rows, MARKET.implied, request.GET.get("sort", ""), request.GET.get("page", "1"), linked=False
    )
    if (file_format := request.GET.get("format")) in ("csv", "json"):
        return download(
            MARKET.document(question, listing.sorted_rows), file_format, name=f"settlement prices {question.day}"
        )
    return render(request, "trading/market.html", {**context, "listing": listing})
