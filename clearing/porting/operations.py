"""A port's course: the clients ask, the new member and its clearer accept, and the house approves."""

from datetime import datetime

from django.db import transaction

from clearing.core import audit, sql
from clearing.core.queries import business_date, calendar, parameters
from clearing.formats.documents import show
from clearing.members.models import Account, Client, Member, Tenure, Topic
from clearing.members.notices import Party, tell
from clearing.members.sanctions import defaulters
from clearing.porting.models import UNDER_WAY, Backup, Port, PortStatus, PortStep
from clearing.porting.moving import move_account, obstacles, send_offsets
from clearing.porting.queries import (
    Receiver,
    consenting_clients,
    consents_missing,
    next_actor,
    receiver_name,
    receivers,
    standing_backup,
)
from clearing.refusals import Refusal
from clearing.rules.membership import SegmentCode
from clearing.rules.porting import porting_deadline
from clearing.settlement.queries import with_outstanding


@sql.with_books_locked
def request_port(
    *, account: Account, receiver: Receiver, client: Client | None, paper: str = "", now: datetime, actor: str
) -> Port:
    """With no `client`, the house records the written instruction that `paper` names, of all the account's clients."""
    tenure = current_tenure(account)
    if receiver not in receivers(tenure):
        raise Refusal("wrong_receiver", f"{receiver[0].name} cannot take an account of this kind.")
    port = _open(tenure, receiver, now)
    _consent(port, tenure, client, paper, f"to move it to {receiver_name(receiver)}", now, actor)
    return port


@sql.with_books_locked
def consent_to_port(*, port: Port, client: Client | None, paper: str = "", now: datetime, actor: str) -> None:
    _require(port, now, PortStatus.CONSENT)
    if client and client not in consents_missing(port):
        raise Refusal("not_your_turn", "This request does not wait for your consent.")
    _consent(port, current_tenure(port.account), client, paper, "for the same", now, actor)


def _consent(
    port: Port, tenure: Tenure, client: Client | None, paper: str, what: str, now: datetime, actor: str
) -> None:
    if client and client not in consenting_clients(tenure):
        raise Refusal("not_allowed", "The direct client speaks for the clients in this account.")
    if not client and not paper.strip():
        raise Refusal("reason_needed", "Name the clients' written instruction.")
    missing = consents_missing(port)
    given = [client] if client else missing
    if not set(missing) - set(given):
        port.status = PortStatus.RECEIVER
    # Clients that share an account are not named to each other.
    who = "A client asked" if len(consenting_clients(tenure)) > 1 else "The client asked"
    who = who if client else f"The clients asked in writing ({paper})"
    _step(port, f"{who} {what}.", now, actor, consenting=given)


@sql.with_books_locked
def accept_port(
    *, port: Port, member: Member, delivery_account: Account | None = None, now: datetime, actor: str
) -> None:
    _require_turn(port, member, now)
    if port.status == PortStatus.RECEIVER and delivery_account:
        own = Tenure.objects.current().filter(
            account=delivery_account, member=member, account__segment=SegmentCode.EQUITY
        )
        if not own.exists() or port.account.segment_id == SegmentCode.EQUITY:
            raise Refusal("wrong_account", "Deliveries go from a derivatives account to an equity account of yours.")
        port.delivery_account = delivery_account
    port.status = PortStatus.HOUSE if member == port.clearer else PortStatus.CLEARER
    _step(port, f"{member.name} accepted.", now, actor)


@sql.with_books_locked
def approve_port(*, port: Port, now: datetime, actor: str) -> None:
    """The account moves at once or, if something is in the way, as soon as that has passed."""
    _require(port, now, PortStatus.HOUSE)
    if port.steps.filter(actor=actor).exists():
        raise Refusal("own_proposal", "You recorded the clients' instruction, so another person must approve it.")
    if (port.member, port.clearer) not in receivers(current_tenure(port.account)):
        raise Refusal("wrong_receiver", f"{port.member.name} can no longer take this account. Refuse the request.")
    _approve(port, "The house approved.", now, actor)


@sql.with_books_locked
def end_port(*, port: Port, party: Party, reason: str, now: datetime, actor: str) -> None:
    """A client withdraws, the new member or its clearer declines in its turn, or the house refuses."""
    _require(port, now, *UNDER_WAY)
    if isinstance(party, Member):
        _require_turn(port, party, now)
        port.status, text = PortStatus.DECLINED, f"{party.name} declined"
    elif party is None:
        port.status, text = PortStatus.REFUSED, "The house refused"
    elif (
        party in consenting_clients(current_tenure(port.account)) and port.steps.filter(consents__isnull=False).exists()
    ):
        port.status, text = PortStatus.WITHDRAWN, "A client withdrew"
    else:
        raise Refusal("not_allowed", "This port does not rest on your consent.")
    _step(port, f"{text}: {reason}" if reason else f"{text}.", now, actor)


@sql.with_books_locked
def port_to_backup(*, account: Account, now: datetime, actor: str) -> Port:
    """In a default. The client and its backup member have consented in advance, so this is the only step."""
    tenure = current_tenure(account)
    backup = standing_backup(tenure)
    if backup is None or not defaulters().keys() & {tenure.member_id, tenure.clearing_member_id}:
        raise Refusal("no_backup", f"{account} is not in a default, or has no backup member that has consented.")
    text = f"The house ported it to {backup.member.name}, the backup that consented on {show(backup.consented_at)}."
    return impose_port(tenure, backup.member, text, now, actor)


