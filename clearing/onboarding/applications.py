"""From application to admission."""

from datetime import datetime

from django.db.models.functions import Now

from clearing.approvals.models import Duty
from clearing.approvals.operations import retract_all
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit, sql
from clearing.core.models import Attachment
from clearing.core.queries import business_date, first_open_date
from clearing.formats.documents import show_money
from clearing.formats.sheets import Sheet
from clearing.members.models import Application, ApplicationStatus, Member
from clearing.members.operations import clearing_fault, enrol, store_members
from clearing.onboarding.checklist import Checklist
from clearing.onboarding.models import Filing, Review
from clearing.refusals import Problem, Refusal
from clearing.rules.admission import Paper
from clearing.rules.collateral import EURO
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.membership import CLEARING_TYPES, MemberType, SegmentCode


@sql.with_books_locked
def register_firm(*, code: str, name: str, lei: str, bic: str, group: str, actor: str) -> Member:
    """It can do nothing but apply until it is admitted."""
    if Member.objects.filter(code__iexact=code).exists():
        raise Refusal("code_taken", "Nothing was stored.", [Problem(f"{code} is another firm's code", column="code")])
    if twin := Member.objects.filter(lei=compact("LEI", lei)).first():
        raise Refusal("firm_known", "Nothing was stored.", [Problem(f"{twin.name} has this LEI", column="lei")])
    store_members(Sheet.of(code=code, name=name, lei=lei, bic=bic, group=group), actor=actor)
    return Member.objects.get(code=code)


@sql.with_books_locked
def apply(*, member: Member, segment: str, member_type: str, clearers: list[Member], actor: str) -> Application:
    if member.applications.filter(segment=segment, status=ApplicationStatus.OPEN).exists():
        raise Refusal("already_applied", f"{member} already has an open application to this segment.")
    clearers = list(dict.fromkeys(clearers))
    application = Application(member=member, segment_id=segment, type=member_type)
    if member_type not in CLEARING_TYPES:
        application.first_clearer, application.second_clearer = [*clearers, None, None][:2]
    _check_clearers(Checklist(application, first_open_date()), clearers)
    application.save()
    detail = {"segment": segment, "type": member_type, "clearers": " and ".join(clearer.code for clearer in clearers)}
    audit.record(actor=actor, action="apply", subject=member, application=application.pk, **detail)
    return application


def _check_clearers(checklist: Checklist, clearers: list[Member]) -> None:
    membership, application = checklist.membership, checklist.application
    present = membership.clearers if membership.pk else []
    if membership.pk and (membership.type != application.type or membership.type in CLEARING_TYPES):
        kind = membership.get_type_display().lower()
        raise Refusal("already_a_member", f"{application.member} is already in this segment, with the type {kind}.")
    faults = [clearing_fault(checklist.memberships, membership, clearer) for clearer in clearers or [None]]  # type: ignore[list-item]
    faults += [f"{clearer} already clears for {application.member}" for clearer in clearers if clearer in present]
    if len({*present, *clearers}) > 2:
        faults.append("a member has at most two clearing members in a segment")
    if any(faults):
        raise Refusal("wrong_clearer", "This cannot be applied for.", [Problem(fault) for fault in faults if fault])


@sql.with_books_locked
def name_participant(*, application: Application, bic: str, settlement_account: str, actor: str) -> None:
    """Papers signed for another participant or account no longer count."""
    _require_open(application)
    if fault := identifier_fault("BIC", bic):
        raise Refusal("invalid_bic", "Nothing was stored.", [Problem(fault, column="bic")])
    given = compact("BIC", bic), settlement_account
    if application.participant_bic and given != (application.participant_bic, application.settlement_account):
        outdated = application.filings.filter(paper__in=(Paper.AUTHORISATION, Paper.PARTICIPANT_CONTRACT))
        outdated.update(review=Review.REJECTED, reason="The participant or its account has changed.")
    application.participant_bic, application.settlement_account = given
    application.save()
    detail = {"bic": given[0], "account": settlement_account}
    audit.record(actor=actor, action="name settlement participant", subject=application.member, **detail)


