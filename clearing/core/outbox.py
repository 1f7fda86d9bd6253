"""What the house sends. It is stored with its cause, in one transaction, and delivered afterwards."""

import logging
import os
from collections.abc import Callable, Iterable
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from clearing.core.models import Channel, Outgoing

logger = logging.getLogger(__name__)

LONGEST_WAIT_SECONDS = 900
BY_FILE = (Channel.BANK, Channel.DEPOSITORY)


def send_to_bank(*, name: str, content: bytes) -> None:
    Outgoing.objects.create(channel=Channel.BANK, name=name, body=content.decode())


def send_to_depository(messages: Iterable[tuple[str, bytes]]) -> None:
    """One message goes out under each name."""
    rows = (Outgoing(channel=Channel.DEPOSITORY, name=name, body=content.decode()) for name, content in messages)
    Outgoing.objects.bulk_create(rows, batch_size=500, ignore_conflicts=True)


def send_mail(*, name: str, to: str, subject: str, body: str) -> None:
    """One mail goes out under each name, however often it is asked for."""
    mail = Outgoing(channel=Channel.MAIL, name=name, recipient=to, subject=" ".join(subject.split()), body=body)
    Outgoing.objects.bulk_create([mail], ignore_conflicts=True)


def undelivered() -> QuerySet[Outgoing]:
    """What the house must see to. A webhook that fails is its owner's affair."""
    return Outgoing.objects.filter(delivered_at=None).exclude(channel=Channel.WEBHOOK).order_by("pk")


def deliver(channel: Channel, send: Callable[[Outgoing], None] | None = None) -> None:
    """Deliver what is due. After a crash a message may go out again, with the same name and references."""
    due = Outgoing.objects.filter(channel=channel, delivered_at=None).exclude(retry_at__gt=timezone.now())
    unreachable = set()  # One slow address must not hold up the others.
    for pk, recipient in list(due.order_by("pk").values_list("pk", "recipient")):
        with transaction.atomic():
            message = (
                None if recipient in unreachable else due.select_for_update(skip_locked=True).filter(pk=pk).first()
            )
            if message and not _try(message, send or _send) and recipient:
                unreachable.add(recipient)


def _try(message: Outgoing, send: Callable[[Outgoing], None]) -> bool:
    try:
        send(message)
    except (OSError, ValueError) as error:
        logger.warning("%s could not be delivered: %s", message.name, error)
        message.error = str(error) if type(error) is OSError else f"{type(error).__name__}: {error}"
        message.retry_at = timezone.now() + timedelta(seconds=min(10 << message.failures, LONGEST_WAIT_SECONDS))
        message.failures += 1
    else:
        message.delivered_at, message.error = timezone.now(), ""
    message.save()
    return not message.error


def _send(message: Outgoing) -> None:
    if message.channel in BY_FILE:
        _write(message.channel, f"{message.name}.xml", message.body.encode())
    else:
        _post(message)
        message.body = ""  # It may hold a link that opens a sign-in.


def _post(message: Outgoing) -> None:
    mail = EmailMessage(message.subject, message.body, to=[message.recipient])
    # Django would otherwise look up this machine's name.
    mail.extra_headers["Message-ID"] = f"<{message.name}@{settings.DEFAULT_FROM_EMAIL.rpartition('@')[2].rstrip('>')}>"
    if settings.EMAIL_HOST:
        get_connection("django.core.mail.backends.smtp.EmailBackend").send_messages([mail])
    else:
        _write(message.channel, f"{message.name}.eml", mail.message().as_bytes())


def _write(channel: str, name: str, content: bytes) -> None:
    """Whoever watches the folder sees the whole file or none."""
    settings.OUTGOING.mkdir(mode=0o700, exist_ok=True)
    (settings.OUTGOING / channel).mkdir(exist_ok=True)
    draft = settings.OUTGOING / f".{name}.part"
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(settings.OUTGOING / channel / name)
