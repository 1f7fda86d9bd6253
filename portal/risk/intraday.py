from dataclasses import replace

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.core.queries import business_date
from clearing.intraday.models import Round
from clearing.intraday.operations import in_session, remargin
from clearing.refusals import Refusal
from clearing.reports import risk
from clearing.treasury.models import Movement
from portal.access.roles import MEMBER_STAFF, RISK_MANAGERS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import ask
from portal.pages.tables import preview


@takes()
@allow(*STAFF, *MEMBER_STAFF, change=RISK_MANAGERS)
def index(request: Request) -> HttpResponse:
    now, context = timezone.now(), {}
    if request.method == "POST":
        try:
            messages.success(request, f"Accounts that had changed: {remargin(now=now, actor=request.user.email):,}.")
            return redirect("intraday")
        except Refusal as refusal:
            context["refusal"] = refusal
    question = replace(ask(request), day=business_date(now))
    calls = Movement.objects.filter(called_for__gt="", date=question.day, member__in=question.scope.firms())
    figures = {
        "day": question.day,
        "round": Round.objects.filter(date=question.day).first(),
        "in_session": in_session(now),
        "calls": calls.select_related("member", "payment").order_by("pk"),
        "listings": [
            preview(risk.RISK_LIMITS, question, sort="-risk"),
            preview(risk.INTRADAY, question, sort="-uncovered"),
        ],
    }
    return TemplateResponse(request, "risk/intraday.html", {**context, **figures})
