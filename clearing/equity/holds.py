"""Holding a sale back, so that one client's missing shares are not taken from another's, and releasing it."""

from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet, Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary
from clearing.core import audit, sql
from clearing.core.queries import business_date, first_open_date, last_closed_day, require_no_close_running
from clearing.equity.depository import send_release
from clearing.equity.models import Hold, Status
from clearing.equity.queries import IS_OPEN, instructions_on, not_yet_instructed
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.rules.equity import MAY_HOLD
from clearing.rules.families import SECURITIES
from clearing.trades.models import Leg, Side


def _sold(account: Account, trade_id: str) -> int:
    """What the account has of the sale that is not yet instructed."""
    own = {"account": account, "trade_id": trade_id, "side": Side.SELL}
    booked = not_yet_instructed(last_closed_day()).filter(**own).aggregate(total=Sum("shares", default=0))["total"]
    since = Leg.objects.filter(**own, date__gte=first_open_date(), contract__family__in=SECURITIES)
    return since.aggregate(total=Sum("quantity", default=0))["total"] - booked


def _held(account: Account, trade_id: str) -> int:
    holds = Hold.objects.filter(account=account, trade_id=trade_id, instruction=None)
    return holds.aggregate(total=Sum("quantity", default=0))["total"]


def _day(now: datetime, reference: str) -> date:
    require_no_close_running()
    if reference and Hold.objects.filter(reference=reference).exists():
        raise Refusal("already_done", "A request with this reference has already been carried out.")
    return business_date(now)


@sql.with_books_locked
def hold_sale(*, account: Account, sale: str, quantity: int, now: datetime, actor: str, reference: str = "") -> Summary:
    """Until the close before it settles. What is still held then is instructed by itself, on hold."""
    day = _day(now, reference)
    if account.type not in MAY_HOLD:
        raise Refusal("wrong_account", "Only an omnibus or an intermediary's account can hold a sale.")
    free = max(_sold(account, sale) - _held(account, sale), 0)
    if not 0 < quantity <= free:
        raise Refusal("wrong_quantity", f"{account} has {free:,} of sale {sale} that are neither held nor instructed.")
    Hold.objects.create(date=day, reference=reference, account=account, trade_id=sale, quantity=quantity)
    audit.record(actor=actor, action="hold sale", subject=sale, account=account.code, quantity=quantity)
    return Summary(f"Hold {quantity:,} of sale {sale}", Duty.OPERATIONS, {})


@sql.with_books_locked
def release_sale(
    *, account: Account, sale: str, quantity: int, now: datetime, actor: str, reference: str = ""
) -> Summary:
    """`sale` is the trade, or its instruction. Released before it is instructed, it is netted like any other."""
    day = _day(now, reference)
    named = instructions_on(day).filter(IS_OPEN, Q(pk=sale.upper()) | Q(trade_id=sale), account=account, on_hold__gt=0)
    if len(found := list(named.order_by("pk"))) > 1:
        raise Refusal("ambiguous", f"Sale {sale} is held in {' and '.join(map(str, found))}. Name one of those.")
    instruction = found[0] if found else None
    if instruction and instruction.status == Status.WITHDRAWN:
        raise Refusal("too_late", f"{instruction} has been withdrawn, to be bought in.")
    held = instruction.on_hold if instruction else min(_held(account, sale), _sold(account, sale))
    if not 0 < quantity <= held:
        raise Refusal("wrong_quantity", f"{account} holds {max(held, 0):,} of sale {sale}.")
    place = {"account": account, "trade_id": instruction.trade_id if instruction else sale, "instruction": instruction}
    hold = Hold.objects.create(date=day, reference=reference, quantity=-quantity, **place)
    if instruction:
        send_release(instruction, hold, whole=quantity == held)
    audit.record(actor=actor, action="release sale", subject=sale, account=account.code, quantity=quantity)
    return Summary(f"Release {quantity:,} of sale {sale}", Duty.OPERATIONS, {})


def held_before_instruction(accounts: QuerySet[Any]) -> QuerySet[Any]:
    booked = not_yet_instructed(last_closed_day()).filter(account__in=accounts).values("trade_id")
    waiting = Q(trade_id__in=booked) | Q(date__gte=first_open_date())
    holds = Hold.objects.filter(waiting, account__in=accounts, instruction=None).values("trade_id", "account__code")
    return holds.annotate(held=Sum("quantity")).filter(held__gt=0).order_by("trade_id", "account__code")
