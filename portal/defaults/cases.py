"""Opening a case, and the one page from which it is managed."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core.queries import business_date
from clearing.defaults import queries
from clearing.defaults.balances import assets
from clearing.defaults.cases import open_case
from clearing.defaults.ending import loose_ends
from clearing.defaults.interim import stranded
from clearing.defaults.last_resorts import liquidity_needed
from clearing.defaults.models import Case, CaseStatus
from clearing.defaults.report import case_report
from clearing.defaults.standings import standings
from clearing.members.models import Member, Membership
from clearing.reports.queries import Area
from clearing.rules.protocol import COMMITTEE_SEATS, OPTIONAL_STEPS, Cause
from clearing.rules.waterfall import Layer
from clearing.settlement.queries import unsettled_payments
from portal.access.roles import CRISIS_MANAGERS, MEMBER_STAFF, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import gives, takes
from portal.defaults.waterfall import draw
from portal.pages.asking import download
from portal.pages.forms import Choice, Form, MemberChoice, firms, form_page


class CaseForm(Form):
    member = MemberChoice()
    cause = Choice(Cause)
    detail = forms.CharField(label="What happened", max_length=500)
    may_cure = forms.BooleanField(required=False, initial=True, label="Tell the member, and give it time to cure this")

    def __init__(self, *args: Any, members: list[Member], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("member", firms(members))


@takes(CaseForm)
@allow(change=CRISIS_MANAGERS)
def open_one(request: Request) -> HttpResponse:
    me, places = request.user, Membership.objects.current().select_related("member")
    if me.member:
        places = places.filter(Q(first_clearer=me.member) | Q(second_clearer=me.member)).exclude(member=me.member)

    def act(**given: Any) -> HttpResponse:
        return redirect("case", open_case(**given, by=me.member, now=timezone.now(), actor=me.email).pk)

    return form_page(
        request,
        CaseForm,
        act,
        title="Open a case",
        lead="Nothing is blocked yet. Suspension and declaration each take a second person.",
        button="Open the case",
        back="defaults",
        members=[place.member for place in places],
        initial=request.GET.dict(),
    )


@gives(Area.AFFAIRS)
@allow(*STAFF, *MEMBER_STAFF)
def case(request: Request, pk: int) -> HttpResponse:
    """A case. Its report is the house's alone."""
    scope, now = request.user.scope, timezone.now()
    found = get_object_or_404(queries.cases(scope), pk=pk)
    if "format" in request.GET:
        if not scope.house:
            raise Http404
        return download(case_report(found), request.GET["format"], name=f"{found} {found.member}")
    theirs = Q(account__in=queries.book_of(found, scope).values("account"))
    balances = found.balances.select_related("account").order_by("pk")
    context = {
        "case": found,
        "now": now,
        "declared": found.status == CaseStatus.DECLARED,
        "waiting": waiting(scope).filter(subject=str(found)),
        "standings": [] if found.ended_at else standings(found, now, theirs),
        "balances": balances if scope.house else balances.filter(account__in=scope.tenures().values("account")),
    }
    return render(request, "defaults/case.html", context | (_for_the_house(request, found) if scope.house else {}))


def _for_the_house(request: Request, case: Case) -> dict[str, Any]:
    day, left = business_date(timezone.now()), queries.unallocated(case)
    borne = case.allocations.filter(amount__gt=0).values_list("layer").annotate(Sum("amount"))
    waterfalls = []
    for segment, loss in queries.losses(case).items():
        layers: dict[str, Decimal] = dict(borne.filter(segment=segment))
        if segment in left:
            layers[Layer.UNCOVERED] = layers.get(Layer.UNCOVERED, 0) + left[segment]
        waterfalls.append((segment, loss, draw(layers)))
    context = {
        "checklist": [(step, entry, step in OPTIONAL_STEPS) for step, entry in queries.checklist(case)],
        "committee": list(zip(COMMITTEE_SEATS, case.committee, strict=False)),
        "log": case.log.order_by("-pk"),
        "auctions": case.auctions.order_by("pk"),
        "waterfalls": waterfalls,
        "unallocated": left,
        "recovered": -case.allocations.filter(amount__lt=0).aggregate(total=Sum("amount", default=0))["total"],
        "appeals": case.appeals.prefetch_related("offers__member").order_by("pk"),
        "unpaid": unsettled_payments(request.user.scope, now=timezone.now()).filter(member=case.member),
    }
    if case.status == CaseStatus.DECLARED:
        context |= {
            "stranded": stranded(case),
            "unsold": sorted({asset for _, asset in assets(day, Q(member=case.member_id))} - {"EUR"}),
            "liquidity": liquidity_needed(case, day),
            "loose_ends": list(loose_ends(case, day)),
        }
    return context
