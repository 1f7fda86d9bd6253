"""The menu of each role."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from portal.access.models import Role

# An entry is a label and a route's name; `report:` marks a report.
_DAY = [
    ("Cash flows", "report:cash-flows"),
    ("Margin", "report:margin"),
    ("Positions", "report:positions"),
    ("Trades", "report:trades"),
]
_REFERENCE = [
    ("Accounts", "report:accounts"),
    ("Contracts", "report:contracts"),
    ("Prices", "report:prices"),
    ("All reports", "reports"),
]
_STATEMENTS, _PAYMENTS = ("Statements", "report:statements"), ("Payments", "report:payments")
_DEPOSITS = ("Deposits", "report:deposits")

MENUS = {
    Role.MEMBER: {
        "": [("Overview", "member"), _STATEMENTS, _PAYMENTS, _DEPOSITS],
        "By day": _DAY,
        "Reference": _REFERENCE,
    },
    Role.CLIENT: {"": [("Overview", "client"), _DEPOSITS], "By day": _DAY, "Reference": _REFERENCE},
    Role.ADMINISTRATOR: {
        "": [("Overview", "house"), ("Upload files", "upload"), ("Close the day", "close"), ("To settle", "unsettled")],
        "By day": _DAY,
        "Books": [_STATEMENTS, _PAYMENTS, ("Ledger", "report:ledger"), ("Audit trail", "report:audit")],
        "Reference": [("Members", "report:members"), ("Parameters", "parameters"), *_REFERENCE],
    },
}

_BELONGS_UNDER = {"statement": "report:statements", "run": "close", "confirm": "unsettled"}


def navigation(request: HttpRequest) -> dict[str, Any]:
    role = getattr(getattr(request, "user", None), "role", None)
    if role is None:
        return {}
    match = request.resolver_match
    here = match.url_name if match else ""
    if match and here == "report":
        here = f"report:{match.kwargs['name']}"
    here = _BELONGS_UNDER.get(here or "", here)
    return {
        "menu": {
            heading: [{"label": label, "url": _url(route), "current": route == here} for label, route in entries]
            for heading, entries in MENUS[role].items()
        }
    }


def _url(route: str) -> str:
    name, _, report = route.partition(":")
    return reverse(name, args=[report] if report else [])
