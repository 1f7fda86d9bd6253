from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from clearing.core.queries import business_date
from clearing.default_fund.requirements import requirements
from clearing.defaults.queries import case_against
from clearing.equity.models import Standing
from clearing.members.models import ApplicationStatus, Member
from clearing.refusals import Refusal
from clearing.reports import daily
from clearing.reports.books import statement_totals
from clearing.reports.statement import read_statement
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import PaymentStatus, unsettled_payments
from clearing.treasury.capital import capital
from portal.access.roles import MEMBER_STAFF
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
from portal.pages.charts import margin_charts
from portal.pages.inbox import inbox
from portal.pages.margin_changes import margin_changes
from portal.pages.payment_cards import payment_cards
from portal.pages.tables import preview


@allow(*MEMBER_STAFF)
def overview(request: Request) -> HttpResponse:
    question = ask(request)
    member = Member.objects.get(pk=question.scope.member_id or 0)
    unsettled = list(unsettled_payments(question.scope, now=question.now))
    context: dict[str, Any] = {
        "member": member,
        "own_case": case_against(question.scope),
        "inbox": inbox(request.user),
        "overdue": [payment for payment in unsettled if payment.status == PaymentStatus.OVERDUE],
        "capital": [row for row in capital(business_date(question.now), member) if not row.sufficient or row.stale],
        "applications": member.applications.filter(status=ApplicationStatus.OPEN).select_related("segment"),
    }
    try:
        reading = read_statement(question, member)
    except Refusal:
        return render(request, "member/overview.html", context)
    totals = statement_totals(question.scope)
    cleared = totals.filter(date=question.day).exclude(member=member).select_related("member")
    context |= {
        "statement": reading.statement,
        "neighbours": neighbours(question.day),
        "cards": payment_cards(reading),
        "unsettled": [
            p
            for p in unsettled
            if p.status == PaymentStatus.DUE and (p.kind, p.date) != (PaymentKind.DAILY, question.day)
        ],
        "charts": margin_charts(totals.filter(member=member), question.day),
        "failing": Standing.objects.filter(
            date=question.day, at_fault=True, instruction__account__in=question.scope.accounts(question.day)
        ).count(),
        "funds": [
            (segment, due) for (pk, segment), due in sorted(requirements(business_date()).items()) if pk == member.pk
        ],
        "changes": margin_changes(question),
        "margin": preview(daily.MARGIN, question, sort="-initial_margin"),
        "cleared": cleared.order_by("member__code", "currency"),
    }
    return render(request, "member/overview.html", context)
