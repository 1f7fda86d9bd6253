from datetime import date

from django.db.models import Q, QuerySet

from clearing.members.models import Application, ApplicationStatus, Client, Member, Membership, SecondTier
from clearing.members.scope import Scope
from clearing.refusals import Refusal
from clearing.rules.membership import CLEARING_TYPES

CLEARED_ACCOUNTS = """
    SELECT account_id, member_id FROM members_tenure
    WHERE clearing_member_id = %(clearer)s AND since <= %(day)s AND (until IS NULL OR until > %(day)s)
"""
"""SQL for one shard of the close: the accounts that `clearer` answers for on `day`."""

IS_CLEARED = f"= ANY(ARRAY(SELECT account_id FROM ({CLEARED_ACCOUNTS}) shard))"
"""The same as a condition on an account id, which an index can answer without a join."""


def members_on(day: date) -> QuerySet[Member]:
    return Member.objects.filter(pk__in=Membership.objects.on(day).values("member")).order_by("code")


def clearing_members(day: date) -> QuerySet[Member]:
    """Those that settle with the house, a non-clearing member in its interim among them."""
    clearing = Membership.objects.on(day).filter(Q(type__in=CLEARING_TYPES) | Q(interim_until__isnull=False))
    return Member.objects.filter(pk__in=clearing.values("member")).order_by("code")


def member_by_code(scope: Scope, code: str) -> Member:
    member = scope.members().filter(code__iexact=code).first()
    if member is None:
        raise Refusal("unknown_member", f"Member {code} is not known.")
    return member


def fund_segments() -> dict[int, list[str]]:
    """By member, the segments in which it may post funds: those that it is in, or has applied to."""
    applied = Application.objects.filter(status=ApplicationStatus.OPEN).values_list("member", "segment")
    segments: dict[int, list[str]] = {}
    for member_id, segment in sorted({*applied, *Membership.objects.current().values_list("member", "segment")}):
        segments.setdefault(member_id, []).append(segment)
    return segments


def sponsored_members(scope: Scope) -> QuerySet[Member]:
    """Those that the reader may open accounts for: itself, and the members that it clears for."""
    current, me = Membership.objects.current(), [scope.member_id]
    if not scope.house:
        current = current.filter(Q(member__in=me) | Q(first_clearer__in=me) | Q(second_clearer__in=me))
    return Member.objects.filter(pk__in=current.values("member"))


def clients_of(scope: Scope) -> QuerySet[Client]:
    if scope.house:
        return Client.objects.all()
    current = scope.tenures().current()
    second_tier = SecondTier.objects.filter(account__in=current.values("account")).values("client")
    return Client.objects.filter(Q(pk__in=current.values("account__client")) | Q(pk__in=second_tier))
