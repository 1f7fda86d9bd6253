from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.utils.crypto import get_random_string

from clearing.core import audit
from clearing.members.models import Client
from clearing.members.queries import member_by_code
from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from portal.access.models import Role, User

_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"


@transaction.atomic
def create_user(*, email: str, member_code: str | None, client_code: str | None, actor: str) -> str:
    """Return the new user's password. With neither code, the user is an administrator."""
    user = User(email=email.strip().lower(), role=Role.ADMINISTRATOR)
    try:
        validate_email(user.email)
    except ValidationError as error:
        raise Refusal("invalid_email", f"{email} is not an e-mail address.") from error
    if User.objects.filter(email=user.email).exists():
        raise Refusal("user_exists", f"{user.email} already has a sign-in. To reset it, run changepassword.")
    if member_code is not None:
        user.role, user.member = Role.MEMBER, member_by_code(HOUSE, member_code)
    elif client_code is not None:
        user.role, user.client = Role.CLIENT, Client.objects.filter(code__iexact=client_code).first()
        if user.client is None:
            raise Refusal("unknown_client", f"Client {client_code} is not known.")
    audit.record(actor=actor, action="create user", subject=user.email, role=user.role, party=user.party)
    return _new_password(user)


@transaction.atomic
def reset_password(user: User, *, actor: str) -> str:
    audit.record(actor=actor, action="reset password", subject=user.email)
    return _new_password(user)


def _new_password(user: User) -> str:
    password = "-".join(get_random_string(5, _UNMISTAKABLE) for _ in range(4))
    user.set_password(password)
    user.save()
    return password
