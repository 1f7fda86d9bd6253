"""Naming a backup member, and that member's standing consent."""

from datetime import datetime

from clearing.core import audit, sql
from clearing.members.models import Account, Client, Member, Topic
from clearing.members.notices import tell
from clearing.porting.models import Backup
from clearing.porting.operations import current_tenure
from clearing.porting.queries import consenting_clients, receivers
from clearing.refusals import Refusal


def candidates(account: Account) -> list[Member]:
    """Clearing members, other than the one whose default it guards against."""
    tenure = current_tenure(account)
    return [member for member, clearer in receivers(tenure) if member == clearer != tenure.clearing_member]


@sql.with_books_locked
def name_backup(*, account: Account, member: Member, client: Client | None, now: datetime, actor: str) -> Backup:
    """It takes the place of any earlier one."""
    if consenting_clients(current_tenure(account)) != [client]:
        raise Refusal("not_allowed", "A backup can be named only where one client speaks for the account.")
    if member not in candidates(account):
        raise Refusal("wrong_receiver", f"{member.name} cannot be the backup for this account.")
    for earlier in account.backups.filter(ended_at=None):
        end_backup(backup=earlier, now=now, actor=actor)
    return _record(Backup(account=account, member=member), "name backup", "awaits its consent", actor)


@sql.with_books_locked
def consent_as_backup(*, backup: Backup, now: datetime, actor: str) -> None:
    """From now on the house can port the account to it in a default, without asking."""
    _require_standing(backup)
    backup.consented_at = backup.consented_at or now
    _record(backup, "consent as backup", "has consented", actor)


@sql.with_books_locked
def end_backup(*, backup: Backup, now: datetime, actor: str) -> None:
    """Either side may, at any time."""
    _require_standing(backup)
    backup.ended_at = now
    _record(backup, "end backup", "has ended", actor)


def _require_standing(backup: Backup) -> None:
    backup.refresh_from_db()
    if backup.ended_at:
        raise Refusal("backup_ended", "This backup has ended.")


def _record(backup: Backup, action: str, news: str, actor: str) -> Backup:
    backup.save()
    audit.record(actor=actor, action=action, subject=backup.account, member=backup.member.code)
    parties = [backup.member, *consenting_clients(current_tenure(backup.account))]
    tell(parties, Topic.BACKUP, backup.pk, f"The backup for {backup.account}, {backup.member.name}, {news}")  # type: ignore[arg-type]
    return backup
