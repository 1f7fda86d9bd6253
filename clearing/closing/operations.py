"""Starting a close, doing its steps, and stopping it."""

import logging
from datetime import date, datetime
from itertools import accumulate
from typing import Any

from django.db import transaction
from django.db.models import F
from django.db.models.functions import Now

from clearing.closing.models import Run, RunStatus, Stage, Step
from clearing.closing.queries import has_posted, next_day_to_close, obstacle
from clearing.closing.stages import PLANS, discard_working
from clearing.core import audit, sql
from clearing.core.models import ClearingDay
from clearing.core.queries import calendar, last_closed_day, parameters
from clearing.corporate_actions.applying import apply_due
from clearing.members.models import Member
from clearing.members.shards import Shard
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID

logger = logging.getLogger(__name__)

SCHEDULE = "schedule"
_TAKE = "SELECT * FROM closing_step WHERE id = %s AND done_at IS NULL FOR UPDATE SKIP LOCKED"
# Asked once the step is locked, so that it sees a close that has just been stopped.
_IS_READY = """
    SELECT status = 'running' AND NOT EXISTS (
        SELECT FROM closing_step WHERE run_id = %(run)s AND rank < %(rank)s AND done_at IS NULL
    ) FROM closing_run WHERE id = %(run)s
"""


@transaction.atomic
def start_close(*, day: date, actor: str) -> Run:
    """Make the day's trades and prices final, and lay out the steps.

    For a day that is closed, or being closed, return that run, with its failed steps ready to try again.
    """
    sql.lock_books()
    if run := Run.objects.filter(date=day).exclude(status=RunStatus.STOPPED).first():
        failed = run.steps.filter(done_at=None, failures__gt=0).select_for_update(skip_locked=True)
        Step.objects.filter(pk__in=[step.pk for step in failed]).update(failures=0, sent_at=None)
        return run
    if refusal := obstacle(day):
        raise refusal
    apply_due(day, actor=actor)
    ClearingDay.objects.create(date=day, previous=last_closed_day(), following=calendar().after(day))
    run = Run.objects.create(date=day, started_by=actor)
    Step.objects.bulk_create(
        Step(run=run, stage=stage, rank=rank, **_columns(part))
        for rank, (stage, plan) in zip(
            accumulate(int(not plan.alongside) for plan in PLANS.values()), PLANS.items(), strict=True
        )
        for part in plan.shards(day)
    )
    audit.record(actor=actor, action="start close", subject=day)
    return run


def _columns(part: Member | Shard | None) -> dict[str, Any]:
    return {"first_account": part.first, "last_account": part.last} if isinstance(part, Shard) else {"member": part}


@transaction.atomic
def start_scheduled_close(*, now: datetime) -> Run | None:
    """From the closing hour, start today's close, once.

    Only today's and only once, because a later try could fall between two uploads of a day's files.
    A house's first close is always started by a person.
    """
    local = now.astimezone(MADRID)
    day = local.date()
    if local.hour < parameters(day)["close_hour"] or not last_closed_day() or day != next_day_to_close():
        return None
    sql.lock_books()
    if Run.objects.filter(date=day).exists():
        return None
    try:
        return start_close(day=day, actor=SCHEDULE)
    except Refusal as refusal:
        _stop(Run.objects.create(date=day, started_by=SCHEDULE), refusal, actor=SCHEDULE)
        return None


def perform_step(step_id: int) -> bool:
    """Do a step if it is ready and nobody else is at it; say whether it was taken.

    The work and the mark that it is done commit together, so a step counts exactly once
    however often its message arrives and whenever its worker dies.
    """
    with transaction.atomic():
        step = next(iter(Step.objects.raw(_TAKE, [step_id])), None)
        if step is None or not sql.fetch(_IS_READY, {"run": step.run_id, "rank": step.rank})[0][0]:
            return False
        steps = Step.objects.filter(pk=step_id)
        try:
            with transaction.atomic():
                _work(step)
        except Exception as error:
            if isinstance(error, Refusal) and step.part is None and not has_posted(step.run):
                list(step.run.steps.select_for_update().order_by("pk"))  # Waits for any that run alongside.
                _stop(step.run, error, actor=step.run.started_by)
            else:
                logger.exception("%s failed in the close of %s", step, step.run.date)
                steps.update(failures=F("failures") + 1, sent_at=None, error=f"{type(error).__name__}: {error}")
        else:
            steps.update(done_at=Now(), error="")
    return True


def _work(step: Step) -> None:
    run = step.run
    PLANS[Stage(step.stage)].work(ClearingDay.objects.get(date=run.date), step.part)
    if step.stage == Stage.SEAL:
        Run.objects.filter(pk=run.pk).update(status=RunStatus.CLOSED, ended_at=Now())
        audit.record(actor=run.started_by, action="close day", subject=run.date)


@transaction.atomic
def abandon_close(*, run: Run, actor: str) -> None:
    """Reopen the day, so that its files can be corrected. Possible only while nothing is posted."""
    sql.lock_books()
    list(run.steps.select_for_update().order_by("pk"))  # Waits for the steps that are under way.
    run.refresh_from_db()
    if run.status != RunStatus.RUNNING:
        raise Refusal("not_running", f"The close of {run.date} has already ended.")
    if has_posted(run):
        raise Refusal("already_posted", f"The close of {run.date} has posted to the ledger, so it must finish.")
    _stop(run, Refusal("abandoned", f"The close of {run.date} was abandoned by {actor}."), actor=actor)


def _stop(run: Run, refusal: Refusal, *, actor: str) -> None:
    discard_working(run.date)
    Run.objects.filter(pk=run.pk).update(
        status=RunStatus.STOPPED,
        ended_at=Now(),
        refusal_name=refusal.name,
        message=refusal.message,
        problems=[str(problem) for problem in refusal.problems],
    )
    audit.record(actor=actor, action="stop close", subject=run.date, reason=refusal.message)
