"""The move itself: positions, collateral, instructions and pending cash, in the caller's one transaction."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any

from django.db.models import Q, Sum
from django.db.models.functions import Greatest

from clearing.approvals.operations import retract_about
from clearing.collateral.models import Pledge
from clearing.core import audit, sql
from clearing.core.models import ClearingDay
from clearing.core.queries import business_date, last_closed_day
from clearing.equity.depository import SettlementAccounts, send
from clearing.equity.models import SettlementAccount
from clearing.equity.pending import Pending
from clearing.formats.documents import show
from clearing.ledger.models import Book, Posting
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Account, Member, Sanction, Tenure
from clearing.members.sanctions import defaulters
from clearing.settlement.models import AccountSettlement, Handover, PaymentKind, StandingOrder
from clearing.settlement.operations import lapse_lines
from clearing.settlement.queries import accounts_of, with_outstanding
from clearing.treasury.models import UNDER_WAY, Movement
from clearing.treasury.movements import stop_excess_order
from clearing.treasury.orders import is_sent, post_payment, send_payment


def unsettled_shares(tenure: Tenure) -> list[tuple[Any, AccountSettlement]]:
    """The account's part in each of its clearer's payments that has not settled."""
    unsettled = (
        with_outstanding().filter(member=tenure.clearing_member_id, kind=PaymentKind.DAILY).exclude(outstanding=0)
    )
    shares = ((p, accounts_of(p).filter(account=tenure.account_id).first()) for p in unsettled.order_by("pk"))
    return [(payment, share) for payment, share in shares if share and (share.net or share.flows)]


def close_out_balances(account: Account) -> dict[str, Decimal]:
    """By currency, what it has gained or lost since its clearer stopped paying."""
    postings = Posting.objects.filter(book=Book.CLOSE_OUT, account=account).values_list("currency")
    return dict(postings.annotate(total=Sum("amount")).exclude(total=0).order_by("currency"))


def obstacles(tenure: Tenure, clearer: Member) -> Iterator[str]:
    """Why the account cannot move just now. Each passes with time, or with a confirmation."""
    if day := ClearingDay.objects.filter(closed_at=None).first():
        yield f"The close of {show(day.date)} is under way."
    elif last_closed_day() is None:
        yield "The house has not yet closed its first day."
    declared = (
        Sanction.objects.current()
        .exclude(declared_on=None)
        .filter(member__in=(tenure.member_id, tenure.clearing_member_id))
    )
    if declared.filter(authorities_know=False).exists():
        yield "The house has yet to notify the authorities."
    if clearer == tenure.clearing_member:
        return
    for movement in Movement.objects.filter(account=tenure.account_id, status__in=UNDER_WAY):
        yield f"A {'deposit' if movement.quantity > 0 else 'withdrawal'} of {movement.what} is under way."
    if tenure.clearing_member_id in defaulters():
        for payment, _ in unsettled_shares(tenure):
            yield f"The bank has yet to confirm the payment of {show(payment.date)}, which was sent before the default."


def move_account(
    tenure: Tenure, *, member: Member, clearer: Member, delivery_account: Account | None, now: datetime, actor: str
) -> date:
    """Return the first close with the new member. That day's trades go with the account. The books must be locked."""
    day, account = business_date(now), tenure.account
    retract_about(account, reason="The account has been ported.", actor=actor)
    new = _succeed(tenure, day, member=member, clearing_member=clearer, delivery_account=delivery_account)
    if member != tenure.member:
        for other in Tenure.objects.current().filter(delivery_account=account).exclude(member=member):
            _succeed(other, day, delivery_account=None)
    if clearer != tenure.clearing_member:
        name = f"port {account.pk} {new.pk}"
        _move_collateral(tenure, clearer, day, name)
        _move_pending_cash(tenure, clearer, day)
        _move_instructions(account, day)
        for order in StandingOrder.objects.in_force(date.max).filter(account=account, active=True):
            stop_excess_order(account=account, currency=order.currency, actor=actor)
    parties = {"member": [tenure.member.code, member.code], "clearer": [tenure.clearing_member.code, clearer.code]}
    audit.record(actor=actor, action="move account", subject=account, date=day, **parties)
    return day


