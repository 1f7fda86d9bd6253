"""From a breach to its cure, or to suspension and the declaration of default."""

from datetime import UTC, datetime, timedelta

from django.db.models import Q

from clearing.approvals.proposable import Summary, proposable
from clearing.core import sql
from clearing.core.queries import business_date, calendar, last_closed_day, parameters, require_no_close_running
from clearing.defaults.models import Case, CaseStatus
from clearing.defaults.queries import book_of, clearers_of, holders_of
from clearing.defaults.records import decided, log, require_status
from clearing.defaults.set_off import set_off_payments
from clearing.formats.documents import show
from clearing.members.models import Member, Membership, Sanction, Topic
from clearing.members.notices import Party, tell
from clearing.members.queries import clearing_members
from clearing.members.sanctions import defaulters
from clearing.porting.operations import advance_ports, impose_port
from clearing.refusals import Refusal
from clearing.rules.membership import AGENCY, OWN_ACCOUNTS
from clearing.rules.porting import next_day_deadline, porting_deadline
from clearing.rules.protocol import COMMITTEE_SEATS, DONE_BY_THE_SYSTEM, GROUP_SIZES, ONLY_FOR_SUSPENSION, Cause, Step
from clearing.treasury.models import Movement, MovementStatus
from clearing.treasury.movements import cancel_movement

_NOT_YET_DECLARED = (CaseStatus.OPEN, CaseStatus.SUSPENDED)


@sql.with_books_locked
def open_case(
    *, member: Member, cause: str, detail: str, may_cure: bool, by: Member | None = None, now: datetime, actor: str
) -> Case:
    """`by` is a clearer that acts on its non-clearing member. Nothing is blocked yet."""
    if not Membership.objects.current().filter(member=member).exists():
        raise Refusal("not_a_member", f"{member.name} is not a member.")
    if Case.objects.filter(member=member, ended_at=None).exists():
        raise Refusal("case_open", f"{member.name} already has a case that is open.")
    case = Case(member=member, opened_by=by, cause=cause)
    _require_competent(case, by)
    if may_cure:  # Hours on the clock, whatever the clocks do overnight.
        case.cure_by = now.astimezone(UTC) + timedelta(hours=int(parameters(business_date(now))["cure_hours"]))
    case.save()
    text = f"{Cause(cause).label}: {detail.rstrip('.')}."
    text += f" It has until {show(case.cure_by)} to put this right." * may_cure
    log(case, text, now, actor)
    tell([None, *[member] * may_cure], Topic.CASE, case.pk, f"{member.name}: a breach has been noted", text)
    return case


@proposable
def suspend_member(*, case: Case, urgent: str = "", by: Member | None = None, now: datetime, actor: str) -> Summary:
    """It can no longer trade, take up, transfer or withdraw. Its payments and margin stay due."""
    require_status(case, CaseStatus.OPEN)
    _require_competent(case, by)
    _suspend(case, urgent, now)
    text = "It takes no new trade, give-up, transfer or withdrawal. Its payments and margin stay due."
    tell(_concerned(case), Topic.CASE, case.pk, f"{case.member.name} is suspended", text)
    facts = {"Cause": Cause(case.cause), "Why it cannot wait": urgent}
    return decided(case, f"Suspend {case.member.name}", facts, now, actor, by=by, step=Step.SUSPEND)


def _suspend(case: Case, urgent: str, now: datetime) -> None:
    if case.cure_by and now < case.cure_by and not urgent.strip():
        raise Refusal(
            "time_to_cure", f"It has until {show(case.cure_by)} to cure this. To act sooner, say what the risk is."
        )
    Sanction.objects.create(member=case.member, since=business_date(now), at=now)
    case.status = CaseStatus.SUSPENDED
    case.save()


@proposable
def cure_case(*, case: Case, reason: str, by: Member | None = None, now: datetime, actor: str) -> Summary:
    """Any suspension is lifted. A clearer can end only a case that it opened."""
    require_status(case, *_NOT_YET_DECLARED)
    if by not in (None, case.opened_by):
        raise Refusal("not_allowed", "Only the house, or the member that opened a case, can end it.")
    knows = case.cure_by or case.status == CaseStatus.SUSPENDED
    Sanction.objects.current().filter(member=case.member).update(until=business_date(now))
    case.status, case.ended_at = CaseStatus.CURED, now
    case.save()
    tell(_concerned(case) if knows else [None], Topic.CASE, case.pk, f"{case.member.name} is in good standing", reason)
    return decided(case, f"End the case of {case.member.name} as cured", {"Reason": reason}, now, actor, by=by)


