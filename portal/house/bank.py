"""The house's side of payments: who has not paid, and what the bank reported that no payment explains."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core import outbox
from clearing.formats.documents import show, show_money
from clearing.members.models import BankAccount
from clearing.settlement.queries import payments, unsettled_payments
from clearing.treasury.matching import match_entry, named_payments, set_entry_aside, unmatched, waiting_entries
from clearing.treasury.models import BankEntry
from portal.access.roles import OPERATORS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import page_of
from portal.pages.forms import Form, ReasonForm, form_page, submit
from portal.pages.links import link

MOST_CHOICES = 300


@allow(*STAFF)
def unsettled(request: Request) -> HttpResponse:
    context = {
        "page": page_of(request, unsettled_payments(request.user.scope, now=timezone.now())),
        "proposed": dict(waiting(request.user.scope).values_list("subject", "pk")),
    }
    return render(request, "house/unsettled.html", context)


@allow(*STAFF)
def bank(request: Request) -> HttpResponse:
    context = {
        "page": page_of(request, waiting_entries()),
        "accounts": BankAccount.objects.filter(member=None).order_by("currency"),
        "stuck": outbox.undelivered().exclude(error="")[:20],
        "waiting": waiting(request.user.scope).filter(subject="firm house"),
    }
    return render(request, "house/bank.html", context)


@allow(*STAFF)
def entry(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(BankEntry.objects.select_related("booking"), pk=pk)
    context = {
        "entry": found,
        "left": unmatched(found),
        "matches": found.matches.select_related("confirmation__payment"),
        "named": named_payments(found),
        "waiting": waiting(request.user.scope).filter(subject=str(found)),
    }
    return render(request, "house/entry.html", context)


class MatchForm(Form):
    payment = forms.ChoiceField(help_text="Those that it names come first, then those of the same amount.")

    def __init__(self, *args: Any, candidates: list[Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.candidates = {payment.reference: payment for payment in candidates}
        self.offer("payment", [("", "Choose one"), *((p.reference, _label(p)) for p in candidates)])

    def clean_payment(self) -> Any:
        return self.candidates[self.cleaned_data["payment"]]


def _label(payment: Any) -> str:
    state = (
        f"{show_money(abs(payment.outstanding), payment.currency)} outstanding" if payment.outstanding else "settled"
    )
    return f"{payment.member.name}, {show(payment.date)}: {state} ({payment})"


def _candidates(request: Request, found: BankEntry) -> list[Any]:
    """Payments that still lack money going this way, and those that it could reverse."""
    left, named = unmatched(found), [payment.pk for payment in named_payments(found)]
    lacking = Q(outstanding__lt=0) if left > 0 else Q(outstanding__gt=0)
    possible = payments(request.user.scope, now=timezone.now()).filter(currency=found.booking.currency)
    rows = possible.filter(lacking | Q(paid=left) | Q(pk__in=named)).order_by("-date", "pk")
    return sorted(rows, key=lambda payment: (payment.pk not in named, payment.outstanding != -left))[:MOST_CHOICES]


def _facts(found: BankEntry) -> dict[str, str]:
    left = unmatched(found)
    return {"Received" if left > 0 else "Paid out": show_money(abs(left), found.booking.currency), "Text": found.text}


@takes(MatchForm)
@allow(change=OPERATORS)
def match(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(waiting_entries(), pk=pk)
    return form_page(
        request,
        MatchForm,
        partial(submit, request, match_entry, entry=found),
        title="Match a bank entry",
        lead="The payment takes as much as it has room for. Anything left over goes on waiting.",
        facts=_facts(found),
        back=link("bank-entry", pk),
        candidates=_candidates(request, found),
    )


@takes(ReasonForm)
@allow(change=OPERATORS)
def set_aside(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(waiting_entries(), pk=pk)
    return form_page(
        request,
        ReasonForm,
        partial(submit, request, set_entry_aside, entry=found),
        title="Set a bank entry aside",
        lead="For a repeat, a bank's charge, or money that has been sent back. Nothing is posted.",
        facts=_facts(found),
        back=link("bank-entry", pk),
    )
