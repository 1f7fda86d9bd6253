"""Defaults as a whole: the house's list, what each has cost a survivor, and the public notices."""

from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.defaults import queries
from clearing.defaults.interim import end_interim, in_interim
from clearing.defaults.last_resorts import offer_contribution
from clearing.defaults.models import Case
from clearing.members.models import Membership
from clearing.members.scope import Scope
from clearing.rules.money import ZERO
from clearing.settlement.queries import payments
from portal.access.roles import ADMITTERS, MEMBER_OPERATORS, MEMBER_STAFF, STAFF
from portal.access.rules import PUBLIC, Request, allow
from portal.api.marks import takes
from portal.pages.forms import Amount, Form, form_page, submit


@allow(*STAFF, *MEMBER_STAFF)
def index(request: Request) -> HttpResponse:
    scope, now = request.user.scope, timezone.now()
    context: dict[str, Any] = {
        "cases": queries.cases(scope),
        "auctions": queries.auctions(scope)[:20],
        "interims": in_interim().filter(member__in=scope.firms()),
        "waiting": waiting(scope).filter(subject__in=("interim", "simulation", f"defaults {scope.member_id}")),
    }
    return render(request, "defaults/index.html", context if scope.house else context | _for_a_member(scope, now))


def _for_a_member(scope: Scope, now: datetime) -> dict[str, Any]:
    borne = list(queries.allocations(scope).select_related("case__member").order_by("-pk"))
    paid = payments(scope, now=now).in_bulk([each.payment_id for each in borne if each.payment_id])
    me = scope.member_id
    clears = Membership.objects.current().filter(Q(first_clearer=me) | Q(second_clearer=me)).exclude(member=me)
    return {
        "own_case": queries.case_against(scope),
        "allocations": [(each, paid.get(each.payment_id)) for each in borne],
        "used": sum((each.amount for each in borne if each.amount > 0), ZERO),
        "recovered": sum((-each.amount for each in borne if each.amount < 0), ZERO),
        "owed": sum((-payment.outstanding for payment in paid.values() if payment.outstanding < 0), ZERO),
        "appeals": [
            (appeal, appeal.offers.filter(member=me).first())
            for appeal in queries.appeals(scope).filter(is_decided=False, closes_at__gte=now)
        ],
        "clears_for_others": clears.exists(),
    }


class OfferForm(Form):
    amount = Amount(label="Amount in euros")


@takes(OfferForm)
@allow(change=MEMBER_OPERATORS)
def offer(request: Request, pk: int) -> HttpResponse:
    appeal = get_object_or_404(queries.appeals(request.user.scope), pk=pk)
    return form_page(
        request,
        OfferForm,
        partial(submit, request, offer_contribution, appeal=appeal, member=request.user.member),
        title="Offer a voluntary contribution",
        lead="It cannot be taken back. What the loss does not need goes towards your share of the new fund.",
        facts={"Uncovered, in euros": appeal.uncovered, "Until": appeal.closes_at},
        back="defaults",
    )


@takes()
@allow(change=ADMITTERS)
def leave_interim(request: Request, pk: int) -> HttpResponse:
    place = get_object_or_404(in_interim(), pk=pk)
    return form_page(
        request,
        Form,
        partial(submit, request, end_interim, membership=place),
        title=f"End the interim of {place.member.name}",
        lead="Its accounts go to the clearer that it has been admitted with.",
        back="defaults",
    )


@allow(PUBLIC)
def public(request: Request) -> HttpResponse:
    published = Case.objects.exclude(published_at=None).select_related("member").order_by("-published_at")
    return render(request, "defaults/public.html", {"cases": published})
