"""A member's work on its trades and positions before the next close."""

from datetime import timedelta
from typing import Any

from django.db.models import Q, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.models import Proposal
from clearing.approvals.queries import waiting
from clearing.core.queries import business_date, first_open_date, last_closed_day
from clearing.lifecycle.instructions import cut_off
from clearing.lifecycle.models import Auction, Instruction
from clearing.members.scope import Scope
from clearing.rules.equity import MAY_HOLD
from clearing.rules.families import OPTIONS, SECURITIES
from clearing.trades.dealings import legs_of
from clearing.trades.models import Leg, Position, Provider
from clearing.trades.pairs import open_pairs
from clearing.trades.queries import trades_of
from portal.access.roles import MEMBER_OPERATORS, MEMBER_STAFF, OPERATORS, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import page_of
from portal.pages.forms import form_page
from portal.trading.tickets import TICKETS

SOON = timedelta(days=7)
MOST_ROWS = 50


@allow(*STAFF, *MEMBER_STAFF)
def index(request: Request) -> HttpResponse:
    scope, day = request.user.scope, business_date(timezone.now())
    accounts = scope.tenures().current().values("account")
    daily = scope.tenures().current().exclude(account__sweeps_to=None).values("account")
    unallocated = (
        legs_of(daily, first_open_date())
        .values("trade_id", "side", "account__code", "contract__code", "price")
        .annotate(left=Sum("quantity"))
        .filter(left__gt=0)
    )
    decisions = Q(contract__family__in=OPTIONS, long__gt=0) | Q(contract__basket__isnull=False, short__gt=0)
    expiring = Position.objects.filter(
        decisions, date__in=[last_closed_day()], account__in=accounts, contract__expiry__lte=day + SOON
    )
    instructions = Instruction.objects.filter(date__gte=first_open_date(), account__in=accounts, quantity__gt=0)
    context = {
        "day": day,
        "cut_off": cut_off(day),
        "tickets": {
            name: ticket
            for name, ticket in TICKETS.items()
            if ticket.page == "desk" and name not in ("bid", "termination")
        },
        "page": page_of(request, unallocated.order_by("trade_id", "side", "account__code")),
        "expiring": expiring.select_related("account", "contract")
        .order_by("contract__expiry", "account__code", "contract__code")
        .distinct()[:MOST_ROWS],
        "instructions": instructions.select_related("account", "contract", "bond").order_by("date", "pk")[:MOST_ROWS],
        "provider": Provider.objects.filter(account__in=accounts).select_related("account").first(),
        "auctions": _auctions(scope),
        "waiting": waiting(scope).filter(
            Q(subject__in=("trades", "instructions", "rolling")) | Q(subject__startswith="trade ")
        ),
    }
    return render(request, "trading/desk.html", context)


def _auctions(scope: Scope) -> list[dict[str, Any]]:
    """Providers see what is on offer and their own bids; a requesting party, that its provider is leaving."""
    mine = set(scope.tenures().current().values_list("account", flat=True))
    is_provider, shown = Provider.objects.filter(account__in=mine).exists(), []
    for auction in (
        Auction.objects.filter(date__gte=first_open_date()).select_related("contract", "provider").order_by("pk")
    ):
        pairs = [pair for pair in open_pairs([auction.contract_id]) if pair.provider_id == auction.provider_id]
        if is_provider or any(pair.requester_id in mine for pair in pairs):
            sides = (
                {"units": sum(abs(p.position) for p in pairs), "net": -sum(p.position for p in pairs)}
                if is_provider
                else {}
            )
            bids = auction.bids.filter(provider__in=mine, quantity__gt=0).select_related("provider")
            shown.append({"auction": auction, "bids": bids, "may_bid": is_provider, **sides})
    return shown


@takes({name: each.form for name, each in TICKETS.items()})
@allow(change=(*OPERATORS, *MEMBER_OPERATORS))
def ticket(request: Request, name: str) -> HttpResponse:
    if name not in TICKETS:
        raise Http404
    chosen, me = TICKETS[name], request.user

    def act(**given: Any) -> Proposal | str:
        outcome = chosen.send(given, party=me, maker=me.email)
        return outcome if isinstance(outcome, Proposal) else f"Done: {outcome.title}."

    button = chosen.title if chosen.at_once else ""
    options: dict[str, Any] = {"scope": me.scope, "initial": request.GET.dict()}
    return form_page(
        request, chosen.form, act, title=chosen.title, lead=chosen.about, button=button, back=chosen.page, **options
    )


@allow(*Role)
def trade(request: Request, trade: str) -> HttpResponse:
    scope = request.user.scope
    found = get_object_or_404(trades_of(scope).select_related("contract"), pk=trade)
    legs = Leg.objects.filter(scope.held_then(), trade_id=trade)
    holdings = (
        legs.values("side", "account__code", "account__sweeps_to", "account__type")
        .annotate(left=Sum("quantity"))
        .filter(left__gt=0)
    )
    context = {
        "trade": found,
        "may_hold": MAY_HOLD if found.contract.family in SECURITIES else (),
        "legs": legs.select_related("account").order_by("entry", "side"),
        "holdings": holdings.order_by("side", "account__code"),
        "waiting": waiting(scope).filter(subject=f"trade {trade}"),
    }
    return render(request, "trading/trade.html", context)
