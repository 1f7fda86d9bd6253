"""A clearing member's notice that it is leaving."""

from datetime import datetime

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.queries import business_date
from clearing.default_fund.models import LeavingNotice
from clearing.members.models import Member, Membership
from clearing.refusals import Refusal
from clearing.rules.membership import CLEARING_TYPES, SegmentCode


@proposable
def give_notice(*, member: Member, segment: str, now: datetime, actor: str) -> Summary:
    """Its contribution can still be used, and comes back at the first close at which it clears no position."""
    membership = Membership.objects.current().filter(member=member, segment=segment, type__in=CLEARING_TYPES).first()
    if membership is None or LeavingNotice.objects.filter(membership=membership).exists():
        raise Refusal("no_notice", f"{member} is not a clearing member of this segment, or has given notice already.")
    LeavingNotice.objects.create(membership=membership, date=business_date(now))
    audit.record(actor=actor, action="give notice", subject=member, segment=segment)
    facts = {"Firm": f"{member.name} ({member})", "Segment": SegmentCode(segment)}
    return Summary(f"Accept that {member.name} is leaving", Duty.MEMBERSHIP, facts, {}, f"fund {member.pk}", member)