def impose_port(tenure: Tenure, clearer: Member, why: str, now: datetime, actor: str) -> Port:
    """With no consent to wait for. It takes the place of any request. The books must be locked."""
    end_ports_of(tenure.account, "Another port has taken its place.", now, actor)
    port = _open(tenure, (clearer, clearer), now)
    _approve(port, why, now, actor)
    return port


def end_ports_of(account: Account, why: str, now: datetime, actor: str) -> None:
    for port in Port.objects.filter(account=account, status__in=UNDER_WAY):
        port.status = PortStatus.EXPIRED
        _step(port, why, now, actor)


def advance_ports(*, now: datetime, actor: str) -> None:
    """For the schedule: expire what is late, and move what was approved. A quiet round does not wait for the books."""
    under_way = Port.objects.filter(status__in=UNDER_WAY)
    due = under_way.filter(status=PortStatus.APPROVED) | under_way.filter(deadline__lt=now)
    for pk in list(due.values_list("pk", flat=True)):
        with transaction.atomic():
            sql.lock_books()
            for port in due.filter(pk=pk):
                if port.status == PortStatus.APPROVED:
                    _move(port, now, actor)
                else:
                    end_ports_of(
                        port.account, f"The deadline passed while it waited for {next_actor(port)}.", now, actor
                    )
    if with_outstanding().filter(offsets__isnull=False).exclude(outstanding=0).exists():
        send_offsets()


def current_tenure(account: Account) -> Tenure:
    tenure = (
        Tenure.objects.current().filter(account=account).select_related("account", "member", "clearing_member").first()
    )
    if tenure is None:
        raise Refusal("account_closed", f"{account} is closed.")
    return tenure


def _open(tenure: Tenure, receiver: Receiver, now: datetime) -> Port:
    if Port.objects.filter(account=tenure.account, status__in=UNDER_WAY).exists():
        raise Refusal("already_asked", f"A request to move {tenure.account} is already under way.")
    return Port.objects.create(
        account=tenure.account,
        old_member=tenure.member,
        old_clearer=tenure.clearing_member,
        member=receiver[0],
        clearer=receiver[1],
        status=PortStatus.CONSENT,
        deadline=porting_deadline(now, parameters(business_date(now)), calendar()),
    )


def _approve(port: Port, text: str, now: datetime, actor: str) -> None:
    port.status = PortStatus.APPROVED
    _step(port, text, now, actor)
    _move(port, now, actor)


def _move(port: Port, now: datetime, actor: str) -> None:
    tenure = (
        Tenure.objects.current()
        .filter(account=port.account, member=port.old_member, clearing_member=port.old_clearer)
        .first()
    )
    stays = port.clearer == port.old_clearer
    if tenure is None or not (stays or (port.member, port.clearer) in receivers(tenure)):
        end_ports_of(
            port.account, "The account, or its new member's standing, has changed since it was asked for.", now, actor
        )
    elif not any(obstacles(tenure, port.clearer)):
        parties = {"member": port.member, "clearer": port.clearer, "delivery_account": port.delivery_account}
        port.moved_on, port.status = move_account(tenure, **parties, now=now, actor=actor), PortStatus.DONE  # type: ignore[arg-type]
        Backup.objects.filter(account=port.account, member=port.clearer, ended_at=None).update(ended_at=now)
        _step(
            port,
            f"Positions, collateral and all that is unsettled moved, from the close of {show(port.moved_on)}.",
            now,
            actor,
        )


def _step(port: Port, text: str, now: datetime, actor: str, consenting: list[Client] | None = None) -> None:
    port.receiver_knows |= port.status in (PortStatus.RECEIVER, PortStatus.APPROVED)
    port.save()
    PortStep.objects.create(port=port, at=now, actor=actor, text=text).consents.set(consenting or [])
    audit.record(actor=actor, action="port account", subject=port.account, port=port.pk, step=text)
    account = port.account
    clients = [*filter(None, [account.client]), *(row.client for row in account.second_tier.all())]
    parties: list[Party] = [None, port.old_member, port.old_clearer, *clients]
    waits = f" It now waits for {next_actor(port)}, until {show(port.deadline)}." * (port.status in UNDER_WAY[:-1])
    subject = f"Porting {account}: {port.get_status_display().lower()}"
    tell(parties + [port.member, port.clearer] * port.receiver_knows, Topic.PORT, port.pk, subject, text + waits)


def _require(port: Port, now: datetime, *statuses: PortStatus) -> None:
    port.refresh_from_db()
    if port.status not in statuses:
        raise Refusal(
            "not_your_turn", f"This request has moved on. Its status is: {port.get_status_display().lower()}."
        )
    if now > port.deadline and port.status != PortStatus.APPROVED:
        raise Refusal("expired", f"This request expired on {show(port.deadline)}. The client can ask again.")


def _require_turn(port: Port, member: Member, now: datetime) -> None:
    _require(port, now, PortStatus.RECEIVER, PortStatus.CLEARER)
    if member != (port.member if port.status == PortStatus.RECEIVER else port.clearer):
        raise Refusal("not_your_turn", f"This request waits for {next_actor(port)}.")
