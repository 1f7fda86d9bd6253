from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from clearing.core.queries import business_date, is_closed
from clearing.defaults.balances import assets
from clearing.defaults.queries import declared_cases
from clearing.formats.documents import show_amount
from clearing.members.models import Tenure
from clearing.members.scope import Scope
from clearing.porting import queries as porting
from clearing.porting.models import UNDER_WAY
from clearing.reports import daily
from clearing.rules.membership import AccountType
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
from portal.pages.inbox import inbox
from portal.pages.margin_changes import margin_changes
from portal.pages.tables import preview

_AGENCY = (
    "Individually segregated, in your own name. Its positions and collateral are kept apart from "
    "your member's and from every other client's, and its collateral covers this account alone."
)
_PRINCIPAL = (
    "Individually segregated, in your clearing member's name on your behalf. It holds your positions "
    "only, and its collateral covers this account alone. Your contract is with the member."
)
_OMNIBUS = (
    "An omnibus account. It is kept apart from your member's own business, "
    "but the clients in it share one margin and one pool of collateral."
)
SEGREGATION = {
    AccountType.ISA_AGENCY: _AGENCY,
    AccountType.INTERMEDIARY_AGENCY: _AGENCY,
    AccountType.ISA_PTOP: _PRINCIPAL,
    AccountType.INTERMEDIARY_PTOP: _PRINCIPAL,
    AccountType.OSA: _OMNIBUS,
    AccountType.INDIRECT_OSA: _OMNIBUS,
    AccountType.INDIRECT_GOSA: "A gross omnibus account for indirect clients. It is kept apart from your "
    "member's own business, and is margined without any offset against other clients' accounts.",
}


@allow(Role.CLIENT)
def overview(request: Request) -> HttpResponse:
    question = ask(request)
    accounts = [_held(tenure, question.scope) for tenure in porting.client_accounts(question.scope)]
    has_own = question.scope.tenures().exists()
    context = {"day": question.day, "neighbours": neighbours(question.day), "accounts": accounts, "has_own": has_own}
    context["inbox"] = inbox(request.user)
    if has_own and is_closed(question.day):
        context["changes"] = margin_changes(question)
        context["listings"] = [preview(r, question) for r in (daily.MARGIN, daily.CASH_FLOWS, daily.POSITIONS)]
    return render(request, "client/overview.html", context)


def _held(tenure: Tenure, scope: Scope) -> dict[str, Any]:
    account, consenting = tenure.account, [client.pk for client in porting.consenting_clients(tenure)]
    port = porting.ports(scope).filter(account=account, status__in=UNDER_WAY).first()
    case, is_own = declared_cases(tenure).first(), account.client_id == scope.client_id
    collateral = assets(business_date(), Q(account=account)) if is_own else {}
    return {
        "tenure": tenure,
        "segregation": SEGREGATION[AccountType(account.type)],
        "sees_figures": is_own,
        "collateral": [f"{show_amount(quantity)} {asset}" for (_, asset), quantity in collateral.items()],
        "has_say": scope.client_id in consenting,
        "speaks_alone": consenting == [scope.client_id],
        "port": port,
        "next_actor": port and porting.next_actor(port),
        "your_turn": port in porting.awaiting(scope),
        "backup": porting.backups(scope).filter(account=account).first(),
        "case": case,
        "waived": case and case.waivers.filter(account=account).exists(),
        "top_up": case and case.top_ups.filter(account=account, paid_at=None).first(),
    }
