"""API tokens."""

import secrets
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from clearing.core import audit
from clearing.members.models import Client, Member
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from clearing.rules.terms import Term
from portal.access.models import Token, User
from portal.access.operations import digest


class Power(Term):
    """What a token may do besides reading its areas."""

    ACT = "act", "Do what its maker can do, but for approving"
    APPROVE = "approve", "Approve and reject others' requests, as its maker"
    TRADE_FEED = "trade_feed", "Send trades as FIX"


DEFAULT_DAYS = 90
MOST_DAYS = 365


@transaction.atomic
def create_token(
    *,
    name: str,
    member: Member | None,
    client: Client | None = None,
    areas: Sequence[str] = tuple(Area),
    days: int = DEFAULT_DAYS,
    created_by: User | None = None,
    actor: str,
) -> str:
    """Return the secret, which is not kept."""
    if not 1 <= days <= MOST_DAYS:
        raise Refusal("invalid_lifetime", f"A token lasts from 1 to {MOST_DAYS} days.")
    secret = f"lonja_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        name=name[:100],
        member=member,
        client=client,
        digest=digest(secret),
        ending=secret[-4:],
        areas=list(map(str, areas)),
        created_by=created_by,
        expires_at=timezone.now() + timedelta(days=days),
    )
    detail = {"party": token.party, "areas": ", ".join(areas), "days": days}
    audit.record(actor=actor, action="create token", subject=token, **detail)
    return secret


@transaction.atomic
def revoke_token(token: Token, *, actor: str) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor=actor, action="revoke token", subject=token, party=token.party)


def live_token(secret: str) -> Token | None:
    now = timezone.now()
    token = Token.objects.filter(digest=digest(secret), revoked_at=None, expires_at__gt=now).first()
    if token and (token.used_at is None or now - token.used_at > timedelta(minutes=1)):
        Token.objects.filter(pk=token.pk).update(used_at=now)
    return token
