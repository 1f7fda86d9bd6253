"""What the schedule does besides the close."""

from datetime import datetime
from itertools import groupby

from celery import shared_task
from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone

from clearing.closing.operations import SCHEDULE
from clearing.core import audit, outbox
from clearing.core.models import AuditEvent, Channel, Outgoing
from clearing.corporate_actions.models import Action
from clearing.corporate_actions.notices import notice_of
from clearing.default_fund.sizing import size_when_due
from clearing.intraday.operations import watch
from clearing.members.scope import HOUSE, Scope
from clearing.porting.operations import advance_ports
from clearing.refusals import Refusal
from clearing.settlement.queries import overdue_payments
from clearing.treasury.models import Movement, MovementStatus
from clearing.treasury.movements import release_substitutions
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, OPERATORS
from portal.pages.notices import mail_notices
from portal.risk.notices import send_risk_notices


@shared_task(name="outbox.deliver")
def deliver(channel: str) -> None:
    outbox.deliver(Channel(channel))


@shared_task(name="treasury.follow_up")
def follow_up() -> None:
    now = timezone.now()
    # Most rounds have nothing to release, and need not wait for the books.
    if Movement.objects.filter(status=MovementStatus.HELD, awaits__status=MovementStatus.DONE).exists():
        release_substitutions(now=now, actor=SCHEDULE)
    flag_overdue(now)
    send_action_notices()


@shared_task(name="porting.advance")
def advance() -> None:
    advance_ports(now=timezone.now(), actor=SCHEDULE)


@shared_task(name="notices.mail")
def mail() -> None:
    mail_notices()


@shared_task(name="risk.watch")
def watch_risk() -> None:
    size_when_due(actor=SCHEDULE)
    try:
        watch(now=timezone.now(), actor=SCHEDULE)
    except Refusal as refusal:
        if refusal.name != "close_in_progress":  # One has just started, and will see it all.
            raise
    send_risk_notices(actor=SCHEDULE)


@transaction.atomic
def flag_overdue(now: datetime) -> None:
    """Write once to both sides about each payment that has passed its deadline."""
    flagged = AuditEvent.objects.filter(action="flag overdue").values("subject")
    for payment in overdue_payments(HOUSE, now=now).exclude(reference__in=flagged):
        body = render_to_string("mail/overdue.txt", {"payment": payment, "site": settings.PUBLIC_URL})
        sides = Q(role__in=OPERATORS) | Q(role__in=MEMBER_OPERATORS, member=payment.member_id)
        for user in User.objects.filter(sides, is_active=True):
            name, subject = f"overdue-{payment}-{user.pk}", f"Payment {payment} is overdue"
            outbox.send_mail(name=name, to=user.email, subject=subject, body=body)
        audit.record(actor=SCHEDULE, action="flag overdue", subject=payment, outstanding=payment.outstanding)


@transaction.atomic
def send_action_notices() -> None:
    """Write to each member that an action touches: when it is announced, and again when it is applied or withdrawn."""
    sent = set(AuditEvent.objects.filter(action="send notices").values_list("subject", flat=True))
    for action in Action.objects.order_by("number"):
        if (stage := f"{action.number}-{action.status}") in sent:
            continue
        told = Outgoing.objects.filter(name__startswith=f"action-{action.number}-").values_list("recipient", flat=True)
        users = User.objects.filter(role__in=MEMBER_OPERATORS, is_active=True).order_by("member", "pk")
        for member_id, staff in groupby(users, key=lambda user: user.member_id):
            effects = notice_of(action, Scope(member_id=member_id)).effects
            body = render_to_string(
                "mail/action.txt", {"action": action, "effects": effects, "site": settings.PUBLIC_URL}
            )
            for user in (user for user in staff if effects or user.email in told):
                subject = f"{action.title} ({action.status})"
                outbox.send_mail(name=f"action-{stage}-{user.pk}", to=user.email, subject=subject, body=body)
        audit.record(actor=SCHEDULE, action="send notices", subject=stage, reference=action.id)
