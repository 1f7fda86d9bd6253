"""Ending a case, and with it the defaulter's membership."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Q, Sum

from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.models import Pool
from clearing.defaults.balances import assets
from clearing.defaults.interim import stranded
from clearing.defaults.models import AuctionStatus, Case, CaseStatus
from clearing.defaults.queries import book_of, checklist, unallocated
from clearing.defaults.records import change_pool, decided, euros, managing_day, post_entry
from clearing.defaults.resources import own_pools
from clearing.defaults.set_off import pay_or_set_off
from clearing.formats.documents import show
from clearing.ledger.models import Book, Posting
from clearing.ledger.operations import Line
from clearing.members.models import Account, Membership, Sanction, Topic
from clearing.members.notices import tell
from clearing.members.scope import Scope
from clearing.onboarding.accounts import end_tenures, open_business, refuse_for
from clearing.porting.operations import end_ports_of
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.membership import SegmentCode
from clearing.rules.protocol import Step
from clearing.rules.waterfall import Layer
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import with_outstanding
from clearing.treasury.movements import release
from clearing.treasury.orders import post_payment

_MUST_BE_DONE = (Step.AUTHORITIES, Step.PUBLIC)


def _accounts(case: Case) -> list[Account]:
    return [tenure.account for tenure in Scope(member_id=case.member_id).tenures().current().order_by("account__code")]


def loose_ends(case: Case, day: date) -> Iterator[str]:
    yield from (
        f"this step is not done: {step.label.lower()}"
        for step, entry in checklist(case)
        if step in _MUST_BE_DONE and not entry
    )
    yield from sorted({f"it still clears for {place.member}" for place in stranded(case)})
    yield from (f"{auction} is open" for auction in case.auctions.filter(status=AuctionStatus.OPEN))
    yield from open_business(_accounts(case))
    theirs = Q(account__in=book_of(case).values("account"))
    holding = {
        pool.account_id
        for pool, _ in assets(date.max, theirs).keys() - assets(date.max, own_pools(case.member, day)).keys()
    }
    balances = Posting.objects.filter(book=Book.CLOSE_OUT, member=case.member_id).values_list("account", "currency")
    holding |= {pk for pk, _, _ in balances.annotate(total=Sum("amount")).exclude(total=0)}
    codes: dict[int | None, str] = dict(Account.objects.filter(pk__in=filter(None, holding)).values_list("pk", "code"))
    yield from sorted(f"{codes.get(pk, 'a sum with no account')} has no final balance" for pk in holding)
    yield from (f"{euros(left)} of the {segment} loss is not allocated" for segment, left in unallocated(case).items())
    unpaid = with_outstanding().filter(pk__in=case.advances.values("payment")).exclude(outstanding=0)
    yield from (f"the liquidity amount of {payment.member} is not yet paid" for payment in unpaid)


@proposable
def end_case(*, case: Case, now: datetime, actor: str) -> Summary:
    """What is left of its collateral goes back to it. Recoveries can still be recorded."""
    day, member = managing_day(case, now), case.member
    refuse_for("The case cannot be ended yet.", list(loose_ends(case, day)))
    accounts, left = _accounts(case), assets(day, own_pools(member, day))
    for (pool, asset), quantity in left.items():
        release(pool, asset, quantity, remark="Left over from its default.", now=now, actor=actor)
    for account in accounts:
        end_ports_of(account, "The account was empty, and has been closed.", now, actor)
    end_tenures(accounts, actor)
    Membership.objects.current().filter(member=member).update(until=day)
    Sanction.objects.current().filter(member=member).update(until=day)
    case.status, case.ended_at = CaseStatus.CLOSED, now
    case.save()
    facts = {
        "Goes back to it": "; ".join(f"{show(quantity)} of {asset}" for (_, asset), quantity in left.items())
        or "Nothing"
    }
    facts |= _end_advances(case, day)
    tell([None, member], Topic.CASE, case.pk, f"The default of {member.name} is closed, and it is no longer a member")
    return decided(case, f"End the case of {member.name}", facts, now, actor)


def _end_advances(case: Case, day: date) -> dict[str, str]:
    """They count towards the new fund if continuity contributions were enough, and go back if not."""
    segment = SegmentCode.EQUITY.value
    was_enough = not case.allocations.filter(segment=segment, layer__in=(Layer.VOLUNTARY, Layer.UNCOVERED)).exists()
    for advance in case.advances.select_related("payment__member").order_by("pk"):
        member, amount = advance.payment.member, -advance.payment.amount
        held = Line(Book.LIQUIDITY, EURO, -amount, member.pk, segment=segment)
        if was_enough and Membership.objects.current().filter(member=member, segment=segment).exists():
            pool = Pool(member.pk, segment, Purpose.DEFAULT_FUND.value)
            post_entry(
                case,
                day,
                "liquidity amount",
                [held, change_pool(case, day, pool, EURO, amount, "Its liquidity amount")],
            )
        else:
            pay_or_set_off(post_payment(PaymentKind.LIQUIDITY, member, amount, day, [held], about="Returned"), day)
    return {"Liquidity amounts": "Go to the new fund" if was_enough else "Go back"} if case.advances.exists() else {}
