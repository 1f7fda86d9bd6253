"""Requests that wait for a second person, and the files that come with them."""

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.response import TemplateResponse
from django.utils import timezone

from clearing.approvals.models import Duty, Proposal, ProposalStatus
from clearing.approvals.operations import approve, reject, retract
from clearing.approvals.queries import for_decision, proposals, waiting
from clearing.core import audit
from clearing.core.models import Attachment
from clearing.formats.documents import Document, Field, Section
from clearing.members.models import EquityReport
from clearing.onboarding.models import Filing
from clearing.refusals import Refusal
from clearing.reports.queries import Area
from portal.access.roles import DECIDERS, MEMBER_OPERATORS, MEMBER_STAFF, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import gives, takes
from portal.pages.asking import as_file, download, page_of, search_words
from portal.pages.forms import Form, ReasonForm

ACTORS = (Role.ADMINISTRATOR, Role.RISK, Role.OPERATIONS, *MEMBER_OPERATORS)


@allow(*STAFF, *MEMBER_STAFF)
def index(request: Request) -> HttpResponse:
    me = request.user
    yours = for_decision(me.person)
    decided = proposals(me.scope).exclude(status=ProposalStatus.WAITING).filter(search_words(request, "title", "maker"))
    context = {
        "yours": yours.select_related("member"),
        "others": waiting(me.scope).exclude(pk__in=yours).select_related("member"),
        "page": page_of(request, decided.select_related("member").order_by("-ended_at", "-pk")),
    }
    return render(request, "pages/approvals.html", context)


class DecisionForm(Form):
    action = forms.ChoiceField(choices=[(name, name) for name in ("approve", "reject", "withdraw")])
    reason = forms.CharField(max_length=500, required=False)


@gives(Area.AFFAIRS)
@takes(DecisionForm, approves=True)
@allow(*STAFF, *MEMBER_STAFF, change=ACTORS)
def approval(request: Request, pk: int) -> HttpResponse:
    """A request, what it asks, and what became of it."""
    proposal, refusal = get_object_or_404(proposals(request.user.scope), pk=pk), None
    if request.method == "POST":
        try:
            messages.success(request, _decide(request, proposal))
            return redirect("approval", pk)
        except Refusal as refused:
            refusal = refused
            audit.record(
                actor=request.user.email, action="refuse decision", subject=proposal.title, reason=refused.message
            )
    elif "format" in request.GET:
        lines = [["Request", proposal.title], ["Status", proposal.status], *proposal.facts, *proposal.notes]
        rows = [{"fact": fact, "value": value} for fact, value in lines]
        document = Document(
            "Request", proposal.title, [Section("facts", "Request", [Field("fact"), Field("value")], rows)]
        )
        return download(document, request.GET["format"], name=f"request {pk}")
    house = [role.label.lower() for role in DECIDERS[Duty(proposal.duty)] if role in STAFF]
    context = {
        "proposal": proposal,
        "refusal": refusal,
        "yours": for_decision(request.user.person).filter(pk=pk).exists(),
        "house_roles": " or ".join(house),
        "next": for_decision(request.user.person).exclude(pk=pk).first(),
    }
    return TemplateResponse(request, "pages/approval.html", context)


def _decide(request: Request, proposal: Proposal) -> str:
    match request.POST.get("action"):
        case "approve":
            approve(proposal=proposal, checker=request.user.person, now=timezone.now())
            return "Approved, and done."
        case "reject":
            form = ReasonForm(request.POST)
            reject(
                proposal=proposal,
                checker=request.user.person,
                reason=form.cleaned_data["reason"] if form.is_valid() else "",
            )
            return "Rejected. Nothing was changed."
        case "withdraw":
            retract(proposal=proposal, actor=request.user.email)
            return "Withdrawn. Nothing was changed."
    raise Refusal("unknown_action", "Nothing was done: the form did not say what to do.")


@allow(*STAFF, *MEMBER_STAFF)
def attachment(request: Request, pk: int) -> HttpResponse:
    scope, visible = request.user.scope, Attachment.objects.all()
    if not scope.house:
        visible = visible.filter(
            Q(pk__in=Filing.objects.filter(application__member=scope.member_id).values("attachment"))
            | Q(pk__in=EquityReport.objects.filter(member=scope.member_id).values("attachment"))
            | Q(pk__in=proposals(scope).values("attachments"))
        )
    found = get_object_or_404(visible, pk=pk)
    # Never shown in the page: what another party uploaded must not run with the portal's rights.
    return as_file(bytes(found.content), "application/octet-stream", found.name)
