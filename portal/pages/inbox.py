"""What waits for one person, and the latest that the house has told its party."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.utils import timezone

from clearing.approvals.queries import for_decision
from clearing.defaults import queries as defaults
from clearing.defaults.models import AuctionStatus
from clearing.members.notices import notices
from clearing.porting import queries as porting
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, OPERATORS, Role
from portal.notices.sending import notice_link
from portal.pages.links import link

MOST, LATEST = 6, 3


class Task(NamedTuple):
    text: str
    action: str
    url: str
    due: datetime | None = None


def _tasks(user: User) -> Iterator[Task]:
    scope, now = user.scope, timezone.now()
    if user.role in MEMBER_OPERATORS:
        for auction in defaults.auctions(scope).filter(status=AuctionStatus.OPEN, closes_at__gt=now):
            if auction.lots.exclude(bids__member=user.member_id).exists():
                yield Task(
                    "An auction takes bids", "See the portfolios", link("auction", auction.pk), auction.closes_at
                )
        appeals = defaults.appeals(scope).filter(is_decided=False, closes_at__gt=now)
        for appeal in appeals.exclude(offers__member=user.member_id):
            yield Task(
                "The house appeals for contributions", "Make an offer", link("offer", appeal.pk), appeal.closes_at
            )
        for backup in porting.backups(scope).filter(consented_at=None):
            yield Task(f"You are named as the backup for {backup.account}", "Review it", link("porting"))
    if user.role in (*OPERATORS, *MEMBER_OPERATORS, Role.CLIENT):
        for port in porting.awaiting(scope):
            text = f"The move of {port.account} to {port.member.name}"
            yield Task(text, "Review it", link("port", port.pk), port.deadline)
    for proposal in for_decision(user.person)[: MOST + 1]:
        yield Task(proposal.title, "Decide", link("approval", proposal.pk))


def inbox(user: User) -> dict[str, Any]:
    tasks = list(_tasks(user))
    latest = [(notice, notice_link(notice)) for notice in notices(user.scope)[:LATEST]]
    return {"tasks": tasks[:MOST], "has_more": len(tasks) > MOST, "notices": latest}
