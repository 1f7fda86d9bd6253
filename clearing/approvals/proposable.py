"""Which operations can be proposed, and how a call to one is stored."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from django.apps import apps
from django.db import transaction
from django.db.models import Model

from clearing.approvals.models import Duty
from clearing.core import sql
from clearing.core.models import Attachment
from clearing.formats.documents import show
from clearing.members.models import Member


@dataclass(frozen=True)
class Summary:
    """What an operation did, in words. Its `facts` must come out the same on approval as when proposed."""

    title: str
    duty: Duty
    facts: Mapping[str, object]
    notes: Mapping[str, object] = field(default_factory=dict)
    subject: str = ""
    """Lets a page find the proposals about its object."""
    member: Member | None = None
    decider: Member | None = None
    attachments: Sequence[Attachment] = ()

    @property
    def in_words(self) -> str:
        given = {**self.facts, **self.notes}
        return " ".join(
            f"{label}: {show(value).rstrip('.')}." for label, value in given.items() if value not in (None, "")
        )


Operation = Callable[..., Summary]
F = TypeVar("F", bound=Operation)

OPERATIONS: dict[str, Operation] = {}


def proposable(operation: F) -> F:
    """Register an operation, and run it in a transaction with the books locked.

    Waiting proposals store its name and arguments, so neither can change without a migration.
    """
    locked = sql.with_books_locked(operation)
    OPERATIONS[operation.__name__] = locked
    return locked


def run(name: str, arguments: Mapping[str, Any], *, actor: str, now: datetime) -> Summary:
    operation = OPERATIONS[name]
    clock = {"now": now} if "now" in inspect.signature(operation).parameters else {}
    return operation(**{key: _decode(value) for key, value in arguments.items()}, **clock, actor=actor)


def rehearse(name: str, arguments: Mapping[str, Any], *, actor: str, now: datetime) -> Summary:
    """Run it with every check, and undo it."""
    with transaction.atomic():
        summary = run(name, arguments, actor=actor, now=now)
        transaction.set_rollback(True)
    return summary


def encode(value: Any) -> Any:
    if isinstance(value, Model):
        return {"model": value._meta.label_lower, "pk": value.pk}
    if isinstance(value, Decimal):
        return {"decimal": f"{value.normalize():f}"}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    return [encode(item) for item in value] if isinstance(value, list) else value


def _decode(value: Any) -> Any:
    match value:
        case {"model": label, "pk": pk}:
            return apps.get_model(label)._default_manager.get(pk=pk)
        case {"decimal": text}:
            return Decimal(text)
        case {"date": text}:
            return date.fromisoformat(text)
        case list():
            return [_decode(item) for item in value]
    return value
