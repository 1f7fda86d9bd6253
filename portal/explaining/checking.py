"""Checking the house's figures: the margin file, and a member's own books against them."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.core.queries import last_closed_day
from clearing.formats.columns import Conventions
from clearing.refusals import Refusal
from clearing.reports.definition import Question
from clearing.reports.queries import Area
from clearing.reports.reconciling import reconcile
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.pages.asking import DayForm, as_file, ask, download, or_not_found
from portal.pages.forms import ConventionsForm, Day, Table


class BreaksForm(ConventionsForm):
    kind = forms.ChoiceField(
        label="It holds",
        choices=[("positions", "Positions: account, contract, long, short"), ("cash", "Cash: account, amount")],
        help_text="Cash may have a kind and a currency as well. Without one it is in euros.",
    )
    table = Table(label="Your file")
    date = Day(label="At the close of")
    field_order = ["table", "kind", "date", "decimal"]
    dates = None  # type: ignore[assignment]


@gives(Area.CLEARING, BreaksForm, method="POST")
@allow(change=Role)
def breaks(request: Request) -> HttpResponse:
    """Your own positions or cash against the house's. Only the breaks come back, and nothing is stored."""
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = BreaksForm(*sent, initial={"date": last_closed_day()})
    context: dict[str, Any] = {"form": form, "last": last_closed_day()}
    if form.is_valid():
        given = form.cleaned_data
        question, table = Question(request.user.scope, given["date"], timezone.now()), given["table"]
        try:
            document = reconcile(
                question, given["kind"], table.name, table.read(), Conventions(given["decimal"] or None)
            )
            if "format" in request.GET:
                return download(document, request.GET["format"], name=f"breaks {question.day}")
            context["document"] = document
        except Refusal as refusal:
            context["refusal"] = refusal
    return TemplateResponse(request, "explaining/check.html", context)


@gives(Area.CLEARING, DayForm, table=False)
@allow(*Role)
def margin_file(request: Request) -> HttpResponse:
    """The day's scenario arrays, parameters and your positions, for `lonja check_margin`."""
    from clearing.explaining import margin_file  # Loads the kernels.

    question = ask(request)
    with or_not_found():
        content = margin_file.margin_file(question.scope, question.day)
    return as_file(content, "application/json", f"margin-{question.day}.json")
