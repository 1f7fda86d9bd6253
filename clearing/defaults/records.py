"""What every step of a case does: check that it may be taken, and write it down."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary
from clearing.collateral.models import Pool
from clearing.collateral.operations import cash_line
from clearing.core import audit
from clearing.core.queries import business_date, require_no_close_running
from clearing.defaults.models import Case, CaseStatus, LogEntry, PoolChange
from clearing.formats.documents import show_money
from clearing.ledger.models import Entry
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Member
from clearing.refusals import Refusal
from clearing.rules.collateral import EURO


def euros(amount: Decimal) -> str:
    return show_money(amount, EURO)


def require_status(case: Case, *statuses: CaseStatus) -> None:
    case.refresh_from_db()
    if case.status not in statuses:
        raise Refusal(
            "wrong_stage", f"This cannot be done now. The case's status is: {case.get_status_display().lower()}."
        )


def managing_day(case: Case, now: datetime, *, by: Member | None = None) -> date:
    """The business day on which a step counts. The house takes none before its committee sits."""
    require_status(case, CaseStatus.DECLARED)
    require_no_close_running()
    if by is None and not case.committee:
        raise Refusal("no_committee", "The crisis committee decides this. Form it first.")
    return business_date(now)


def log(case: Case, text: str, now: datetime, actor: str, step: str = "") -> None:
    LogEntry.objects.create(case=case, at=now, actor=actor, step=step, text=text)
    audit.record(actor=actor, action="manage default", subject=case.member, case=case.pk, step=text)


def decided(
    case: Case,
    title: str,
    facts: Mapping[str, object],
    now: datetime,
    actor: str,
    *,
    by: Member | None = None,
    step: str = "",
    notes: Mapping[str, object] | None = None,
) -> Summary:
    """Log a step that takes four eyes. `by` is the clearer that takes it for its non-clearing member."""
    summary = Summary(title, Duty.DEFAULT, facts, notes or {}, str(case), by, by)
    log(case, f"{title}. {summary.in_words}".strip(), now, actor, step)
    return summary


def change_pool(case: Case, day: date, pool: Pool, currency: str, amount: Decimal, what: str) -> Line:
    """Return the ledger's side of it."""
    if amount:
        PoolChange.objects.create(case=case, date=day, asset=currency, quantity=amount, what=what, **pool._asdict())
    return cash_line(pool, currency, amount)


def post_entry(case: Case, day: date, what: str, lines: Sequence[Line]) -> None:
    prefix = f"default {case.pk} "
    post([Draft(f"{prefix}{Entry.objects.filter(reference__startswith=prefix).count() + 1}: {what}", day, lines)])
