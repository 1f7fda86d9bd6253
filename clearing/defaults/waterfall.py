"""Posting a default's loss through the waterfall, and recoveries back up it."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Sum

from clearing.approvals.proposable import Summary, proposable
from clearing.core.queries import business_date, require_no_close_running
from clearing.default_fund.uses import Claim
from clearing.defaults.auctions import bidding_order
from clearing.defaults.balances import assets, settle_own_accounts
from clearing.defaults.models import Allocation, Case, CaseStatus
from clearing.defaults.queries import unallocated
from clearing.defaults.records import change_pool, decided, euros, log, managing_day, post_entry, require_status
from clearing.defaults.resources import mutual_sources, own_pools, own_sources
from clearing.defaults.set_off import pay_or_set_off
from clearing.formats.documents import show
from clearing.ledger.models import Book
from clearing.ledger.operations import Line
from clearing.members.models import Member, Topic
from clearing.members.notices import tell
from clearing.refusals import Refusal
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.rules.money import ZERO
from clearing.rules.protocol import Step
from clearing.rules.waterfall import OWN_LAYERS, Layer, Source, allocate, share_out
from clearing.settlement.models import PaymentKind
from clearing.treasury.orders import post_payment, send_payment

Borne = list[tuple[Source, Decimal]]


def claim_of(case: Case, segment: str, day: date) -> Claim:
    return Claim(segment, case.member, case.declared_on or day, day)


@proposable
def allocate_losses(*, case: Case, dollar_rate: Decimal | None = None, now: datetime, actor: str) -> Summary:
    """Strike the own accounts' balances, and cover every loss that is known. It can be run again for later ones."""
    day, before = managing_day(case, now), (case.balances.count(), case.allocations.count())
    first = case.allocations.order_by("pk").last()
    settle_own_accounts(case, day, dollar_rate)
    for segment, loss in unallocated(case).items():
        _take_own(
            case,
            segment,
            allocate(loss, [s for s in own_sources(case.member, day) if s.holder.segment_id == segment]),
            day,
        )
    # What its own segment does not need is shared among the others, by what they lack.
    lacking, spare = unallocated(case), sum((source.room for source in own_sources(case.member, day)), ZERO)
    for segment, share in share_out(spare, lacking, lacking).items():
        _take_own(case, segment, allocate(share, own_sources(case.member, day)), day)
    unsold = sorted({asset for _, asset in assets(day, own_pools(case.member, day)) if asset != EURO})
    if unallocated(case) and unsold:
        raise Refusal(
            "unsold", f"Nobody else pays while the defaulter has collateral. Sell its {' and '.join(unsold)} first."
        )
    notes: dict[str, object] = {}
    for segment, loss in unallocated(case).items():
        claim = claim_of(case, segment, day)
        borne = allocate(loss, mutual_sources(claim, bidding_order(case, segment)))
        taken, assessed = (
            {s.holder: amount for s, amount in borne if s.layer == layer} for layer in (Layer.FUND, Layer.ASSESSMENT)
        )
        if (taken or assessed) and (regime := claim.use(taken, assessed)):
            notes[f"{SegmentCode(segment).label} margins are at stress until"] = regime.until
        charge(case, segment, borne, day)
    if (case.balances.count(), case.allocations.count()) == before:
        raise Refusal("nothing_to_do", "No loss is left that these layers can bear.")
    new = case.allocations.filter(pk__gt=first.pk if first else 0)
    totals = {
        (segment, layer): total for segment, layer, total in new.values_list("segment", "layer").annotate(Sum("amount"))
    }
    facts = {
        f"{segment.label}: {layer.label.lower()}": euros(totals[segment, layer])
        for segment in SegmentCode
        for layer in Layer
        if (segment, layer) in totals
    }
    facts |= {
        f"{SegmentCode(segment).label}: still uncovered": euros(left) for segment, left in unallocated(case).items()
    }
    summary = decided(
        case, f"Allocate the loss of {case.member.name}", facts or {"Loss": "None"}, now, actor, notes=notes
    )
    log(case, "Each member was told of any money of its own that was used or is due.", now, actor, Step.MEMBERS)
    return summary


