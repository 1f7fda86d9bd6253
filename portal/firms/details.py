"""Who the firms are."""

from functools import partial

from django.db.models import Prefetch, Q
from django.http import HttpResponse
from django.shortcuts import render

from clearing.approvals.queries import waiting
from clearing.members.bank_accounts import bank_account as account_of
from clearing.members.models import ApplicationStatus, Member, Membership
from clearing.onboarding.accounts import resign
from clearing.onboarding.firms import change_details, set_bank_account
from clearing.rules.admission import Route
from clearing.rules.collateral import EURO
from portal.access.roles import ADMITTERS, MEMBER_STAFF, STAFF, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms.forms import BankForm, DetailsForm, ResignForm, own_firm
from portal.pages.asking import page_of, search_words
from portal.pages.forms import form_page, submit
from portal.pages.links import link

SIGNATORIES = (*ADMITTERS, Role.MEMBER_ADMINISTRATOR)


@allow(*STAFF)
def firms(request: Request) -> HttpResponse:
    current = Membership.objects.current().select_related("first_clearer", "second_clearer").order_by("segment_id")
    found = Member.objects.filter(search_words(request, "code", "name", "group", "lei")).order_by("code")
    found = found.prefetch_related(Prefetch("memberships", current, "places"), "applications")
    return render(request, "firms/firms.html", {"page": page_of(request, found), "open": ApplicationStatus.OPEN})


@allow(*STAFF, *MEMBER_STAFF)
def firm(request: Request, member: str) -> HttpResponse:
    found = own_firm(request, member)
    places = found.memberships.select_related("segment", "first_clearer", "second_clearer")
    cleared = Membership.objects.current().filter(Q(first_clearer=found) | Q(second_clearer=found))
    context = {
        "member": found,
        "memberships": places.order_by("-until", "segment_id"),
        "is_member": places.filter(until=None).exists(),
        "cleared": cleared.select_related("member").order_by("member__code", "segment_id"),
        "applications": found.applications.select_related("segment").order_by("-pk"),
        "accounts": found.bank_accounts.order_by("currency"),
        "associates": Member.objects.filter(group=found.group).exclude(pk=found.pk).exclude(group="").order_by("code"),
        "waiting": waiting(request.user.scope).filter(subject=f"firm {found.pk}"),
    }
    return render(request, "firms/firm.html", context)


@takes(DetailsForm)
@allow(change=SIGNATORIES)
def change(request: Request, member: str) -> HttpResponse:
    found = own_firm(request, member)
    return form_page(
        request,
        DetailsForm,
        partial(submit, request, change_details, member=found),
        title=f"Details of {found.name}",
        lead="The house must be told of any change of group. A group's own paper is no collateral for its members.",
        back=link("firm", member),
        initial={name: getattr(found, name) for name in DetailsForm.base_fields},
    )


@takes(BankForm)
@allow(change=SIGNATORIES)
def bank_account(request: Request, member: str) -> HttpResponse:
    return _bank_account(request, own_firm(request, member), link("firm", member))


@takes(BankForm)
@allow(change=ADMITTERS)
def house_account(request: Request) -> HttpResponse:
    return _bank_account(request, None, "bank")


def _bank_account(request: Request, owner: Member | None, back: str) -> HttpResponse:
    currency = request.GET.get("currency", EURO)
    known = account_of(owner, currency)
    first = {"currency": currency, "route": Route.OWN if currency == EURO else Route.SETTLEMENT_BANK}
    return form_page(
        request,
        BankForm,
        partial(submit, request, set_bank_account, member=owner),
        title=f"Bank account of {owner.name if owner else 'the house'}",
        lead="Every payment in the currency is collected from this account, or paid to it.",
        back=back,
        initial={name: getattr(known, name) for name in BankForm.base_fields} if known else first,
    )


@takes(ResignForm)
@allow(change=SIGNATORIES)
def leave(request: Request, member: str) -> HttpResponse:
    found = own_firm(request, member)
    return form_page(
        request,
        ResignForm,
        partial(submit, request, resign, member=found),
        title=f"Resignation of {found.name}",
        lead="Its accounts in the segment must be empty and settled. They close with it, and its funds are then free.",
        back=link("firm", member),
        initial={"segment": request.GET.get("segment")},
    )
