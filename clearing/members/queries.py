from django.db.models import QuerySet

from clearing.members.models import Member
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


def clearing_members() -> QuerySet[Member]:
    return Member.objects.filter(memberships__type__in=CLEARING_TYPES).distinct().order_by("code")


def member_by_code(scope: Scope, code: str) -> Member:
    member = scope.members().filter(code__iexact=code).first()
    if member is None:
        raise Refusal("unknown_member", f"Member {code} is not known.")
    return member
