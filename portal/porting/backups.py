"""What a client does about its member's default: name a backup in advance, or waive porting when it comes."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from clearing.defaults.clients import waive_porting
from clearing.defaults.queries import declared_cases
from clearing.members.models import Member
from clearing.porting import backups, queries
from clearing.porting.models import Backup
from portal.access.roles import MEMBER_OPERATORS, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.forms import Form, MemberChoice, firms, form_page


class BackupForm(Form):
    member = MemberChoice(label="Backup member")

    def __init__(self, *args: Any, candidates: list[Member], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.narrow("member", firms(candidates))


@takes(BackupForm)
@allow(change=[Role.CLIENT])
def name(request: Request, account: str) -> HttpResponse:
    me = request.user
    held = get_object_or_404(queries.client_accounts(me.scope), account__code=account).account

    def act(member: Member) -> str:
        backups.name_backup(account=held, member=member, client=me.client, now=timezone.now(), actor=me.email)
        return f"{member.name} has been asked to be the backup."

    return form_page(
        request,
        BackupForm,
        act,
        title=f"Name a backup for {account}",
        lead="Once it has consented, the house can move the account to it in a default without asking either of you. "
        "Your present member is not told.",
        button="Name it",
        back="client",
        candidates=backups.candidates(held),
    )


def _backup_page(request: Request, pk: int, operation: Any, done: str, **page: Any) -> HttpResponse:
    backup: Backup = get_object_or_404(queries.backups(request.user.scope), pk=pk)

    def act() -> str:
        operation(backup=backup, now=timezone.now(), actor=request.user.email)
        return done

    account = backup.account
    facts = {"Account": account.code, "Type": account.get_type_display(), "Backup member": backup.member.name}
    return form_page(request, Form, act, facts=facts, back="porting", **page)


@takes()
@allow(change=MEMBER_OPERATORS)
def consent(request: Request, pk: int) -> HttpResponse:
    return _backup_page(
        *(request, pk, backups.consent_as_backup, "You are this account's backup."),
        title="Consent to be a backup",
        lead="If its member defaults, the house can move the account to you as it then stands, without asking again. "
        "You can end this at any time.",
        button="Consent",
    )


@takes()
@allow(change=(*MEMBER_OPERATORS, Role.CLIENT))
def end(request: Request, pk: int) -> HttpResponse:
    done = "The account has no backup now."
    return _backup_page(request, pk, backups.end_backup, done, title="End a backup", button="End it")


@takes()
@allow(change=[Role.CLIENT])
def waive(request: Request, account: str) -> HttpResponse:
    me = request.user
    tenure = get_object_or_404(queries.client_accounts(me.scope), account__code=account)
    case = get_object_or_404(declared_cases(tenure)[:1])

    def act() -> str:
        waive_porting(case=case, account=tenure.account, client=me.client, now=timezone.now(), actor=me.email)
        return "The house will close the account out, and tell you its final balance."

    return form_page(
        request,
        Form,
        act,
        title=f"Have account {account} closed out",
        lead="You give up moving it. The house closes its positions, and what is left of its collateral comes back "
        "to you. This cannot be taken back.",
        button="Close it out",
        back="client",
    )
