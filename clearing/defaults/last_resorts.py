"""Past the members' caps: liquidity amounts, voluntary contributions, and closing a segment."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Termination
from clearing.core import audit
from clearing.core.models import SegmentClosure
from clearing.core.queries import calendar, payment_deadline
from clearing.defaults.auctions import bidders
from clearing.defaults.models import Advance, Appeal, Case, CaseStatus, Offer
from clearing.defaults.queries import unallocated
from clearing.defaults.records import decided, euros, managing_day, require_status
from clearing.defaults.resources import continuity_ends, mutual_sources, own_sources
from clearing.defaults.waterfall import charge, claim_of
from clearing.equity.queries import instructions_on
from clearing.formats.documents import show
from clearing.ledger.models import Book
from clearing.ledger.operations import Line
from clearing.members.models import Member, Membership, Tenure, Topic
from clearing.members.notices import tell
from clearing.refusals import Refusal
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.families import SECURITIES
from clearing.rules.membership import SegmentCode
from clearing.rules.money import ZERO
from clearing.rules.porting import end_of_business_day
from clearing.rules.waterfall import Layer, Source, allocate, share_out
from clearing.settlement.models import PaymentKind
from clearing.treasury.movements import call_deposit
from clearing.treasury.orders import post_payment, send_payment


def liquidity_needed(case: Case, day: date) -> Decimal:
    """The gross cash of the purchases that the defaulter has not paid for, less what members have advanced."""
    cleared = Tenure.objects.current().filter(clearing_member=case.member_id).values("account")
    purchases = instructions_on(day).filter(
        account__in=cleared, open_shares__gt=0, open_cash__lt=0, outside=False, currency=EURO
    )
    advanced = -case.advances.aggregate(total=Sum("payment__amount", default=ZERO))["total"]
    return max(-sum(purchases.values_list("open_cash", flat=True), ZERO) - advanced, ZERO)


@proposable
def call_liquidity(*, case: Case, amount: Decimal, now: datetime, actor: str) -> Summary:
    """In the equity segment, outside the cap on continuity contributions. It covers no loss."""
    claim = claim_of(case, SegmentCode.EQUITY, day := managing_day(case, now))
    if day > continuity_ends(claim):
        raise Refusal("too_late", f"Liquidity amounts could be called until {show(continuity_ends(claim))}.")
    stakes = {survivor.member: survivor.stake.posted for survivor in claim.survivors()}
    shares = share_out(amount, stakes, dict.fromkeys(stakes, amount))
    if not shares or amount > liquidity_needed(case, day):
        raise Refusal(
            "too_much",
            f"The defaulter's purchases need {euros(liquidity_needed(case, day))}, from members with a contribution.",
        )
    for member, share in shares.items():
        held = [Line(Book.LIQUIDITY, EURO, share, member.pk, segment=claim.segment)]
        payment = post_payment(
            PaymentKind.LIQUIDITY, member, -share, day, held, about="To pay for a defaulter's purchases"
        )
        send_payment(payment)
        Advance.objects.create(case=case, payment=payment)
        tell(
            [member], Topic.DEFAULTS, case.pk, f"You pay a liquidity amount of {euros(share)} on {show(payment.due_at)}"
        )
    return decided(
        case, f"Call {euros(amount)} in liquidity amounts", {str(m): euros(s) for m, s in shares.items()}, now, actor
    )


def _exhausted(case: Case, segment: str, day: date) -> Decimal:
    """Return what is uncovered, once every compulsory layer is."""
    left = unallocated(case).get(segment, ZERO)
    if not left or allocate(
        left, [*own_sources(case.member, day, unsold=True), *mutual_sources(claim_of(case, segment, day))]
    ):
        raise Refusal("wrong_stage", "This comes only when the waterfall has been run, and has left a loss uncovered.")
    return left


@proposable
def appeal_for_contributions(*, case: Case, segment: str, now: datetime, actor: str) -> Summary:
    left = _exhausted(case, segment, managing_day(case, now))
    if case.appeals.filter(segment=segment, is_decided=False).exists():
        raise Refusal("already_asked", "An appeal is already open.")
    appeal = Appeal.objects.create(
        case=case, segment_id=segment, uncovered=left, closes_at=end_of_business_day(now, 1, calendar())
    )
    text = (
        f"{euros(left)} is uncovered, and the segment may be closed. You may contribute until {show(appeal.closes_at)}."
    )
    tell(
        bidders(segment),
        Topic.DEFAULTS,
        case.pk,
        f"An appeal for voluntary contributions in {SegmentCode(segment).label.lower()}",
        text,
    )
    facts = {"Segment": SegmentCode(segment), "Uncovered": euros(left)}
    return decided(case, "Appeal for voluntary contributions", facts, now, actor, notes={"Until": appeal.closes_at})


@proposable
def offer_contribution(*, appeal: Appeal, member: Member, amount: Decimal, now: datetime, actor: str) -> Summary:
    """It cannot be taken back. The house may refuse it."""
    appeal.refresh_from_db()
    require_status(appeal.case, CaseStatus.DECLARED)
    if appeal.is_decided or now > appeal.closes_at or member not in bidders(appeal.segment_id) or amount <= 0:
        raise Refusal("too_late", "This appeal is not open to you.")
    if not Offer.objects.get_or_create({"amount": amount}, appeal=appeal, member=member)[1]:
        raise Refusal("already_offered", "You have already made your offer.")
    audit.record(actor=actor, action="offer voluntary contribution", subject=member, amount=amount)
    facts = {"Segment": SegmentCode(appeal.segment_id), "Amount": euros(amount)}
    return Summary(
        f"Offer a voluntary contribution of {euros(amount)}",
        Duty.OPERATIONS,
        facts,
        {},
        f"defaults {member.pk}",
        member,
        member,
    )


@proposable
def decide_appeal(*, appeal: Appeal, accepted: list[Offer], now: datetime, actor: str) -> Summary:
    """What the loss does not need is each member's, pro rata, towards the new fund."""
    case, segment = appeal.case, appeal.segment_id
    day, offers = (
        managing_day(case, now),
        list(appeal.offers.filter(pk__in=[offer.pk for offer in accepted]).order_by("member__code")),
    )
    left = unallocated(case).get(segment, ZERO)
    if not Appeal.objects.filter(pk=appeal.pk, is_decided=False).update(is_decided=True):
        raise Refusal("already_decided", "This appeal has been decided.")
    if (
        now <= appeal.closes_at
        and sum(offer.amount for offer in offers) < left
        and appeal.offers.count() < len(bidders(segment))
    ):
        raise Refusal(
            "too_early", f"The offers do not cover the loss, and members have until {show(appeal.closes_at)}."
        )
    borne = allocate(left, [Source(Layer.VOLUNTARY, offer.member, offer.amount, offer.amount) for offer in offers])
    charge(case, segment, borne, day)
    used, facts = {source.holder: amount for source, amount in borne}, {}
    for offer in offers:
        if surplus := offer.amount - used.get(offer.member, ZERO):
            fund = [Purpose.DEFAULT_FUND.value, segment]
            call_deposit(
                member=offer.member, place=fund, amount=surplus, due_at=payment_deadline(day), now=now, actor=actor
            )
        facts[offer.member.code] = f"{euros(offer.amount - surplus)} to the loss, {euros(surplus)} to the new fund"
    appeal.offers.filter(pk__in=[offer.pk for offer in offers]).update(accepted=True)
    return decided(case, "Decide on the voluntary contributions", facts or {"Accepted": "None"}, now, actor)


