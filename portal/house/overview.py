from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from clearing.closing.models import Run
from clearing.closing.queries import next_day_to_close
from clearing.core.queries import calendar, current_business_day, last_closed_day, parameters
from clearing.reports.books import statement_totals
from clearing.reports.definition import Question
from clearing.rules.calendar import DAY, CalendarCode
from clearing.rules.membership import SegmentCode
from clearing.rules.parameters import SETTINGS
from clearing.settlement.queries import PaymentStatus, unsettled_payments
from portal.access.models import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask
from portal.pages.charts import margin_charts


@allow(Role.ADMINISTRATOR)
@require_safe
def overview(request: Request) -> HttpResponse:
    last = last_closed_day()
    question = Question(request.user.scope, last or timezone.localdate(), timezone.now())
    with_house = statement_totals(question.scope).filter(member=F("clearing_member"))
    statuses = list(unsettled_payments(question.scope, now=question.now).values_list("status", flat=True))
    context = {
        "last": last,
        "next": next_day_to_close(),
        "run": Run.objects.order_by("-pk").first(),
        "unsettled": len(statuses),
        "overdue": statuses.count(PaymentStatus.OVERDUE),
        "charts": margin_charts(with_house, question.day),
        "totals": with_house.filter(date=question.day).select_related("member").order_by("member__code", "currency"),
    }
    return render(request, "house/overview.html", context)


@allow(Role.ADMINISTRATOR)
@require_safe
def parameters_and_calendar(request: Request) -> HttpResponse:
    day = ask(request, default=current_business_day(timezone.localdate())).day
    house, segments = parameters(day), {segment: parameters(day, segment) for segment in SegmentCode}
    rows = [
        (name, setting, house[name], [(s, own[name]) for s, own in segments.items() if own[name] != house[name]])
        for name, setting in SETTINGS.items()
    ]
    trading, payments = calendar(), calendar(CalendarCode.XECB)
    weekdays = [each for n in range(366) if (each := day + n * DAY).weekday() < 5]
    holidays = [(each, trading.shut_for(each), payments.shut_for(each)) for each in weekdays]
    context = {"day": day, "parameters": rows, "holidays": [row for row in holidays if any(row[1:])]}
    return render(request, "house/parameters.html", context)
