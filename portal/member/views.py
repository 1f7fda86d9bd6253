from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from clearing.members.models import Member
from clearing.refusals import Refusal
from clearing.reports import daily
from clearing.reports.books import statement_totals
from clearing.reports.statement import read_statement
from clearing.settlement.queries import unsettled_payments
from portal.access.models import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
from portal.pages.charts import margin_charts
from portal.pages.payment_cards import payment_cards
from portal.pages.tables import preview


@allow(Role.MEMBER)
@require_safe
def overview(request: Request) -> HttpResponse:
    question = ask(request)
    member = Member.objects.get(pk=question.scope.member_id or 0)
    try:
        reading = read_statement(question, member)
    except Refusal:
        return render(request, "member/overview.html", {"member": member})
    totals = statement_totals(question.scope)
    cleared = totals.filter(date=question.day).exclude(member=member).select_related("member")
    context = {
        "member": member,
        "statement": reading.statement,
        "neighbours": neighbours(question.day),
        "cards": payment_cards(reading),
        "unsettled": unsettled_payments(question.scope, now=question.now).filter(date__lt=question.day),
        "charts": margin_charts(totals.filter(member=member), question.day),
        "margin": preview(daily.MARGIN, question, sort="-initial_margin"),
        "cleared": cleared.order_by("member__code", "currency"),
    }
    return render(request, "member/overview.html", context)
