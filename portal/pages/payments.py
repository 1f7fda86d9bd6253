"""One payment, as both sides see it, and what the house can do about it by hand."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from clearing.approvals.queries import waiting
from clearing.core.models import Channel, Outgoing
from clearing.formats.documents import show_money
from clearing.settlement.models import Handover
from clearing.settlement.queries import payments
from clearing.treasury.confirming import confirm_by_hand, describe_payment
from portal.access.roles import MEMBER_STAFF, OPERATORS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import as_file
from portal.pages.forms import Amount, Form, form_page, submit
from portal.pages.links import link


def _payment(request: Request, reference: str) -> Any:
    return get_object_or_404(payments(request.user.scope, now=timezone.now()), reference=reference)


@allow(*STAFF, *MEMBER_STAFF)
def payment(request: Request, reference: str) -> HttpResponse:
    found, orders = _payment(request, reference), Outgoing.objects.filter(channel=Channel.BANK, name=reference)
    if request.GET.get("format") == "xml":
        return as_file(get_object_or_404(orders).body.encode(), "application/xml", f"{reference}.xml")
    confirmations = found.confirmations.select_related("match").order_by("pk")
    context = {
        "payment": found,
        "handovers": Handover.objects.filter(payment=found).select_related("account", "offset"),
        "order": orders.first(),
        "confirmations": [(each, each.amount * found.amount < 0) for each in confirmations],
        "waiting": waiting(request.user.scope).filter(subject=reference),
    }
    return render(request, "pages/payment.html", context)


class ConfirmForm(Form):
    amount = Amount()
    bank_reference = forms.CharField(max_length=100, help_text="As it stands on the bank's statement.")


@takes(ConfirmForm, query=["reverse"])
@allow(change=OPERATORS)
def confirm(request: Request, reference: str) -> HttpResponse:
    found, reversal = _payment(request, reference), "reverse" in request.GET
    label, amount = ("Paid so far", abs(found.paid)) if reversal else ("Outstanding", abs(found.outstanding))
    return form_page(
        request,
        ConfirmForm,
        partial(submit, request, confirm_by_hand, payment=found, reversal=reversal),
        title=f"{'Reverse' if reversal else 'Confirm'} a payment by hand",
        lead="For what the bank has done and sent no message about.",
        facts={**describe_payment(found), label: show_money(amount, found.currency)},
        back=link("payment", reference),
        initial={"amount": amount},
    )
