"""The members that a defaulter cleared for: each goes to its other clearer, or settles with the house for a time."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.queries import business_date, parameters
from clearing.defaults.models import Case
from clearing.defaults.records import decided, euros, managing_day
from clearing.formats.documents import show
from clearing.members.bank_accounts import bank_account
from clearing.members.models import Member, Membership, Tenure, Topic
from clearing.members.notices import tell
from clearing.members.sanctions import defaulters, require_good_standing
from clearing.porting.moving import move_account, obstacles
from clearing.refusals import Problem, Refusal
from clearing.rules.capital import minimum_contribution, minimum_individual_fund
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.membership import MemberType, SegmentCode
from clearing.rules.money import ZERO
from clearing.treasury.movements import call_deposit

FUND_HOURS = 24


def stranded(case: Case) -> QuerySet[Membership]:
    """The memberships that still name the defaulter as a clearer."""
    cleared = Membership.objects.current().filter(Q(first_clearer=case.member_id) | Q(second_clearer=case.member_id))
    return cleared.exclude(member__in=defaulters()).select_related("member").order_by("member__code", "segment_id")


def in_interim() -> QuerySet[Membership]:
    return (
        Membership.objects.current()
        .exclude(interim_until=None)
        .select_related("member", "second_clearer")
        .order_by("interim_until", "pk")
    )


@proposable
def rehouse(*, case: Case, member: Member, more_fund: Decimal = ZERO, now: datetime, actor: str) -> Summary:
    """With no other clearer, it posts in each segment what a clearing member would, and `more_fund` besides."""
    day, places, facts = managing_day(case, now), list(stranded(case).filter(member=member)), {}
    if not places:
        raise Refusal("not_stranded", f"{case.member.name} does not clear for {member.name}.")
    for place in places:
        other = next(
            (each for each in place.clearers if each not in (case.member, member) and each.pk not in defaulters()), None
        )
        settings, label = parameters(day, place.segment_id), SegmentCode(place.segment_id).label
        if other:
            _change_clearer(place, case.member, other, day, now, actor)
            facts[label] = f"Its accounts go to {other.name}"
            continue
        if bank_account(member, EURO) is None:
            raise Refusal("no_payment_agent", f"{member.name} must first give the bank account of its payment agent.")
        fund = (
            minimum_contribution(MemberType.ICM, settings)
            + minimum_individual_fund(MemberType.ICM, settings)
            + more_fund
        )
        until = place.interim_until or (case.declared_on or day) + timedelta(days=int(settings["interim_days"]))
        _change_clearer(place, case.member, member, day, now, actor, until=until, fund=fund)
        if fund > place.interim_fund:
            due, pool = (
                now.astimezone(UTC) + timedelta(hours=FUND_HOURS),
                [Purpose.INDIVIDUAL_FUND.value, place.segment_id],
            )
            call_deposit(member=member, place=pool, amount=fund - place.interim_fund, due_at=due, now=now, actor=actor)
        facts[label] = f"It settles with the house until {show(until)}, with an individual fund of {euros(fund)}"
    text = " ".join(f"{segment}: {what}." for segment, what in facts.items())
    tell([member], Topic.DEFAULTS, case.pk, f"{case.member.name} no longer clears for you", text)
    return decided(case, f"Take {member.name} out of the default", facts, now, actor)


@proposable
def end_interim(*, membership: Membership, now: datetime, actor: str) -> Summary:
    """Once it has been admitted with a new clearer. Its interim fund can then be withdrawn."""
    place = in_interim().filter(member=membership.member_id, segment=membership.segment_id).first()
    if place is None or place.second_clearer is None:
        raise Refusal("no_clearer", "It must first apply with a new clearer, and be admitted.")
    member, clearer = place.member, place.second_clearer
    require_good_standing(member)
    _change_clearer(place, member, clearer, business_date(now), now, actor)
    audit.record(actor=actor, action="end interim", subject=member, segment=place.segment_id, clearer=clearer.code)
    facts = {"Segment": SegmentCode(place.segment_id), "Its accounts go to": clearer.name}
    return Summary(f"End the interim of {member.name}", Duty.MEMBERSHIP, facts, subject="interim", member=member)


def _change_clearer(
    place: Membership,
    old: Member,
    new: Member,
    day: date,
    now: datetime,
    actor: str,
    until: date | None = None,
    fund: Decimal = ZERO,
) -> None:
    tenures = list(
        Tenure.objects.current()
        .filter(member=place.member, clearing_member=old, account__segment=place.segment_id)
        .order_by("account__code")
    )
    if new != place.member:
        require_good_standing(new)
        tell(
            [new],
            Topic.DEFAULTS,
            "",
            f"You now clear all of {place.member.name} in {place.segment_id.replace('_', ' ')}",
        )
    if reasons := sorted({reason for tenure in tenures for reason in obstacles(tenure, new)}):
        raise Refusal("not_yet", "Its accounts cannot move yet.", [Problem(reason) for reason in reasons])
    for tenure in tenures:
        move_account(
            tenure, member=place.member, clearer=new, delivery_account=tenure.delivery_account, now=now, actor=actor
        )
    Membership.objects.filter(pk=place.pk).update(until=day)
    terms = {"type": place.type, "first_clearer": new, "interim_until": until, "interim_fund": fund}
    Membership.objects.create(member=place.member, segment_id=place.segment_id, since=day, **terms)