@proposable
def declare_default(
    *, case: Case, cause: str, urgent: str = "", by: Member | None = None, now: datetime, actor: str
) -> Summary:
    """It holds in every segment, and cannot be taken back."""
    require_status(case, *_NOT_YET_DECLARED)
    require_no_close_running()
    _require_competent(case, by)
    member, day = case.member, business_date(now)
    if cause in ONLY_FOR_SUSPENSION:
        raise Refusal("no_cause", f"{Cause(cause).label} is a ground for suspension, not for a declaration.")
    if last_closed_day() is None:
        raise Refusal("day_not_closed", "A default is managed from the last close, and there has been none.")
    if by is None and member not in clearing_members(day) and not urgent.strip():
        raise Refusal(
            "clearer_declares", "Its general clearing member declares this. Say why the house does, as an exception."
        )
    if case.status == CaseStatus.OPEN:
        _suspend(case, urgent, now)
        log(case, "Suspended with the declaration.", now, actor, Step.SUSPEND)
    Sanction.objects.current().filter(member=member).update(declared_on=day)
    case.status, case.cause, case.declared_at, case.declared_on = CaseStatus.DECLARED, cause, now, day
    case.window_ends, case.port_by = (
        next_day_deadline(now, calendar()),
        porting_deadline(now, parameters(day), calendar()),
    )
    case.save()
    for movement in Movement.objects.filter(member=member, status=MovementStatus.INSTRUCTED, quantity__gt=0):
        cancel_movement(movement=movement, reason="The member is in default.", now=now, actor=actor)
    unpaid = set_off_payments(case, day)
    facts = {"Cause": Cause(cause), "Why it cannot wait, or is an exception": urgent}
    notes = {
        "Payments set off": ", ".join(map(str, unpaid)),
        "Nothing of a client's is closed out before": case.window_ends,
    }
    summary = decided(
        case, f"Declare {member.name} in default", facts, now, actor, by=by, step=Step.DECLARE, notes=notes
    )
    _tell_of_default(case)
    for tenure in (
        book_of(case).filter(member=member, account__type__in=AGENCY).exclude(clearing_member__in=defaulters())
    ):
        why = f"{member.name} is in default, so the account goes to its clearer, which cannot refuse."
        impose_port(tenure, tenure.clearing_member, why, now, actor)
    return summary


def _tell_of_default(case: Case) -> None:
    subject = f"{case.member.name} is in default"
    tell(_concerned(case), Topic.CASE, case.pk, subject, f"{Cause(case.cause).label}.")
    stranded = Membership.objects.current().filter(Q(first_clearer=case.member) | Q(second_clearer=case.member))
    others = {place.member for place in stranded} - {case.member}
    tell(
        others, Topic.DEFAULTS, case.pk, subject, "You need another clearer, and must settle with the house until then."
    )
    clients = (
        client for tenure in book_of(case).exclude(account__type__in=OWN_ACCOUNTS) for client in holders_of(tenure)
    )
    text = f"Your account can move to another member. Nothing in it is closed out before {show(case.window_ends)}."
    tell(clients, Topic.BACKUP, "", subject, text)


@sql.with_books_locked
def form_committee(*, case: Case, names: list[str], now: datetime, actor: str) -> None:
    require_status(case, CaseStatus.DECLARED)
    case.committee = _people(
        names, range(len(COMMITTEE_SEATS), len(COMMITTEE_SEATS) + 1), "The committee is four different people."
    )
    case.save()
    log(
        case,
        "; ".join(f"{seat}: {name}" for seat, name in zip(COMMITTEE_SEATS, names, strict=True)),
        now,
        actor,
        Step.COMMITTEE,
    )


@sql.with_books_locked
def form_management_group(*, case: Case, names: list[str], now: datetime, actor: str) -> None:
    """The clearing members' representatives, who advise on auctions."""
    require_status(case, CaseStatus.DECLARED)
    case.management_group = _people(names, GROUP_SIZES, "The management group is three to five different people.")
    case.save()
    log(case, f"The default management group is {', '.join(case.management_group)}.", now, actor)


def _people(names: list[str], sizes: range, rule: str) -> list[str]:
    named = [name.strip() for name in names if name.strip()]
    if len(named) not in sizes or len({name.casefold() for name in named}) < len(named):
        raise Refusal("wrong_number", rule)
    return named


@sql.with_books_locked
def note(*, case: Case, step: str = "", text: str, now: datetime, actor: str) -> None:
    """Record what was done outside the system, such as a call. Ports wait for the notice to the authorities."""
    if step in DONE_BY_THE_SYSTEM:
        raise Refusal("not_by_hand", "That step is ticked when it is carried out.")
    log(case, text, now, actor, step)
    if step == Step.AUTHORITIES:
        Sanction.objects.current().filter(member=case.member).exclude(declared_on=None).update(authorities_know=True)
        advance_ports(now=now, actor=actor)


@proposable
def publish_default(*, case: Case, withheld_because: str = "", now: datetime, actor: str) -> Summary:
    """It is withheld only where the authorities see a threat in it, and can still be published later."""
    require_status(case, CaseStatus.DECLARED, CaseStatus.CLOSED)
    if case.published_at:
        raise Refusal("already_published", "This default has been published.")
    if not withheld_because:
        case.published_at = now
        case.save()
        members = Member.objects.filter(pk__in=Membership.objects.current().values("member")).exclude(pk=case.member_id)
        tell(members, Topic.DEFAULTS, case.pk, f"{case.member.name} has been declared in default")
    title = f"{'Withhold' if withheld_because else 'Publish'} the default of {case.member.name}"
    return decided(case, title, {"The authorities' reason": withheld_because}, now, actor, step=Step.PUBLIC)


def _require_competent(case: Case, by: Member | None) -> None:
    if by and (
        by not in clearers_of(case.member) or case.member in clearing_members(business_date()) or by.pk in defaulters()
    ):
        raise Refusal(
            "not_allowed", "A member acts only on a non-clearing member that it clears for. The house acts on the rest."
        )


def _concerned(case: Case) -> list[Party]:
    return [None, case.member, *clearers_of(case.member)]
