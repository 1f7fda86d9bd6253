"""What a firm has posted, and moving it."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from clearing.approvals.proposable import Operation
from clearing.approvals.queries import waiting
from clearing.core.queries import business_date, last_closed_day
from clearing.members.models import Account, Member, Tenure
from clearing.rules.collateral import Purpose
from clearing.rules.membership import SegmentCode
from clearing.settlement.models import StandingOrder
from clearing.treasury import movements
from clearing.treasury.holdings import Balance, Holdings, mixes
from clearing.treasury.models import UNDER_WAY, Movement, MovementStatus
from portal.access.roles import MEMBER_OPERATORS, MEMBER_STAFF, OPERATORS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms import forms
from portal.pages.asking import page_of
from portal.pages.forms import ReasonForm, form_page, submit
from portal.pages.links import link

MOVERS = (*OPERATORS, *MEMBER_OPERATORS)


def _under_way() -> QuerySet[Movement]:
    return Movement.objects.filter(status__in=UNDER_WAY).select_related("member", "account", "payment").order_by("pk")


def _orders(member: Member) -> QuerySet[StandingOrder]:
    cleared = Tenure.objects.current().filter(clearing_member=member).values("account")
    orders = StandingOrder.objects.in_force(business_date(timezone.now())).filter(account__in=cleared, active=True)
    return orders.select_related("account").order_by("account__code", "currency")


@allow(*STAFF)
def of_all(request: Request) -> HttpResponse:
    by_member = mixes(business_date(timezone.now()))
    rows = [(member, by_member[member.pk]) for member in Member.objects.filter(pk__in=by_member).order_by("code")]
    return render(request, "firms/all_collateral.html", {"rows": rows, "movements": _under_way()})


@allow(*STAFF, *MEMBER_STAFF)
def of_firm(request: Request, member: str) -> HttpResponse:
    firm = forms.own_firm(request, member)
    holdings = Holdings(firm, business_date(timezone.now()))
    balances = list(holdings.balances.values())
    codes = dict(Account.objects.filter(pk__in=[b.pool.account_id for b in balances]).values_list("pk", "code"))
    rows = sorted(
        (_row(balance, codes) for balance in balances), key=lambda row: (row["name"], row["balance"].currency)
    )
    last = last_closed_day()
    words = request.GET.get("q", "").upper()
    context = {
        "member": firm,
        "day": holdings.day,
        "last": last,
        "mix": holdings.mix,
        "clears": bool(codes) or Tenure.objects.current().filter(clearing_member=firm).exists(),
        "funds": [row for row in rows if not row["account"]],
        "page": page_of(request, [row for row in rows if row["account"] and words in row["name"].upper()]),
        "pledges": [(row, held) for row in rows for held in row["balance"].pledges],
        "movements": _under_way().filter(member=firm),
        "refused": Movement.objects.filter(member=firm, status=MovementStatus.REFUSED, date__gte=last or holdings.day),
        "orders": _orders(firm),
        "waiting": waiting(request.user.scope).filter(subject=f"collateral {firm.pk}"),
    }
    return render(request, "firms/collateral.html", context)


def _row(balance: Balance, codes: dict[int, str]) -> dict[str, Any]:
    pool = balance.pool
    account = codes.get(pool.account_id or 0, "")
    fund = f"{Purpose(pool.purpose).label}, {SegmentCode(pool.segment_id).label.lower()}"
    place = pool.account_id or f"{pool.purpose} {pool.segment_id}"
    free = min(balance.excess, balance.cash)
    return {"balance": balance, "account": account, "name": account or fund, "place": place, "free": free}


def _move(request: Request, member: str, form: Any, operation: Operation, title: str, lead: str) -> HttpResponse:
    firm = forms.own_firm(request, member)
    act = partial(submit, request, operation, member=firm)
    back, initial = link("collateral", member), request.GET.dict()
    return form_page(
        request, form, act, title=title, lead=f"{firm.name}. {lead}", back=back, member=firm, initial=initial
    )


@takes(forms.MovementForm)
@allow(change=MOVERS)
def deposit(request: Request, member: str) -> HttpResponse:
    lead = "The house collects cash by direct debit; securities are for you to transfer. Each counts once it arrives."
    return _move(request, member, forms.MovementForm, movements.deposit, "Deposit collateral", lead)


@takes(forms.MovementForm)
@allow(change=MOVERS)
def withdraw(request: Request, member: str) -> HttpResponse:
    lead = "What stays must cover the margin, with the trades made since the last close, and any loss not yet paid."
    return _move(request, member, forms.MovementForm, movements.withdraw, "Withdraw collateral", lead)


@takes(forms.SubstituteForm)
@allow(change=MOVERS)
def substitute(request: Request, member: str) -> HttpResponse:
    lead = "The old asset leaves as soon as the new one has arrived."
    return _move(request, member, forms.SubstituteForm, movements.substitute, "Substitute collateral", lead)


@takes(forms.StandingOrderForm)
@allow(change=MOVERS)
def standing_order(request: Request, member: str) -> HttpResponse:
    lead = "After each close, the account's spare cash comes back in the day's payment."
    return _move(request, member, forms.StandingOrderForm, movements.order_excess_back, "Return excess daily", lead)


@takes()
@allow(change=MOVERS)
@require_POST
def stop_order(request: Request, member: str, pk: int) -> HttpResponse:
    order = get_object_or_404(_orders(forms.own_firm(request, member)), pk=pk)
    movements.stop_excess_order(account=order.account, currency=order.currency, actor=request.user.email)
    messages.success(request, f"The excess of {order.account} stays with the house from the next close on.")
    return redirect("collateral", member)


def _about(request: Request, pk: int, form: Any, operation: Operation, title: str, lead: str) -> HttpResponse:
    movement = get_object_or_404(Movement, pk=pk)
    way = "Deposit" if movement.quantity > 0 else "Withdrawal"
    facts = {"Member": movement.member.name, "Held as": movement.pool_name, way: movement.what}
    act = partial(submit, request, operation, movement=movement)
    return form_page(request, form, act, title=title, lead=lead, facts=facts, back="all-collateral")


@takes(forms.TransferForm)
@allow(change=OPERATORS)
def confirm(request: Request, pk: int) -> HttpResponse:
    lead = "Confirm it once the depository shows that the securities have moved."
    return _about(request, pk, forms.TransferForm, movements.confirm_transfer, "Confirm a transfer", lead)


@takes(ReasonForm)
@allow(change=OPERATORS)
def cancel(request: Request, pk: int) -> HttpResponse:
    lead = "Only for what the bank or depository has said will not settle. This recalls no order that has gone out."
    return _about(request, pk, ReasonForm, movements.cancel_movement, "Cancel a movement", lead)
