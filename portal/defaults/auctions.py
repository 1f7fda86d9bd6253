"""An auction as its bidders and the house see it. Nobody sees another's bid while bidding is open."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.defaults import auctions, queries
from clearing.defaults.models import Auction, AuctionStatus
from clearing.members.models import Account
from clearing.rules.membership import SegmentCode
from portal.access.roles import MEMBER_OPERATORS, MEMBER_STAFF, RISK_MANAGERS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.forms import Amount, Choice, Form, ReasonForm, form_page, submit
from portal.pages.links import link


def _auction(request: Request, pk: int) -> Auction:
    return get_object_or_404(queries.auctions(request.user.scope), pk=pk)


@allow(*STAFF, *MEMBER_STAFF)
def auction(request: Request, pk: int) -> HttpResponse:
    found, scope = _auction(request, pk), request.user.scope
    sealed, lots = auctions.is_sealed(found, timezone.now()), []
    for lot in found.lots.select_related("account").order_by("number"):
        bids = lot.bids.select_related("member", "account").order_by("amount", "at", "pk")
        if not scope.house:
            shown = bids.filter(member=scope.member_id)
        else:
            shown = bids.none() if sealed or found.status == AuctionStatus.CANCELLED else bids
        lots.append((lot, lot.lines.select_related("contract").order_by("pk"), shown, bids.count()))
    proposals = waiting(scope).filter(arguments__auction__pk=found.pk)
    context = {"auction": found, "sealed": sealed, "lots": lots, "waiting": proposals}
    return render(request, "defaults/auction.html", context)


class BidForm(Form):
    amount = Amount(
        min_value=None,
        label="What you ask",
        help_text="For the whole portfolio, on top of taking it at the prices shown. Negative if you would pay.",
    )
    percent = forms.IntegerField(min_value=1, max_value=100, initial=100, label="The most that you take, in percent")
    account = forms.ModelChoiceField(Account.objects.none(), to_field_name="code", empty_label=None, label="Into")

    def __init__(self, *args: Any, accounts: list[Account], in_parts: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = Account.objects.filter(pk__in=[account.pk for account in accounts]).order_by("-type", "code")
        self.narrow("account", own)
        if not in_parts:
            del self.fields["percent"]


@takes(BidForm)
@allow(change=MEMBER_OPERATORS)
def bid(request: Request, pk: int, number: int) -> HttpResponse:
    found, me = _auction(request, pk), request.user
    lot, member = get_object_or_404(found.lots, number=number), get_object_or_404(me.scope.firms())

    def act(**given: Any) -> str:
        auctions.place_bid(lot=lot, member=member, **given, now=timezone.now(), actor=me.email)
        return "Your bid is in, and sealed."

    return form_page(
        request,
        BidForm,
        act,
        title=f"Bid for portfolio {number}",
        lead="The lowest bid wins. Yours binds you, and can be replaced until bidding closes or everyone has bid.",
        facts={"Currency": lot.currency, "Bidding closes": found.closes_at},
        button="Place the bid",
        back=link("auction", pk),
        accounts=auctions.bidding_accounts(member, found.segment_id),
        in_parts=found.several_winners,
    )


@takes()
@allow(change=RISK_MANAGERS)
def award(request: Request, pk: int) -> HttpResponse:
    found = _auction(request, pk)
    lead = "The lowest bids win." if found.case else "Each member that did not bid has its contribution doubled."
    act = partial(submit, request, auctions.award, auction=found)
    return form_page(request, Form, act, title=f"End {found}", lead=lead, back=link("auction", pk))


@takes(ReasonForm)
@allow(change=RISK_MANAGERS)
def cancel(request: Request, pk: int) -> HttpResponse:
    found = _auction(request, pk)

    def act(reason: str) -> str:
        auctions.cancel_auction(auction=found, reason=reason, now=timezone.now(), actor=request.user.email)
        return "Cancelled."

    lead, back = "It then counts neither for nor against any member.", link("auction", pk)
    return form_page(request, ReasonForm, act, title=f"Cancel {found}", lead=lead, button="Cancel it", back=back)


class SimulationForm(Form):
    segment = Choice(SegmentCode)
    minutes = forms.IntegerField(min_value=1, max_value=10_000, initial=240, label="Minutes to bid")


@takes(SimulationForm)
@allow(change=RISK_MANAGERS)
def simulate(request: Request) -> HttpResponse:
    return form_page(
        request,
        SimulationForm,
        partial(submit, request, auctions.open_simulation),
        title="Simulate an auction",
        lead="The portfolio is invented and nothing changes hands. A member that misses it doubles its contribution.",
        back="defaults",
    )
