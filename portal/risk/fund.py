"""The house's side of the default fund: sizing, publishing and using it."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core.queries import business_date, last_closed_day
from clearing.default_fund.models import Sizing
from clearing.default_fund.queries import drafts, frozen_periods, publish_by, published
from clearing.default_fund.requirements import requirements
from clearing.default_fund.sizing import publish_sizing, size_fund
from clearing.members.models import Member
from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from clearing.risk.models import StressRegime
from clearing.rules.membership import SegmentCode
from portal.access.roles import RISK_MANAGERS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.forms import Choice, Day, Form, form_page, proposed, submit


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    day, members = business_date(timezone.now()), Member.objects.in_bulk()
    dues, periods = requirements(day), frozen_periods(day)
    in_force, unpublished = (
        {sizing.segment_id: sizing for sizing in sizings} for sizings in (published(day), drafts())
    )
    segments = []
    for segment in SegmentCode:
        rows = sorted(
            ((members[pk], due) for (pk, its), due in dues.items() if its == segment), key=lambda row: row[0].code
        )
        draft = unpublished.get(segment)
        totals = {name: sum(getattr(due, name) for _, due in rows) for name in ("required", "posted", "due")}
        state = {
            "published": in_force.get(segment),
            "draft": draft,
            "publish_by": draft and publish_by(draft),
            "period": periods.get(segment),
        }
        regime = StressRegime.objects.filter(segment=segment, until__gte=day).order_by("until").last()
        segments += [{"code": segment, "rows": rows, "regime": regime, **totals, **state}] if rows else []
    context = {"segments": segments, "day": day, "waiting": waiting(HOUSE).filter(subject="default fund")}
    return render(request, "risk/fund.html", context)


@takes()
@allow(*STAFF, change=RISK_MANAGERS)
def sizing(request: Request, pk: int) -> HttpResponse:
    found, context = get_object_or_404(Sizing, pk=pk), dict[str, Any]()
    if request.method == "POST":
        try:
            return proposed(request, submit(request, publish_sizing, sizing=found))
        except Refusal as refusal:
            context["refusal"] = refusal
    dues = requirements(business_date(timezone.now()))
    contributions = found.contributions.select_related("member").order_by("member__code")
    context |= {
        "sizing": found,
        "is_draft": found in drafts(),
        "publish_by": publish_by(found),
        "rows": [(each, dues.get((each.member_id, found.segment_id))) for each in contributions],
        "total": sum(each.contribution for each in contributions),
        "waiting": waiting(HOUSE).filter(subject="default fund"),
    }
    return TemplateResponse(request, "risk/sizing.html", context)


class SizeForm(Form):
    segment = Choice(SegmentCode)
    day = Day(label="Up to")


@takes(SizeForm)
@allow(change=RISK_MANAGERS)
def size(request: Request) -> HttpResponse:
    def act(**given: Any) -> HttpResponse:
        return redirect("sizing", size_fund(**given, actor=request.user.email).pk)

    lead, initial = "Members see nothing of it until it is published.", {"day": last_closed_day(), **request.GET.dict()}
    return form_page(
        request,
        SizeForm,
        act,
        title="Size the default fund",
        lead=lead,
        button="Work it out",
        back="fund",
        initial=initial,
    )
