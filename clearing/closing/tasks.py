"""Celery delivers the steps of a close. It keeps no state: a lost or repeated message changes no figure."""

from datetime import timedelta

from celery import shared_task
from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from clearing.closing.models import Step
from clearing.closing.operations import perform_step, start_scheduled_close
from clearing.closing.queries import MOST_FAILURES, current_run, ready_steps

RESEND_AFTER = timedelta(seconds=20)


def send_ready_steps(run_id: int) -> None:
    """Send the steps that are ready and unsent, or sent so long ago that the message may be lost."""
    with transaction.atomic():
        due = ready_steps(run_id).filter(
            Q(sent_at=None) | Q(sent_at__lt=Now() - RESEND_AFTER), failures__lt=MOST_FAILURES
        )
        # A step that a worker is at is locked, so a long step is not sent again.
        ids = list(due.select_for_update(skip_locked=True, of=["self"]).values_list("pk", flat=True))
        Step.objects.filter(pk__in=ids).update(sent_at=Now())
    for step_id in ids:
        close_step.delay(run_id, step_id)


@shared_task(name="closing.step")
def close_step(run_id: int, step_id: int) -> None:
    if perform_step(step_id):
        send_ready_steps(run_id)


@shared_task(name="closing.sweep")
def sweep() -> None:
    """Start this evening's close when it is due, and keep a running one moving."""
    if run := current_run() or start_scheduled_close(now=timezone.now()):
        send_ready_steps(run.pk)
