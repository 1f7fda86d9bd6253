"""A member's own contribution, step by step. Nothing here names another member or shows its figures."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core.queries import business_date, closed_days, last_closed_day
from clearing.default_fund.leaving import give_notice
from clearing.default_fund.models import Contribution, UseShare
from clearing.default_fund.requirements import Requirement, requirements
from clearing.default_fund.sizing import work_out
from clearing.ledger.models import Book, Posting
from clearing.members.models import Member
from clearing.risk.models import StressRegime
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.settlement.models import FundCall
from portal.access.roles import MEMBER_STAFF, RISK_MANAGERS, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.charts import Chart
from portal.pages.forms import Form, form_page, submit
from portal.pages.links import link

CHART_DAYS = 130


@allow(*STAFF, *MEMBER_STAFF)
def page(request: Request, member: str) -> HttpResponse:
    firm, day = get_object_or_404(request.user.scope.firms(), code=member), business_date(timezone.now())
    own = {segment: due for (pk, segment), due in requirements(day).items() if pk == firm.pk}
    segments = [segment for segment in SegmentCode if segment in own]
    chosen = next(
        (segment for segment in segments if segment == request.GET.get("segment")), next(iter(segments), None)
    )
    context = {
        "firm": firm,
        "segments": segments,
        "segment": chosen,
        "waiting": waiting(request.user.scope).filter(subject=f"fund {firm.pk}"),
    }
    return render(
        request, "risk/contribution.html", context | (_figures(firm, chosen, own[chosen], day) if chosen else {})
    )


def _figures(firm: Member, segment: str, due: Requirement, day: date) -> dict[str, Any]:
    history = Contribution.objects.filter(member=firm, sizing__segment=segment, sizing__publication__isnull=False)
    sized = list(history.select_related("sizing__publication", "sizing__peak").order_by("sizing__publication__pk"))
    last, current = last_closed_day(), sized[-1] if sized else None
    estimate = next((each for each in work_out(segment, last)[1] if each.member == firm), None) if last else None
    shown = current or estimate
    days = [(date.fromisoformat(when), name, Decimal(risk)) for when, name, risk in shown.worst_days] if shown else []
    return {
        "due": due,
        "shown": shown,
        "is_published": current is not None,
        "rest": shown and max(shown.sizing.size - shown.sizing.minimums, Decimal()),
        "worst_days": days,
        "estimate": estimate,
        "last": last,
        "chart": _chart(firm, segment, sized, sized[0].minimum if sized else due.contribution),
        "calls": FundCall.objects.filter(member=firm, segment=segment, date__lte=last or date.min).order_by("-date")[
            :10
        ],
        "uses": UseShare.objects.filter(member=firm, use__period__segment=segment, amount__gt=0)
        .select_related("use")
        .order_by("-pk")[:10],
        "regime": StressRegime.objects.filter(segment=segment, until__gte=day).order_by("until").last(),
    }


def _chart(firm: Member, segment: str, sized: list[Contribution], minimum: Decimal) -> Chart | None:
    postings = Posting.objects.filter(book=Book.DEFAULT_FUND, member=firm, segment=segment)
    changes, points = list(postings.values_list("date").annotate(Sum("amount"))), []
    for day in sorted(closed_days().order_by("-date").values_list("date", flat=True)[:CHART_DAYS]):
        required = next((each.contribution for each in reversed(sized) if each.sizing.publication.date <= day), minimum)
        points.append((day, required, sum((amount for when, amount in changes if when <= day), Decimal())))
    return Chart(EURO, points, "Contribution over time", ("Contribution", "Posted")) if len(points) > 1 else None


class NoticeForm(Form):
    segment = forms.ChoiceField(choices=SegmentCode.choices())


@takes(NoticeForm)
@allow(change=(*RISK_MANAGERS, Role.MEMBER_ADMINISTRATOR))
def notice(request: Request, member: str) -> HttpResponse:
    firm = get_object_or_404(request.user.scope.firms(), code=member)
    lead = (
        "Your contribution comes back at the first close at which you clear no position, less what secures your debts."
    )
    act, back = partial(submit, request, give_notice, member=firm), link("contribution", member)
    return form_page(
        request, NoticeForm, act, title="Give notice of leaving", lead=lead, back=back, initial=request.GET.dict()
    )
