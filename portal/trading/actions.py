"""Corporate actions: announcing one, and each party's notice of it."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.approvals.queries import waiting
from clearing.contracts.models import Underlying
from clearing.corporate_actions.models import Action
from clearing.corporate_actions.notices import notice_of
from clearing.corporate_actions.operations import announce_action, withdraw_action
from clearing.rules.adjustments import ActionKind
from portal.access.roles import OPERATORS, Role
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.pages.asking import page_of, search_words
from portal.pages.forms import Choice, Day, Figure, Form, ReasonForm, form_page, submit
from portal.pages.links import link

_ANNOUNCERS = (*OPERATORS, Role.RISK)


@allow(*Role)
def index(request: Request) -> HttpResponse:
    found = Action.objects.filter(search_words(request, "id", "underlying__code", "kind"))
    context = {
        "page": page_of(request, found.select_related("underlying", "contract").order_by("-date", "-number")),
        "waiting": waiting(request.user.scope).filter(subject="actions"),
    }
    return render(request, "trading/actions.html", context)


@allow(*Role)
def notice(request: Request, pk: int) -> HttpResponse:
    found = notice_of(get_object_or_404(Action, number=pk), request.user.scope)
    return render(
        request,
        "trading/action.html",
        {"notice": found, "action": found.action, "page": page_of(request, found.effects)},
    )


class ActionForm(Form):
    id = forms.CharField(label="Reference", max_length=64)
    underlying = forms.ModelChoiceField(Underlying.objects.order_by("code"), to_field_name="code")
    kind = Choice(ActionKind)
    day = Day(label="Takes effect on", help_text="The ex-date. Contracts that end early are settled on this day.")
    before = Figure(label="Shares before", required=False, help_text="For a ratio: so many shares that are held.")
    after = Figure(
        label="Shares after",
        required=False,
        help_text="What they become or, in a merger, bid or spin-off, what they get of the other company.",
    )
    amount = Figure(
        required=False,
        help_text="A share: the payment, the right's value or the bid. In a mixed bid, the cash for the shares before.",
    )
    new_underlying = forms.ModelChoiceField(Underlying.objects.order_by("code"), to_field_name="code", required=False)
    announced = Day(label="Bid announced on", required=False, help_text="Fair values use the five days before this.")
    contract = forms.CharField(
        max_length=64, required=False, help_text="To delist one contract, and not all on the underlying."
    )

    def clean(self) -> dict[str, Any]:
        for name in ("before", "after", "amount"):
            if self.cleaned_data.get(name) == 0:
                self.add_error(name, "It must be above zero.")
        return {
            name: getattr(value, "code", value) for name, value in self.cleaned_data.items() if value not in (None, "")
        }


@takes(ActionForm)
@allow(change=_ANNOUNCERS)
def announce(request: Request) -> HttpResponse:
    lead = "The next page previews its effect. Nothing changes until a second person approves it."
    act = partial(submit, request, announce_action)
    return form_page(request, ActionForm, act, title="Announce a corporate action", lead=lead, back="actions")


@takes(ReasonForm)
@allow(change=_ANNOUNCERS)
def withdraw(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Action, number=pk)
    act = partial(submit, request, withdraw_action, action=found)
    return form_page(request, ReasonForm, act, title=f"Withdraw {found.title}", back=link("action", pk))