def _take_own(case: Case, segment: str, borne: Borne, day: date) -> None:
    for source, amount in borne:
        taken = change_pool(case, day, source.holder, EURO, -amount, "Used in the waterfall")
        post_entry(case, day, source.layer, [taken, Line(Book.DEFAULT_LOSSES, EURO, amount, segment=segment)])
        Allocation.objects.create(
            case=case, date=day, segment_id=segment, layer=source.layer, member=case.member, amount=amount
        )


def charge(case: Case, segment: str, borne: Borne, day: date) -> None:
    """The house's parts are posted, members' are collected, and each member is told. The fund posts its own."""
    news: dict[Member, list[str]] = defaultdict(list)
    for source, amount in borne:
        covered, payment = Line(Book.DEFAULT_LOSSES, EURO, amount, segment=segment), None
        if source.holder is None:
            post_entry(case, day, source.layer, [Line(Book.OWN_RESOURCES, EURO, -amount, segment=segment), covered])
        elif source.layer == Layer.FUND:
            news[source.holder].append(
                f"{euros(amount)} of your contribution was used. The next close calls it back, within your cap."
            )
        else:
            send_payment(
                payment := post_payment(
                    PaymentKind(source.layer), source.holder, -amount, day, [covered], about=_about(case, segment)
                )
            )
            news[source.holder].append(
                f"{payment.get_kind_display()}: you pay {euros(amount)} on {show(payment.due_at)}."
            )
        terms = {
            "layer": source.layer,
            "rank": source.rank,
            "member": source.holder,
            "amount": amount,
            "payment": payment,
        }
        Allocation.objects.create(case=case, date=day, segment_id=segment, **terms)
    for member, lines in news.items():
        tell(
            [member],
            Topic.DEFAULTS,
            case.pk,
            f"A default in {SegmentCode(segment).label.lower()} has reached your money",
            " ".join(lines),
        )


def _about(case: Case, segment: str) -> str:
    return f"The default of {show(case.declared_on)}, {SegmentCode(segment).label.lower()}"


@proposable
def record_recovery(
    *, case: Case, segment: str, amount: Decimal, bank_reference: str, now: datetime, actor: str
) -> Summary:
    """Cash from the estate goes back to those who paid, the last of them first. Also after the case ends."""
    require_status(case, CaseStatus.DECLARED, CaseStatus.CLOSED)
    require_no_close_running()
    day, members = business_date(now), Member.objects.in_bulk()
    paid = case.allocations.filter(segment=segment).exclude(layer__in=OWN_LAYERS).values_list("layer", "rank", "member")
    sources = [
        Source(Layer(layer), members.get(pk), net, rank=rank)
        for layer, rank, pk, net in paid.annotate(net=Sum("amount")).order_by("member__code")
    ]
    if segment in unallocated(case) or not 0 < amount <= (most := sum((source.room for source in sources), ZERO)):
        advice = (
            "Its loss is not all allocated: deposit this in the defaulter's extraordinary fund."
            if segment in unallocated(case)
            else f"Others have borne {euros(most)} that is not yet recovered."
        )
        raise Refusal("too_much", advice)
    facts: dict[str, object] = {"Bank reference": bank_reference}
    for source, part in allocate(amount, [replace(source, weight=source.room) for source in sources], reverse=True):
        received, payment = Line(Book.BANK, EURO, -part), None
        if source.holder is None:
            post_entry(case, day, "recovery", [Line(Book.OWN_RESOURCES, EURO, part, segment=segment), received])
        else:
            payment = post_payment(
                PaymentKind.RECOVERY, source.holder, part, day, [received], about=_about(case, segment)
            )
            pay_or_set_off(payment, day)
            tell([source.holder], Topic.DEFAULTS, case.pk, f"You receive {euros(part)}, recovered from a default")
        terms = {
            "layer": source.layer,
            "rank": source.rank,
            "member": source.holder,
            "amount": -part,
            "payment": payment,
        }
        Allocation.objects.create(case=case, date=day, segment_id=segment, **terms)
        facts[f"{source.layer.label}: {source.holder or 'the house'}"] = euros(part)
    return decided(case, f"Repay {euros(amount)} recovered in {SegmentCode(segment).label.lower()}", facts, now, actor)