@sql.with_books_locked
def file_paper(
    *, application: Application, paper: str, clearer: str, attachment: Attachment, by_house: bool, actor: str
) -> Filing:
    """What the house uploads, it has seen. What the firm uploads waits for review."""
    _require_open(application)
    if (paper, clearer) not in Checklist(application, first_open_date()).papers:
        raise Refusal("paper_not_needed", "This application does not need that paper.")
    review = Review.ACCEPTED if by_house else Review.PENDING
    filing = application.filings.create(
        paper=paper, clearer=clearer, attachment=attachment, review=review, filed_by=actor
    )
    detail = {"paper": filing.title, "file": attachment.name, "sha256": attachment.sha256}
    audit.record(actor=actor, action="file paper", subject=application.member, **detail)
    return filing


@sql.with_books_locked
def review_paper(*, filing: Filing, accept: bool, reason: str, actor: str) -> None:
    _require_open(filing.application)
    if not accept and not reason.strip():
        raise Refusal("reason_needed", "Say what is wrong with it, so that the firm can put it right.")
    filing.review, filing.reason = (Review.ACCEPTED, "") if accept else (Review.REJECTED, reason)
    filing.save()
    action = "accept paper" if accept else "reject paper"
    audit.record(
        actor=actor, action=action, subject=filing.application.member, paper=filing.title, reason=filing.reason
    )


@proposable
def admit(*, application: Application, now: datetime, actor: str) -> Summary:
    _require_open(application)
    checklist, member = Checklist(application, business_date(now)), application.member
    if checklist.missing:
        problems = [Problem(f"{item.title}: {item.detail}") for item in checklist.missing]
        raise Refusal("incomplete", f"{member.name} cannot be admitted yet.", problems)
    _check_clearers(checklist, application.clearers)
    facts = {
        "Firm": f"{member.name} ({member})",
        "Segment": SegmentCode(application.segment_id),
        "Type": MemberType(application.type),
        "Group": member.group,
        **{item.title: item.filing.attachment.name if item.filing else item.detail for item in checklist.items},
    }
    notes = {
        f"Minimum equity of {before.member}": f"{show_money(before.required, EURO)} now, "
        f"{show_money(after.required, EURO)} afterwards, against equity of {show_money(after.equity, EURO)}"
        for before, after in checklist.effects
    }
    membership, since = checklist.membership, first_open_date()
    membership.since = min(membership.since, since)
    for clearer in application.clearers or [member]:
        enrol(membership, clearer, since=since, actor=actor)
    _end(application, ApplicationStatus.ADMITTED, "", actor)
    papers = [item.filing.attachment for item in checklist.items if item.filing]
    title = f"Admit {member.name} to {application.segment_id.replace('_', ' ')}"
    return Summary(title, Duty.MEMBERSHIP, facts, notes, subject=str(application), attachments=papers)


@sql.with_books_locked
def end_application(*, application: Application, by_house: bool, reason: str, actor: str) -> None:
    """The firm can then withdraw the funds that it posted."""
    _require_open(application)
    retract_all(subject=str(application), reason="The application has ended.", actor=actor)
    _end(application, ApplicationStatus.DECLINED if by_house else ApplicationStatus.WITHDRAWN, reason, actor)


def _require_open(application: Application) -> None:
    application.refresh_from_db()
    if application.status != ApplicationStatus.OPEN:
        raise Refusal("application_ended", f"This application has been {application.status}.")


def _end(application: Application, status: ApplicationStatus, reason: str, actor: str) -> None:
    Application.objects.filter(pk=application.pk).update(status=status, reason=reason, ended_at=Now())
    detail = {"application": application.pk, "segment": application.segment_id, "reason": reason}
    audit.record(actor=actor, action=f"application {status}", subject=application.member, **detail)
