from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from clearing.approvals.models import Duty, Proposal, ProposalStatus
from clearing.members.scope import Scope


@dataclass(frozen=True)
class Person:
    name: str
    scope: Scope
    duties: Collection[Duty]


def proposals(scope: Scope) -> QuerySet[Proposal]:
    if scope.house:
        return Proposal.objects.all()
    if scope.member_id is None:
        return Proposal.objects.none()
    return Proposal.objects.filter(Q(member=scope.member_id) | Q(decider=scope.member_id))


def waiting(scope: Scope) -> QuerySet[Proposal]:
    return proposals(scope).filter(status=ProposalStatus.WAITING).order_by("pk")


def for_decision(person: Person) -> QuerySet[Proposal]:
    """What this person may approve or reject now."""
    theirs = waiting(person.scope).filter(duty__in=person.duties).exclude(maker=person.name)
    return theirs if person.scope.house else theirs.filter(decider=person.scope.member_id)
