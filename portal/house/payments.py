from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from clearing.refusals import Refusal
from clearing.settlement.operations import confirm_payment
from clearing.settlement.queries import payments, unsettled_payments
from portal.access.models import Role
from portal.access.rules import Request, allow


class ConfirmForm(forms.Form):
    bank_reference = forms.CharField(max_length=100, help_text="As it stands on the bank's statement.")


@allow(Role.ADMINISTRATOR)
@require_safe
def unsettled(request: Request) -> HttpResponse:
    waiting = unsettled_payments(request.user.scope, now=timezone.now())
    return render(request, "house/unsettled.html", {"payments": waiting})


@allow(Role.ADMINISTRATOR)
@require_http_methods(["GET", "HEAD", "POST"])
def confirm(request: Request, pk: int) -> HttpResponse:
    payment = get_object_or_404(payments(request.user.scope, now=timezone.now()), pk=pk)
    form = ConfirmForm(request.POST) if request.method == "POST" else ConfirmForm()
    if not form.is_valid():
        return render(request, "house/confirm.html", {"payment": payment, "form": form})
    try:
        confirm_payment(payment=payment, actor=request.user.email, **form.cleaned_data)
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"The {payment.currency} payment of {payment.clearing_member.name} is settled.")
    return redirect("unsettled")
