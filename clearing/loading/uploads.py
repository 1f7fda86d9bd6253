"""Files from the portal. Those that move money, admit a member or change a risk parameter need four eyes."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from django.db.models import Max

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core.audit import AS_PROSE
from clearing.core.models import Attachment, AuditEvent
from clearing.formats.columns import Conventions
from clearing.loading.operations import File, is_statement, is_trade_feed, kind_of, load_files
from clearing.refusals import Refusal

MOST_CHANGES_SHOWN = 30


def duty_for(files: Sequence[File], kind: str | None) -> Duty | None:
    """What the second person must be trusted with, if the files need one."""
    others = [file for file in files if not is_trade_feed(file)]
    duties = {Duty.OPERATIONS if is_statement(file) else kind_of(file.name, kind).duty for file in others} - {None}
    return Duty.ADMINISTRATION if len(duties) > 1 else next(iter(duties), None)


@proposable
def load_upload(
    *,
    attachments: list[Attachment],
    kind: str | None,
    decimal: Literal["point", "comma"] | None,
    dates: Literal["day-first", "month-first"] | None,
    now: datetime,
    actor: str,
) -> Summary:
    files = [File(attachment.name, bytes(attachment.content)) for attachment in attachments]
    before = AuditEvent.objects.aggregate(last=Max("pk", default=0))["last"]
    loaded = load_files(files, actor=actor, kind=kind, conventions=Conventions(decimal, dates), now=now)
    if not any(file.tally.added or file.tally.changed for file in loaded):
        raise Refusal("no_change", "Everything in these files is already stored.")
    events = (
        AuditEvent.objects.filter(pk__gt=before, actor=actor).exclude(action__regex="^(load|match) ").order_by("pk")
    )
    notes = {
        f"{number}. {event.action.capitalize()}: {event.subject}": event.prose or "as named"
        for number, event in enumerate(events.annotate(prose=AS_PROSE)[:MOST_CHANGES_SHOWN], start=1)
    }
    if (count := events.count()) > MOST_CHANGES_SHOWN:
        notes["Further changes"] = f"{count - MOST_CHANGES_SHOWN:,}; see the files"
    facts = {f"{file.name}, as {file.kind}": str(file.tally) for file in loaded}
    facts |= {f"Ignored in {file.name}": ", ".join(file.ignored_columns) for file in loaded}
    title = f"Load {', '.join(dict.fromkeys(file.kind for file in loaded))}"
    return Summary(title, duty_for(files, kind) or Duty.OPERATIONS, facts, notes, "upload", attachments=attachments)
