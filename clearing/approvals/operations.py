from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Model
from django.db.models.functions import Now

from clearing.approvals.models import Proposal, ProposalStatus
from clearing.approvals.proposable import Operation, encode, rehearse, run
from clearing.approvals.queries import Person, for_decision, waiting
from clearing.core import audit, sql
from clearing.formats.documents import show
from clearing.members.models import Member
from clearing.members.scope import HOUSE
from clearing.refusals import Problem, Refusal


@sql.with_books_locked
def propose(
    operation: Operation, /, *, maker: str, party: Member | None = None, now: datetime, **arguments: Any
) -> Proposal:
    """Check the operation as if it were done now, and leave it for a second person.

    `party` is the member that the maker works for. It takes the place of a member that it acts for.
    """
    name, stored = operation.__name__, {key: encode(value) for key, value in arguments.items()}
    if twin := waiting(HOUSE).filter(operation=name, arguments=stored).first():
        raise Refusal("already_proposed", f"The same request is already waiting, as number {twin.pk}.")
    summary = rehearse(name, stored, actor=maker, now=now)
    proposal = Proposal.objects.create(
        operation=name,
        arguments=stored,
        title=summary.title,
        facts=_pairs(summary.facts),
        notes=_pairs(summary.notes),
        subject=summary.subject,
        duty=summary.duty,
        member=party or summary.member,
        decider=party if party and summary.decider and summary.decider == summary.member else summary.decider,
        maker=maker,
    )
    proposal.attachments.set(summary.attachments)
    audit.record(actor=maker, action="propose", subject=summary.title, request=proposal.pk)
    return proposal


@sql.with_books_locked
def approve(*, proposal: Proposal, checker: Person, now: datetime) -> None:
    """Do the operation, with every check made again. If one refuses, the proposal goes on waiting."""
    _require_decidable(proposal, checker)
    actor = f"{proposal.maker}, approved by {checker.name}"
    facts = _pairs(run(proposal.operation, proposal.arguments, actor=actor, now=now).facts)
    if facts != proposal.facts:
        changes = [Problem(f"{label} is now {value}") for label, value in facts if [label, value] not in proposal.facts]
        raise Refusal("changed", "This is no longer what was proposed. Reject it, and have it made again.", changes)
    _end(proposal, ProposalStatus.APPROVED, actor=checker.name, action="approve")


@sql.with_books_locked
def reject(*, proposal: Proposal, checker: Person, reason: str) -> None:
    _require_decidable(proposal, checker)
    if not reason.strip():
        raise Refusal("reason_needed", "Say why, so that the maker can put it right.")
    _end(proposal, ProposalStatus.REJECTED, actor=checker.name, action="reject", reason=reason)


@sql.with_books_locked
def retract(*, proposal: Proposal, actor: str) -> None:
    _require_waiting(proposal)
    if actor != proposal.maker:
        raise Refusal("not_the_maker", "Only the person who made a request can withdraw it.")
    _end(proposal, ProposalStatus.WITHDRAWN, actor=actor, action="withdraw request")


@sql.with_books_locked
def retract_all(*, reason: str, actor: str, **which: str) -> None:
    """End the waiting proposals of a `maker` who has lost the right to them, or of a `subject` that is gone."""
    for proposal in waiting(HOUSE).filter(**which):
        _end(proposal, ProposalStatus.WITHDRAWN, actor=actor, action="withdraw request", reason=reason)


def retract_about(subject: Model, *, reason: str, actor: str) -> None:
    """End the waiting proposals that name an object which has changed hands."""
    for proposal in waiting(HOUSE):
        if encode(subject) in proposal.arguments.values():
            _end(proposal, ProposalStatus.WITHDRAWN, actor=actor, action="withdraw request", reason=reason)


def _pairs(values: Mapping[str, object]) -> list[list[str]]:
    return [[label, show(value)] for label, value in values.items() if value not in (None, "")]


def _require_waiting(proposal: Proposal) -> None:
    proposal.refresh_from_db()
    if proposal.status != ProposalStatus.WAITING:
        raise Refusal("already_decided", f"This request has already been {proposal.status}.")


def _require_decidable(proposal: Proposal, checker: Person) -> None:
    _require_waiting(proposal)
    if checker.name == proposal.maker:
        raise Refusal("own_proposal", "You made this request, so another person must decide it.")
    if not for_decision(checker).filter(pk=proposal.pk).exists():
        raise Refusal("not_allowed", "Your role does not decide this kind of request.")


def _end(proposal: Proposal, status: ProposalStatus, *, actor: str, action: str, reason: str = "") -> None:
    Proposal.objects.filter(pk=proposal.pk).update(status=status, checker=actor, ended_at=Now(), reason=reason)
    audit.record(actor=actor, action=action, subject=proposal.title, request=proposal.pk, reason=reason)
