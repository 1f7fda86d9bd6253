"""Opening and closing accounts, and the clients that they are for."""

from typing import Any

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.approvals.models import Proposal
from clearing.members.models import Account, Membership
from clearing.members.queries import clients_of, sponsored_members
from clearing.onboarding.accounts import close_account, name_client, open_account
from clearing.refusals import Refusal
from portal.access.models import User
from portal.access.roles import MEMBER_OPERATORS, MEMBER_STAFF, OPERATORS, STAFF
from portal.access.rules import Request, allow
from portal.api.marks import takes
from portal.firms.forms import AccountForm, ClientForm
from portal.pages.asking import page_of, search_words
from portal.pages.forms import Form, form_page, submit
from portal.pages.links import link


@takes(AccountForm)
@allow(change=(*OPERATORS, *MEMBER_OPERATORS))
def open_one(request: Request, member: str) -> HttpResponse:
    me = request.user
    holder = get_object_or_404(sponsored_members(me.scope), code=member)

    def act(**given: Any) -> str | Proposal:
        place = Membership.objects.current().get(member=holder, segment=given["segment"])
        if me.member and me.member not in place.clearers:
            if holder != me.member:
                raise Refusal("not_allowed", f"You do not clear for {holder} in that segment.")
            return submit(request, open_account, member=holder, **given)
        if me.member:  # A clearer opens accounts at its own risk only.
            given["clearing_member"] = me.member
        open_account(member=holder, by_house=me.scope.house, actor=me.email, **given)
        return f"Account {given['code']} is open, and can take trades."

    asks = holder == me.member and not holder.memberships.filter(until=None, first_clearer=None).exists()
    return form_page(
        request,
        AccountForm,
        act,
        title=f"Open an account for {holder.name}",
        lead="Your clearing member answers for the account, so it must approve it." if asks else "",
        button="" if asks else "Open the account",
        back=link("report", "accounts", member=member),
        member=holder,
    )


@takes()
@allow(change=(*OPERATORS, *MEMBER_OPERATORS))
def close_one(request: Request, account: str) -> HttpResponse:
    tenure = get_object_or_404(request.user.scope.tenures().current(), account__code=account)

    def act() -> str:
        close_account(account=tenure.account, actor=request.user.email)
        return f"Account {account} is closed."

    return form_page(
        request,
        Form,
        act,
        title=f"Close account {account}",
        lead="It must hold nothing and owe nothing. Its past statements stay, and its code is not used again.",
        facts={"Member": tenure.member.name, "Type": tenure.account.get_type_display()},
        button="Close the account",
        back=link("account", account),
    )


@allow(*STAFF, *MEMBER_STAFF)
def clients(request: Request) -> HttpResponse:
    scope = request.user.scope
    accounts = Account.objects.filter(pk__in=scope.tenures().current().values("account")).order_by("code")
    found = clients_of(scope).filter(search_words(request, "code", "name")).order_by("code")
    page = page_of(request, found.prefetch_related(Prefetch("account_set", accounts, "accounts")))
    users = list(User.objects.filter(client__in=list(page), is_active=True).order_by("email"))
    rows = [(client, [user for user in users if user.client_id == client.pk]) for client in page]
    return render(request, "firms/clients.html", {"page": page, "rows": rows})


@takes(ClientForm)
@allow(change=OPERATORS)
def rename_client(request: Request, client: str) -> HttpResponse:
    found = get_object_or_404(clients_of(request.user.scope), code=client)

    def act(name: str) -> str:
        name_client(client=found, name=name, actor=request.user.email)
        return f"Client {found} is named {name}."

    initial = {"name": found.name}
    return form_page(request, ClientForm, act, title=f"Client {found}", button="Save", back="clients", initial=initial)
