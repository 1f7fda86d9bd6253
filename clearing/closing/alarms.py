"""What an operator must be woken for."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple

from clearing.closing.models import Run, RunStatus
from clearing.closing.queries import failed_steps
from clearing.core.queries import calendar, last_closed_day, parameters
from clearing.formats.documents import show
from clearing.rules.calendar import MADRID

LATE, FAILED = "late", "failed"


class Alarm(NamedTuple):
    kind: str
    name: str
    """The same for as long as its cause is."""
    subject: str
    text: str


def alarms(now: datetime) -> Iterator[Alarm]:
    """A house that has never closed a day is not late."""
    run, last = Run.objects.order_by("-pk").first(), last_closed_day()
    if run and run.status == RunStatus.STOPPED and run.refusal_name != "abandoned":
        yield Alarm(FAILED, f"close {run.pk} stopped", f"The close of {show(run.date)} has stopped", run.message)
    if run and (step := failed_steps(run).first()):
        text = "A step has failed three times. Its error is on the page of the close."
        yield Alarm(FAILED, f"close {run.pk} step {step.pk}", f"The close of {show(run.date)} is held up", text)
    if last:
        rules = parameters(day := calendar().after(last))
        start = datetime.combine(day, time(int(rules["close_hour"])), MADRID)
        if now >= (due := start + timedelta(minutes=int(rules["close_minutes"]))):
            text = f"It should have ended by {show(due)}, Madrid time."
            yield Alarm(LATE, f"close of {day} late", f"The close of {show(day)} is late", text)
