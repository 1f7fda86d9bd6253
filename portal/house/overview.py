from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from clearing.closing.models import Run
from clearing.closing.queries import next_day_to_close
from clearing.core import outbox
from clearing.core.queries import business_date, last_closed_day
from clearing.default_fund.models import Cover
from clearing.default_fund.queries import drafts
from clearing.defaults.queries import cases
from clearing.equity.models import Standing, Status
from clearing.equity.queries import waiting_answers
from clearing.members.models import Application, ApplicationStatus
from clearing.reports.books import statement_totals
from clearing.settlement.queries import PaymentStatus, unsettled_payments
from clearing.treasury.capital import capital
from clearing.treasury.matching import waiting_entries
from portal.access.roles import STAFF
from portal.access.rules import Request, allow
from portal.pages.charts import margin_charts
from portal.pages.inbox import inbox


@allow(*STAFF)
def overview(request: Request) -> HttpResponse:
    last, now, scope = last_closed_day(), timezone.now(), request.user.scope
    day, rows = last or timezone.localdate(), capital(business_date(now))
    with_house = statement_totals(scope).filter(member=F("clearing_member"))
    statuses = list(unsettled_payments(scope, now=now).values_list("status", flat=True))
    context = {
        "last": last,
        "cases": cases(scope).filter(ended_at=None),
        "inbox": inbox(request.user),
        "next": next_day_to_close(),
        "run": Run.objects.order_by("-pk").first(),
        "unsettled": len(statuses),
        "overdue": statuses.count(PaymentStatus.OVERDUE),
        "unmatched": waiting_entries().count(),
        "to_buy": Standing.objects.filter(date__in=[last], status=Status.WITHDRAWN).count(),
        "drafts": drafts(),
        "outgrown": Cover.objects.filter(date__in=[last], cover__gt=F("fund")),
        "answers": waiting_answers().count(),
        "stuck": outbox.undelivered().exclude(error="").count(),
        "applications": Application.objects.filter(status=ApplicationStatus.OPEN).count(),
        "short": len({row.member for row in rows if not row.sufficient}),
        "stale": len({row.member for row in rows if row.stale}),
        "charts": margin_charts(with_house, day),
        "totals": with_house.filter(date=day).select_related("member").order_by("member__code", "currency"),
    }
    return render(request, "house/overview.html", context)
