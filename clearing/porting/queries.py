from django.db.models import Q, QuerySet

from clearing.members.models import Account, Client, Member, Membership, Sanction, SecondTier, Tenure
from clearing.members.sanctions import defaulters
from clearing.members.scope import Scope
from clearing.porting.models import UNDER_WAY, Backup, Port, PortStatus
from clearing.rules.membership import INDIRECT, OWN_ACCOUNTS, AccountType
from clearing.rules.porting import may_receive

Receiver = tuple[Member, Member]
"""A member, and who would clear the account for it."""


def client_accounts(scope: Scope) -> QuerySet[Tenure]:
    """Those that the reader has a say in. A second-tier client has one, and sees none of the account's figures."""
    current = Tenure.objects.current().exclude(account__type__in=OWN_ACCOUNTS)
    if not scope.house:
        current = current.filter(account__in=_of_client(scope.client_id))
    return current.select_related("account__client", "member", "clearing_member").order_by("account__code")


def _of_client(client_id: int | None) -> QuerySet[Account]:
    within = SecondTier.objects.filter(client__in=[client_id]).values("account")
    return Account.objects.filter(Q(client__in=[client_id]) | Q(pk__in=within))


def _from_defaulting_ncm(tenure: Tenure) -> bool:
    return tenure.member_id != tenure.clearing_member_id and tenure.member_id in defaulters()


def consenting_clients(tenure: Tenure) -> list[Client]:
    """All of an OSA's. In an indirect account the direct client speaks for them, unless its member has defaulted."""
    account = tenure.account
    named = [account.client] if account.client else []
    within = [row.client for row in account.second_tier.select_related("client").order_by("client__code")]
    if account.type in INDIRECT:
        return (within or named) if _from_defaulting_ncm(tenure) else (named or within)
    return list(dict.fromkeys(named + within)) if account.type == AccountType.OSA else named


def consents_missing(port: Port) -> list[Client]:
    tenure = Tenure(account=port.account, member=port.old_member, clearing_member=port.old_clearer)
    given = set(port.steps.values_list("consents", flat=True))
    return [client for client in consenting_clients(tenure) if client.pk not in given]


def receivers(tenure: Tenure) -> list[Receiver]:
    """Where the account could go: to members of its segment that may hold it and are in good standing."""
    if tenure.account.type in OWN_ACCOUNTS:
        return []
    barred, wide = set(Sanction.objects.current().values_list("member", flat=True)), _from_defaulting_ncm(tenure)
    places = Membership.objects.current().filter(segment=tenure.account.segment_id, interim_until=None)
    return [
        (place.member, clearer)
        for place in places.select_related("member", "first_clearer", "second_clearer").order_by("member__code")
        if may_receive(account_type=tenure.account.type, member_type=place.type, from_defaulting_ncm=wide)
        for clearer in place.clearers
        if not barred & {place.member_id, clearer.pk}
        and (place.member_id, clearer.pk) != (tenure.member_id, tenure.clearing_member_id)
    ]


def receiver_name(receiver: Receiver) -> str:
    member, clearer = receiver
    return member.name if member == clearer else f"{member.name}, cleared by {clearer.name}"


def ports(scope: Scope) -> QuerySet[Port]:
    found = Port.objects.select_related("account__client", "old_member", "old_clearer", "member", "clearer")
    if scope.house:
        return found
    me = [scope.member_id]
    receiving = (Q(member__in=me) | Q(clearer__in=me)) & Q(receiver_knows=True)
    return found.filter(
        receiving | Q(old_member__in=me) | Q(old_clearer__in=me) | Q(account__in=_of_client(scope.client_id))
    )


def awaiting(scope: Scope) -> list[Port]:
    """Those in which the reader's party is the next to act."""
    under_way = ports(scope).filter(status__in=UNDER_WAY).order_by("deadline", "pk")
    if scope.house:
        return list(under_way.filter(status=PortStatus.HOUSE))
    if scope.member_id:
        me = scope.member_id
        return list(
            under_way.filter(Q(status=PortStatus.RECEIVER, member=me) | Q(status=PortStatus.CLEARER, clearer=me))
        )
    consenting = under_way.filter(status=PortStatus.CONSENT)
    return [port for port in consenting if any(client.pk == scope.client_id for client in consents_missing(port))]


def next_actor(port: Port) -> str:
    if port.status == PortStatus.CONSENT:
        waiting = len(consents_missing(port))
        return f"{waiting} more of the account's clients" if waiting != 1 else "one more of the account's clients"
    names = {PortStatus.RECEIVER.value: port.member.name, PortStatus.CLEARER.value: port.clearer.name}
    return names.get(port.status, "the house") if port.is_under_way else ""


def backups(scope: Scope) -> QuerySet[Backup]:
    """The member that has the account is not told whom its client has named."""
    standing = (
        Backup.objects.filter(ended_at=None).select_related("account__client", "member").order_by("account__code")
    )
    if scope.house:
        return standing
    return standing.filter(Q(member__in=[scope.member_id]) | Q(account__in=_of_client(scope.client_id)))


def standing_backup(tenure: Tenure) -> Backup | None:
    """One that has consented, and could take the account now."""
    backup = Backup.objects.filter(account=tenure.account_id, ended_at=None).exclude(consented_at=None).first()
    return backup if backup and (backup.member, backup.member) in receivers(tenure) else None
