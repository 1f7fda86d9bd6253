"""What the schedule does besides the close."""

from celery import shared_task
from django.utils import timezone

from clearing.closing.operations import SCHEDULE
from clearing.core import outbox
from clearing.core.models import Channel
from clearing.default_fund.sizing import size_when_due
from clearing.intraday.operations import watch
from clearing.porting.operations import advance_ports
from clearing.refusals import Refusal
from clearing.treasury.models import Movement, MovementStatus
from clearing.treasury.movements import release_substitutions
from portal.notices import sending, watching, webhooks
from portal.running import probes


@shared_task(name="outbox.deliver")
def deliver(channel: str) -> None:
    outbox.deliver(Channel(channel), webhooks.call if channel == Channel.WEBHOOK else None)


@shared_task(name="treasury.follow_up")
def follow_up() -> None:
    now = timezone.now()
    # Most rounds have nothing to release, and need not wait for the books.
    if Movement.objects.filter(status=MovementStatus.HELD, awaits__status=MovementStatus.DONE).exists():
        release_substitutions(now=now, actor=SCHEDULE)
    watching.watch_payments(now)
    watching.watch_actions()


@shared_task(name="closing.watch")
def watch_close() -> None:
    probes.beat()
    watching.watch_close(timezone.now())


@shared_task(name="porting.advance")
def advance() -> None:
    advance_ports(now=timezone.now(), actor=SCHEDULE)


@shared_task(name="notices.send")
def send_notices() -> None:
    sending.send_notices()


@shared_task(name="risk.watch")
def watch_risk() -> None:
    size_when_due(actor=SCHEDULE)
    try:
        watch(now=timezone.now(), actor=SCHEDULE)
    except Refusal as refusal:
        if refusal.name != "close_in_progress":  # One has just started, and will see it all.
            raise
    watching.watch_funds()