def _succeed(tenure: Tenure, day: date, **changes: Any) -> Tenure:
    """A tenure that has not yet seen a close is left with no days."""
    Tenure.objects.filter(pk=tenure.pk).update(until=day)
    same = {name: getattr(tenure, name) for name in ("account", "member", "clearing_member", "delivery_account")}
    return Tenure.objects.create(since=day, **same | changes)


def _move_collateral(tenure: Tenure, clearer: Member, day: date, name: str) -> None:
    """What is dated ahead moves on its own date."""
    held, sides = (
        {"account": tenure.account, "member": tenure.clearing_member},
        ((tenure.clearing_member, -1), (clearer, 1)),
    )
    cash = Posting.objects.filter(book=Book.MARGIN, **held).annotate(on=Greatest("date", day))
    lines: dict[date, list[Line]] = defaultdict(list)
    for on, currency, amount in cash.values_list("on", "currency").annotate(Sum("amount")):
        lines[on] += [Line(Book.MARGIN, currency, sign * amount, side.pk, tenure.account_id) for side, sign in sides]
    post(Draft(f"{name} {on}", on, its_lines) for on, its_lines in sorted(lines.items()))
    pledged = (
        Pledge.objects.filter(**held)
        .annotate(on=Greatest("date", day))
        .values_list("on", "segment", "purpose", "security")
    )
    Pledge.objects.bulk_create(
        Pledge(
            **{**held, "member": side, "segment_id": segment, "purpose": purpose, "security_id": security_id},
            reference=f"{name} {on} {security_id} {sign:+}",
            date=on,
            quantity=sign * quantity,
        )
        for on, segment, purpose, security_id, quantity in pledged.annotate(held=Sum("quantity")).exclude(held=0)
        for side, sign in sides
    )


def _move_pending_cash(tenure: Tenure, clearer: Member, day: date) -> None:
    """The new clearer settles the account's unsettled gains and losses. The next close calls its margin afresh."""
    account, old = tenure.account, tenure.clearing_member
    for payment, share in unsettled_shares(tenure):
        terms = {"currency": share.currency, "about": f"The part of {account} in the day of {show(share.date)}"}
        # The novation book only carries sums from one of these entries to the next.
        house = partial(Line, Book.NOVATION, share.currency)
        kept = Line(Book.SETTLEMENT, share.currency, share.net, old.pk)
        post(
            [
                Draft(
                    f"handover {payment} {account.pk}", day, [*lapse_lines(share), kept, house(share.flows - share.net)]
                )
            ]
        )
        offset = (
            post_payment(PaymentKind.PORTING, old, -share.net, day, [house(share.net)], **terms) if share.net else None
        )
        Handover.objects.create(payment=payment, account=account, offset=offset)
        if share.flows:
            against = [house(-share.flows)]
            send_payment(post_payment(PaymentKind.PORTING, clearer, share.flows, day, against, **terms))
    for currency, amount in close_out_balances(account).items():
        against = [Line(Book.CLOSE_OUT, currency, -amount, old.pk, account.pk)]
        about = f"What {account} has gained or lost since its clearer stopped paying"
        send_payment(post_payment(PaymentKind.PORTING, clearer, amount, day, against, currency=currency, about=about))
    send_offsets()


@sql.with_books_locked
def send_offsets() -> None:
    """An old clearer gets back its part of a payment only once it has made that payment."""
    owed = with_outstanding().filter(offsets__isnull=False).exclude(outstanding=0).exclude(member__in=defaulters())
    for offset in owed.order_by("pk"):
        is_paid = not with_outstanding().get(pk=offset.offsets.payment_id).outstanding
        if (offset.amount < 0 or is_paid) and not is_sent(offset):
            send_payment(offset)


def _move_instructions(account: Account, day: date) -> None:
    """They go to the depository again, for the new clearer's settlement account."""
    SettlementAccount.objects.filter(account=account).delete()
    pending = Pending(day, only=Q(account=account, outside=False))
    place = SettlementAccounts(day).of(account.pk) if pending.items else None
    # One that is withdrawn for a buy-in is no longer at the depository.
    moving = [
        i
        for i in pending.items
        if not i.buy_in_date and (i.instruction.participant, i.instruction.safekeeping) != place
    ]
    for item in moving:
        pending.reissue(item)
    pending.store()
    send(cancelled=[item.instruction for item in moving], made=pending.issued)
