"""Sign-ins and changes of credentials, into the audit trail."""

import time
from functools import partial
from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from django.contrib.auth import signals as auth

from clearing.core import audit
from portal.access.models import User

_ACTIONS = (
    (auth.user_logged_in, "sign in"),
    (auth.user_logged_out, "sign out"),
    (account.password_changed, "change password"),
    (account.password_reset, "reset password"),
    (mfa.authenticator_added, "add second factor"),
    (mfa.authenticator_removed, "remove second factor"),
    (mfa.authenticator_reset, "renew recovery codes"),
    (mfa.authentication_failed, "fail second factor"),
)


def connect() -> None:
    for signal, action in _ACTIONS:
        signal.connect(partial(_record, action), weak=False, dispatch_uid=action)
    auth.user_logged_in.connect(_start_clocks)
    auth.user_login_failed.connect(_record_failure)


def _record(action: str, *, user: User | None, authenticator: Any = None, **kwargs: Any) -> None:
    if user:
        audit.record(actor=user.email, action=action, subject=user.email, kind=getattr(authenticator, "type", ""))


def _start_clocks(*, request: Any, **kwargs: Any) -> None:
    request.session["signed_in_at"] = request.session["seen_at"] = time.time()


def _record_failure(*, credentials: dict[str, str], **kwargs: Any) -> None:
    """Only for known users: what a stranger types may be a password, and the trail is kept for ever."""
    if user := User.objects.filter(email=credentials.get("email", "").lower()).first():
        audit.record(actor="unknown", action="fail sign-in", subject=user.email)
