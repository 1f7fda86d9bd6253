"""Telling members, clients and the house what has happened."""

from collections.abc import Iterable

from django.db.models import QuerySet

from clearing.members.models import Client, Member, Notice, Topic
from clearing.members.scope import Scope

Party = Member | Client | None
"""None is the house."""


def tell(parties: Iterable[Party], topic: Topic, key: object, subject: str, text: str = "") -> None:
    Notice.objects.bulk_create(
        Notice(
            member=party if isinstance(party, Member) else None,
            client=party if isinstance(party, Client) else None,
            topic=topic,
            key=str(key),
            subject=subject,
            text=text,
        )
        for party in dict.fromkeys(parties)
    )


def notices(scope: Scope) -> QuerySet[Notice]:
    """The latest first."""
    own = Notice.objects.filter(member=scope.member_id, client=scope.client_id).order_by("-pk")
    return own if scope.house or scope.member_id or scope.client_id else own.none()
