"""Creating, inviting and managing users."""

import hashlib
import secrets
from datetime import timedelta

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.db.models.functions import Now
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import get_random_string

from clearing.approvals.models import Duty
from clearing.approvals.operations import retract_all
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit, outbox, sql
from clearing.members.models import Client, Member
from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from portal.access.models import User
from portal.access.roles import MEMBER_STAFF, STAFF, Role
from portal.language.speaking import say

INVITATION_DAYS = 7
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


def digest(secret: str) -> str:
    """The secret is long and random, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def roles_for(member: Member | None, client: Client | None) -> tuple[Role, ...]:
    """The most trusted comes first."""
    return MEMBER_STAFF if member else (Role.CLIENT,) if client else STAFF


@transaction.atomic
def create_user(
    *, email: str, member_code: str | None, client_code: str | None, role: str | None = None, actor: str
) -> str:
    """Return the new user's password. With neither code, the user works for the house."""
    member = member_by_code(HOUSE, member_code) if member_code is not None else None
    client = Client.objects.filter(code__iexact=client_code or "").first()
    if client_code is not None and client is None:
        raise Refusal("unknown_client", f"Client {client_code} is not known.")
    return _new_password(_add(email, role or roles_for(member, client)[0], member, client, actor))


@transaction.atomic
def reset_password(user: User, *, actor: str) -> str:
    audit.record(actor=actor, action="reset password", subject=user.email)
    return _new_password(user)


@proposable
def invite(*, email: str, role: str, member: Member | None, client: Client | None, site: str, actor: str) -> Summary:
    """A member's administrator does this alone for the firm's own people. All others need four eyes.

    Otherwise one person at the house could invite a second address of their own, and approve with it.
    """
    user = _add(email, role, member, client, actor)
    send_invitation(user, site=site, actor=actor)
    facts = {"Address": user.email, "Works for": user.party, "Role": Role(role)}
    return Summary(f"Invite {user.email}", Duty.MEMBERSHIP, facts, subject="users")


@transaction.atomic
def send_invitation(user: User, *, site: str, actor: str) -> None:
    """An earlier link stops working."""
    if user.has_usable_password() or user.last_login or not user.is_active:
        raise Refusal("not_invited", f"{user.email} is not waiting to accept an invitation.")
    key = secrets.token_urlsafe(32)
    user.invitation_digest, user.invited_at = digest(key), timezone.now()
    user.save()
    context = {"user": user, "url": site + reverse("invitation", args=[key]), "days": INVITATION_DAYS}
    body = render_to_string("mail/invitation.txt", {**context, "house": settings.HOUSE_NAME})
    name = f"invitation-{user.invitation_digest[:16]}"
    outbox.send_mail(name=name, to=user.email, subject=say(f"Your sign-in at {settings.HOUSE_NAME}"), body=body)
    audit.record(actor=actor, action="send invitation", subject=user.email)


def invited_user(key: str) -> User | None:
    fresh = User.objects.filter(is_active=True, invited_at__gt=timezone.now() - timedelta(days=INVITATION_DAYS))
    user = fresh.filter(invitation_digest=digest(key)).first()
    return user if user and user.is_invited else None


@transaction.atomic
def accept_invitation(user: User, password: str) -> None:
    user.set_password(password)
    user.invitation_digest = ""
    user.save()
    audit.record(actor=user.email, action="accept invitation", subject=user.email)


@proposable
def change_role(*, user: User, role: str, actor: str) -> Summary:
    _check_role(role, user.member, user.client)
    if role == user.role:
        raise Refusal("no_change", f"{user.email} already has that role.")
    before, user.role = Role(user.role), role
    _strip(user, "The maker's role has changed.", actor)
    audit.record(actor=actor, action="change role", subject=user.email, role=[before, role])
    facts = {"Works for": user.party, "Role": f"{before.label} → {Role(role).label}"}
    return Summary(f"Change the role of {user.email}", Duty.MEMBERSHIP, facts, subject="users")


@sql.with_books_locked
def switch_user(*, user: User, on: bool, actor: str) -> None:
    user.is_active = on
    _strip(user, "The maker's sign-in was switched off.", actor)
    audit.record(actor=actor, action=f"switch user {'on' if on else 'off'}", subject=user.email)


@transaction.atomic
def reset_second_factor(*, user: User, actor: str) -> None:
    """For a lost device. The user is signed out, and sets up a new one on signing in."""
    Authenticator.objects.filter(user=user).delete()
    user.generation += 1
    user.save()
    audit.record(actor=actor, action="reset second factor", subject=user.email)


def _strip(user: User, reason: str, actor: str) -> None:
    """What a user started with rights that have changed must not live on: sessions, tokens and requests."""
    user.generation += 1
    user.save()
    user.tokens.filter(revoked_at=None).update(revoked_at=Now())
    retract_all(maker=user.email, reason=reason, actor=actor)


def _check_role(role: str, member: Member | None, client: Client | None) -> None:
    if role not in (roles := roles_for(member, client)):
        raise Refusal("wrong_role", f"The role of such a user is one of {', '.join(roles)}.")


def _add(email: str, role: str, member: Member | None, client: Client | None, actor: str) -> User:
    user = User(email=email.strip().lower(), role=role, member=member, client=client)
    try:
        validate_email(user.email)
    except ValidationError as error:
        raise Refusal("invalid_email", f"{email} is not an e-mail address.") from error
    if User.objects.filter(email=user.email).exists():
        raise Refusal("user_exists", f"{user.email} already has a sign-in.")
    _check_role(role, member, client)
    user.set_unusable_password()
    user.save()
    # The house vouches for the address: only its mailbox, or the operator, ever learns the way in.
    EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    audit.record(actor=actor, action="create user", subject=user.email, role=role, party=user.party)
    return user


def _new_password(user: User) -> str:
    password = "-".join(get_random_string(5, _UNMISTAKABLE) for _ in range(4))
    user.set_password(password)
    user.save()
    return password
