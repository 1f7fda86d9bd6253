"""From application to admission."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core.queries import business_date
from clearing.members.models import Application, ApplicationStatus, Member
from clearing.members.scope import HOUSE
from clearing.onboarding import applications
from clearing.onboarding.checklist import Checklist, Item, Topic
from clearing.onboarding.models import paper_title
from clearing.refusals import Refusal
from portal.access.roles import ADMITTERS, MEMBER_STAFF, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms import forms
from portal.firms.details import SIGNATORIES
from portal.pages.asking import page_of
from portal.pages.forms import ReasonForm, form_page, keep, proposed, submit
from portal.pages.links import link


def _application(request: Request, pk: int) -> Application:
    return get_object_or_404(Application, pk=pk, member__in=request.user.scope.firms())


def _checklist(application: Application) -> Checklist:
    return Checklist(application, business_date(timezone.now()))


@allow(*STAFF)
def index(request: Request) -> HttpResponse:
    every = Application.objects.select_related("member", "segment", "first_clearer", "second_clearer")
    proposals = set(waiting(HOUSE).values_list("subject", flat=True))
    checklists = [_checklist(each) for each in every.filter(status=ApplicationStatus.OPEN).order_by("pk")]
    context = {
        "open": [(checklist, _stage(checklist, str(checklist.application) in proposals)) for checklist in checklists],
        "page": page_of(request, every.exclude(status=ApplicationStatus.OPEN).order_by("-ended_at")),
    }
    return render(request, "firms/applications.html", context)


def _stage(checklist: Checklist, is_proposed: bool) -> str:
    if is_proposed:
        return "Awaits approval"
    if any(item.to_review for item in checklist.items):
        return "Papers to review"
    return "Incomplete" if checklist.missing else "Ready to admit"


def _apply(request: Request, member: Member, *, first: Any, second: Any, **choice: str) -> HttpResponse:
    clearers = [clearer for clearer in (first, second) if clearer]
    opened = applications.apply(member=member, clearers=clearers, actor=request.user.email, **choice)
    return redirect("application", opened.pk)


@takes(forms.NewFirmForm)
@allow(change=ADMITTERS)
def new(request: Request) -> HttpResponse:
    def act(*, code: str, name: str, lei: str, bic: str, group: str, **choice: Any) -> HttpResponse:
        firm = applications.register_firm(code=code, name=name, lei=lei, bic=bic, group=group, actor=request.user.email)
        return _apply(request, firm, **choice)

    lead = "For a firm that is new to the house. A known firm applies to a further segment from its own page."
    return form_page(
        request,
        forms.NewFirmForm,
        act,
        title="New application",
        lead=lead,
        button="Open the application",
        back="applications",
    )


@takes(forms.ApplyForm)
@allow(change=SIGNATORIES)
def further(request: Request, member: str) -> HttpResponse:
    firm = forms.own_firm(request, member)
    return form_page(
        request,
        forms.ApplyForm,
        lambda **choice: _apply(request, firm, **choice),
        title=f"Application of {firm.name}",
        lead="To join a segment or, for a non-clearing member that is in it, to add a second clearing member.",
        button="Open the application",
        back=link("firm", member),
    )


@takes()
@allow(*STAFF, *MEMBER_STAFF, change=ADMITTERS)
def application(request: Request, pk: int) -> HttpResponse:
    """Posting to it proposes the admission."""
    found = _application(request, pk)
    context: dict[str, Any] = {"application": found, "member": found.member}
    if request.method == "POST":
        try:
            return proposed(request, submit(request, applications.admit, application=found))
        except Refusal as refusal:
            context["refusal"] = refusal
    if found.status == ApplicationStatus.OPEN:
        checklist, subjects = (
            _checklist(found),
            (str(found), f"firm {found.member_id}", f"collateral {found.member_id}"),
        )
        context |= {
            "checklist": checklist,
            "items": [(item, *_remedy(found, item)) for item in checklist.items],
            "done": len(checklist.items) - len(checklist.missing),
            "effects": checklist.effects if request.user.scope.house else [],
            "waiting": waiting(request.user.scope).filter(subject__in=subjects),
            "is_proposed": waiting(HOUSE).filter(subject=str(found)).exists(),
        }
    context["filings"] = found.filings.prefetch_related("attachment").order_by("-pk")
    return TemplateResponse(request, "firms/application.html", context)


def _remedy(application: Application, item: Item) -> tuple[str, str]:
    """The words and address of the link that mends an item."""
    code, verb = application.member.code, "Change" if item.done else "Give"
    match item.topic:
        case Topic.DETAILS:
            return verb, link("firm-details", code)
        case Topic.BANK:
            return verb, link("firm-bank", code, currency=item.key)
        case Topic.SETTLEMENT:
            return verb, link("participant", application.pk)
        case Topic.PAPER:
            return "Replace" if item.filing else "Upload", link("hand-in", application.pk, paper=item.key)
        case Topic.EQUITY:
            return "Report equity", link("report-equity", code)
        case Topic.FUND:
            return "Deposit", link("deposit", code, place=f"{item.key} {application.segment_id}")
    return "", ""


@takes(forms.ParticipantForm)
@allow(change=SIGNATORIES)
def participant(request: Request, pk: int) -> HttpResponse:
    found = _application(request, pk)

    def act(**given: str) -> str:
        applications.name_participant(application=found, actor=request.user.email, **given)
        return "The settlement participant is recorded."

    return form_page(
        request,
        forms.ParticipantForm,
        act,
        title="Settlement participant",
        lead="The participant of the depository in whose account the firm's trades in shares will settle.",
        button="Save",
        back=link("application", pk),
        initial={"bic": found.participant_bic, "settlement_account": found.settlement_account},
    )


@takes(forms.PaperForm, query=["paper"])
@allow(change=SIGNATORIES)
def hand_in(request: Request, pk: int) -> HttpResponse:
    found, me = _application(request, pk), request.user
    paper, _, clearer = request.GET.get("paper", "").partition(" ")
    if (paper, clearer) not in _checklist(found).papers:
        raise Http404

    def act(file: Any) -> str:
        which = {"application": found, "paper": paper, "clearer": clearer}
        applications.file_paper(**which, attachment=keep(file), by_house=me.scope.house, actor=me.email)  # type: ignore[arg-type]
        return "The paper is on file." if me.scope.house else "The paper is with the house for review."

    title, back = paper_title(paper, clearer), link("application", pk)
    return form_page(request, forms.PaperForm, act, title=title, lead=found.member.name, button="Upload", back=back)


@takes(forms.ReviewForm)
@allow(change=ADMITTERS)
def review(request: Request, pk: int, filing: int) -> HttpResponse:
    found = get_object_or_404(_application(request, pk).filings, pk=filing)

    def act(accept: bool, reason: str) -> str:
        applications.review_paper(filing=found, accept=accept, reason=reason, actor=request.user.email)
        return f"The paper is {found.review}."

    facts = {"File": found.attachment, "Handed in by": found.filed_by, "On": found.filed_at}
    back = link("application", pk)
    return form_page(
        request, forms.ReviewForm, act, title=f"Review: {found.title}", facts=facts, button="Save", back=back
    )


@takes(ReasonForm)
@allow(change=SIGNATORIES)
def end(request: Request, pk: int) -> HttpResponse:
    found, me = _application(request, pk), request.user

    def act(reason: str) -> str:
        applications.end_application(application=found, by_house=me.scope.house, reason=reason, actor=me.email)
        return "The application has ended."

    verb = "Decline" if me.scope.house else "Withdraw"
    return form_page(
        request,
        ReasonForm,
        act,
        title=f"{verb} the application of {found.member.name}",
        lead="The firm can then take back the funds that it has posted, or apply again.",
        button=f"{verb} it",
        back=link("application", pk),
    )
