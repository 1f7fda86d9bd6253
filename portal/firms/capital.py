from itertools import pairwise
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from clearing.approvals.models import Proposal
from clearing.approvals.queries import waiting
from clearing.core.queries import business_date
from clearing.members.models import Application, ApplicationStatus
from clearing.onboarding.firms import report_equity
from clearing.treasury.capital import capital
from portal.access.roles import ADMITTERS, MEMBER_OPERATORS, MEMBER_STAFF, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms.forms import EquityForm, own_firm
from portal.pages.forms import form_page, keep, submit
from portal.pages.links import link


@allow(*STAFF)
def of_all(request: Request) -> HttpResponse:
    day = business_date(timezone.now())
    rows = sorted(capital(day), key=lambda row: (row.sufficient, not row.shortfall, not row.stale))
    context = {"day": day, "rows": rows, "waiting": waiting(request.user.scope).filter(operation="report_equity")}
    return render(request, "firms/capital.html", context)


@allow(*STAFF, *MEMBER_STAFF)
def of_firm(request: Request, member: str) -> HttpResponse:
    firm, day = own_firm(request, member), business_date(timezone.now())
    naming = Application.objects.filter(Q(first_clearer=firm) | Q(second_clearer=firm), status=ApplicationStatus.OPEN)
    reports = list(firm.equity_reports.prefetch_related("attachment").order_by("date", "pk"))
    changes = [None, *(later.equity - earlier.equity for earlier, later in pairwise(reports))]
    context = {
        "member": firm,
        "day": day,
        "rows": capital(day, firm),
        "history": list(zip(reports, changes, strict=False))[::-1],
        "applicants": naming.select_related("member", "segment"),
        "waiting": waiting(request.user.scope).filter(operation="report_equity", member=firm),
    }
    return render(request, "firms/firm_capital.html", context)


@takes(EquityForm)
@allow(change=(*ADMITTERS, *MEMBER_OPERATORS))
def report(request: Request, member: str) -> HttpResponse:
    firm = own_firm(request, member)

    def act(file: Any, **figures: Any) -> Proposal:
        return submit(request, report_equity, member=firm, attachment=keep(file) if file else None, **figures)

    lead, back = "It counts once the house has accepted it.", link("firm-capital", member)
    return form_page(request, EquityForm, act, title=f"Equity of {firm.name}", lead=lead, back=back)
