"""Who changed what. The actor is passed in, so commands and tasks are recorded like pages."""

from collections.abc import Iterable, Mapping
from typing import Any

from clearing.core.models import AuditEvent


def record(*, actor: str, action: str, subject: object, **detail: Any) -> None:
    record_many(actor=actor, action=action, changes=[(subject, detail)])


def record_many(*, actor: str, action: str, changes: Iterable[tuple[object, Mapping[str, Any]]]) -> None:
    events = [AuditEvent(actor=actor, action=action, subject=str(s), detail=detail) for s, detail in changes]
    AuditEvent.objects.bulk_create(events, batch_size=2000)
