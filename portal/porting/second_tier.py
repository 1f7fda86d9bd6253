"""The register of the clients in an omnibus account."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from clearing.members.models import Account
from clearing.onboarding.accounts import register_second_tier, strike_second_tier
from portal.access.roles import MEMBER_OPERATORS, OPERATORS
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms.forms import code_field
from portal.pages.forms import Form, form_page
from portal.pages.links import link


class SecondTierForm(Form):
    client = code_field(label="Client's code")
    client_name = forms.CharField(label="Its name, if it is new", max_length=200, required=False)


def _account(request: Request, code: str) -> Account:
    return get_object_or_404(request.user.scope.tenures().current(), account__code=code).account


@takes(SecondTierForm)
@allow(change=(*OPERATORS, *MEMBER_OPERATORS))
def add(request: Request, account: str) -> HttpResponse:
    held, me = _account(request, account), request.user

    def act(**given: Any) -> str:
        register_second_tier(account=held, **given, by_house=me.scope.house, actor=me.email)
        return f"{given['client']} is in the register."

    return form_page(
        request,
        SecondTierForm,
        act,
        title=f"Register a client of {account}",
        lead="It gets a say in moving the account, and sees none of the account's figures.",
        button="Register it",
        back=link("account", account),
    )


@takes()
@allow(change=(*OPERATORS, *MEMBER_OPERATORS))
def remove(request: Request, account: str, client: str) -> HttpResponse:
    row = get_object_or_404(_account(request, account).second_tier, client__code=client)

    def act() -> str:
        strike_second_tier(account=row.account, client=row.client, actor=request.user.email)
        return f"{client} is no longer in the register."

    title = f"Remove {client} from {account}"
    return form_page(request, Form, act, title=title, button="Remove it", back=link("account", account))