@proposable
def close_segment(*, case: Case, segment: str, now: datetime, actor: str) -> Summary:
    """Its contracts end in cash at the next close, unsettled securities run off, and the house writes the rest off."""
    left = _exhausted(case, segment, day := managing_day(case, now))
    appeals = case.appeals.filter(segment=segment)
    if not appeals.exists() or appeals.filter(is_decided=False).exists():
        raise Refusal("wrong_stage", "An appeal for voluntary contributions comes first, and must have been decided.")
    charge(case, segment, [(Source(Layer.UNCOVERED, None, left), left)], day)
    if SegmentClosure.objects.get_or_create({"date": day}, segment_id=segment)[1]:
        live = Contract.objects.filter(segment=segment).exclude(family__in=SECURITIES).exclude(expiry__lte=day)
        Termination.objects.filter(contract__in=live, date__gt=day).update(date=day, price=None)
        Termination.objects.bulk_create(
            Termination(contract=contract, date=day) for contract in live.filter(termination=None)
        )
        members = Member.objects.filter(pk__in=Membership.objects.current().filter(segment=segment).values("member"))
        text = f"Its contracts end at the close of {show(day)}, at that day's settlement prices."
        tell(members, Topic.DEFAULTS, case.pk, f"The {SegmentCode(segment).label.lower()} segment is closed", text)
    return decided(
        case,
        f"Close the {SegmentCode(segment).label.lower()} segment",
        {"Written off by the house": euros(left)},
        now,
        actor,
    )
