"""Statements: a member's day, and any range of days for a member, an account or a client."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.core.queries import last_closed_day
from clearing.members.models import Account, Client
from clearing.members.queries import member_by_code
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.reports.definition import Question
from clearing.reports.messages import MESSAGES, message
from clearing.reports.period import Holder, period_statement
from clearing.reports.queries import Area
from clearing.reports.statement import read_statement
from clearing.rules.calendar import DAY
from portal.access.roles import MEMBER_STAFF, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import gives
from portal.pages.asking import DayForm, as_file, ask, download, neighbours, or_not_found
from portal.pages.forms import Day, Form, MemberChoice, Named
from portal.pages.payment_cards import payment_cards
from portal.pages.tables import preview


@gives(Area.BOOKS, DayForm, formats=MESSAGES)
@allow(*STAFF, *MEMBER_STAFF)
def statement(request: Request, member: str) -> HttpResponse:
    """A member's daily statement."""
    question, file_format = ask(request), request.GET.get("format")
    with or_not_found():
        subject = member_by_code(question.scope, member)
        reading = read_statement(question, subject)
    if file_format in MESSAGES:
        return _message(question, subject, file_format)
    if file_format:
        return download(reading.document(), file_format, name=f"statement {subject} {question.day}")
    context = {
        "statement": reading.statement,
        "cards": payment_cards(reading),
        "listings": [preview(report, reading.question, about=subject.code) for report in reading.sections],
        "neighbours": neighbours(question.day),
    }
    return TemplateResponse(request, "pages/statement.html", context)


def _message(question: Question, holder: Holder, name: str) -> HttpResponse:
    try:
        return as_file(message(question, holder, name), "application/xml", f"{name}-{holder}-{question.day}.xml")
    except Refusal as refusal:
        raise BadRequest(refusal.message) from refusal


class PeriodForm(Form):
    member = MemberChoice(required=False, empty_label=None)
    account = Named(Account, own=True, required=False, label="Or one account")
    client = Named(Client, own=True, required=False, label="Or one client")
    since = Day(required=False, label="From")
    date = Day(required=False, label="To")

    def __init__(self, *args: Any, scope: Scope, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.scope = scope
        self.narrow("member", scope.members().order_by("code"))
        self.narrow("account", scope.accounts_ever())
        self.narrow("client", Client.objects.filter(pk__in=scope.tenures().values("account__client")))
        if scope.client_id:
            del self.fields["member"], self.fields["client"]
            self.fields["account"].label = "One account only"

    def clean(self) -> None:
        """The last closed day's month so far, for the reader's own party, unless told otherwise."""
        given, scope = self.cleaned_data, self.scope
        given["date"] = given.get("date") or last_closed_day() or timezone.localdate()
        given["since"] = given.get("since") or given["date"].replace(day=1)
        own = Client.objects.filter(pk__in=[scope.client_id]).first() or scope.firms().order_by("code").first()
        given["holder"] = given.get("account") or given.get("client") or given.get("member") or own
        if given["holder"] is None:
            raise forms.ValidationError("There is no member yet.")
        if given["since"] > given["date"]:
            self.add_error("since", "The range ends before it starts.")


@gives(Area.BOOKS, PeriodForm, formats=MESSAGES)
@allow(*Role)
def period(request: Request) -> HttpResponse:
    """A statement from `since` to `date` for a member, an account or a client. An ISO 20022 report is of `date`."""
    scope, file_format = request.user.scope, request.GET.get("format")
    form = PeriodForm(request.GET, scope=scope)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        holder, since, day = (form.cleaned_data[name] for name in ("holder", "since", "date"))
        question = Question(scope, day, timezone.now())
        if file_format in MESSAGES:
            return _message(question, holder, file_format)
        shown = {"member": str(request.user.member or ""), **request.GET.dict(), "since": since, "date": day}
        context = {"form": PeriodForm(scope=scope, initial=shown), "months": _months(), "holder": holder}
        try:
            context["document"] = period_statement(question, holder, since, with_trades=bool(file_format))
        except Refusal as refusal:
            context["refusal"] = refusal
        if file_format and "document" in context:
            return download(context["document"], file_format, name=f"statement {holder} {since} {day}")
    return TemplateResponse(request, "pages/period.html", context)


def _months() -> list[tuple[date, date]]:
    """The first and last days of the latest three."""
    last, months = last_closed_day() or timezone.localdate(), []
    for _ in range(3):
        months.append((last.replace(day=1), last))
        last = last.replace(day=1) - DAY
    return months[::-1]
