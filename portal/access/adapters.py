"""Where the house departs from allauth's defaults."""

import time
from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.http import HttpRequest

from clearing.core import outbox
from portal.access.middleware import SECOND_FACTORS, lacks_second_factor


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Not just after signing in, and not for a first second factor: the session can do nothing else."""
        fresh = time.time() - self.request.session.get("signed_in_at", 0) < app_settings.REAUTHENTICATION_TIMEOUT
        return (
            super().is_reauthentication_required(app=app) and not fresh and not lacks_second_factor(self.request.user)
        )


class MFAAdapter(DefaultMFAAdapter):
    def can_delete_authenticator(self, authenticator: Any) -> bool:
        """Never the last second factor."""
        others = Authenticator.objects.filter(user=authenticator.user_id, type__in=SECOND_FACTORS)
        return others.exclude(pk=authenticator.pk).exists()

    def get_public_key_credential_rp_entity(self) -> dict[str, str]:
        return {**super().get_public_key_credential_rp_entity(), "name": self.get_totp_issuer()}


class OutboxBackend(BaseEmailBackend):
    """Django's mail goes through the outbox, so a slow or absent server holds up no page."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for mail in email_messages:
            for recipient in mail.to:
                outbox.send_mail(name=uuid4().hex, to=recipient, subject=str(mail.subject), body=str(mail.body))
        return len(email_messages)
