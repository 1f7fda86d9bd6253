from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from clearing.reports.queries import Area
from portal.access.models import Token, User
from portal.access.roles import USER_MANAGERS, Role
from portal.access.rules import Request, allow
from portal.access.tokens import DEFAULT_DAYS, MOST_DAYS, Power, create_token, revoke_token
from portal.pages.asking import page_of
from portal.pages.forms import Form

_OWNERS = (*USER_MANAGERS, Role.CLIENT)


class TokenForm(Form):
    name = forms.CharField(max_length=100, help_text="The program that will use it.")
    areas = forms.MultipleChoiceField(
        label="May read, or do", choices=Area.choices(), widget=forms.CheckboxSelectMultiple
    )
    days = forms.IntegerField(label="Lasts, in days", min_value=1, max_value=MOST_DAYS, initial=DEFAULT_DAYS)

    def __init__(self, *args: Any, owner: User) -> None:
        super().__init__(*args)
        powers = [Power.ACT] if owner.client else [Power.ACT, Power.APPROVE] if owner.member else list(Power)
        self.fields["areas"].choices = [(each.value, each.label) for each in (*Area, *powers)]  # type: ignore[attr-defined]


def _visible(user: User) -> QuerySet[Token]:
    """The house sees every party's, so that it can revoke one that has leaked."""
    every = Token.objects.select_related("member", "client", "created_by").order_by("-pk")
    return every if user.scope.house else every.filter(member=user.member_id, client=user.client_id)


@allow(Role.AUDITOR, change=_OWNERS)
def tokens(request: Request) -> HttpResponse:
    me, form, secret = (
        request.user,
        TokenForm(request.POST if request.method == "POST" else None, owner=request.user),
        None,
    )
    if form.is_valid():
        secret = create_token(**form.cleaned_data, member=me.member, client=me.client, created_by=me, actor=me.email)
        form = TokenForm(owner=me)
    return render(
        request, "access/tokens.html", {"page": page_of(request, _visible(me)), "form": form, "secret": secret}
    )


@allow(change=_OWNERS)
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(_visible(request.user), pk=pk)
    revoke_token(token, actor=request.user.email)
    messages.success(request, f"{token} no longer works.")
    return redirect("tokens")
