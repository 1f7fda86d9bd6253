from django.http import HttpResponse
from django.shortcuts import render

from clearing.core.queries import is_closed
from clearing.reports import daily
from clearing.rules.membership import AccountType
from portal.access.roles import Role
from portal.access.rules import Request, allow
from portal.pages.asking import ask, neighbours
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
    tenures = question.scope.tenures().filter(until=None).select_related("account", "member", "clearing_member")
    context = {
        "day": question.day,
        "neighbours": neighbours(question.day),
        "accounts": [(tenure, SEGREGATION[tenure.account.type]) for tenure in tenures.order_by("account__code")],
    }
    if is_closed(question.day):
        context["listings"] = [preview(r, question) for r in (daily.MARGIN, daily.CASH_FLOWS, daily.POSITIONS)]
    return render(request, "client/overview.html", context)
