"""Who changed what. The actor is passed in, so commands and tasks are recorded like pages."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import TextField
from django.db.models.expressions import RawSQL

from clearing.core.models import AuditEvent

AS_PROSE = RawSQL(
    """SELECT string_agg(replace(key, '_', ' ') || ' ' || CASE jsonb_typeof(value)
           WHEN 'array' THEN coalesce(value ->> 0, 'none') || ' → ' || coalesce(value ->> 1, 'none')
           ELSE value #>> '{}' END, '; ')
       FROM jsonb_each(detail) WHERE value #>> '{}' <> '' """,
    (),
    TextField(),
)
"""An audit event's detail in one line. A pair is a value before and after."""


def record(*, actor: str, action: str, subject: object, **detail: Any) -> None:
    record_many(actor=actor, action=action, changes=[(subject, detail)])


def record_many(*, actor: str, action: str, changes: Iterable[tuple[object, Mapping[str, Any]]]) -> None:
    events = [AuditEvent(actor=actor, action=action, subject=str(s), detail=detail) for s, detail in changes]
    AuditEvent.objects.bulk_create(events, batch_size=2000)
