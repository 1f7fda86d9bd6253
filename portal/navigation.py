"""The menu. Each user gets the entries of its party that its role may open."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from clearing.approvals.queries import for_decision
from clearing.porting.queries import awaiting
from portal.access.middleware import lacks_second_factor
from portal.access.models import User
from portal.access.rules import may

# An entry is a label and a route's name. `report:` marks a report, and a closing colon a page of the user's firm.
_DAY = [
    ("Cash flows", "report:cash-flows"),
    ("Margin", "report:margin"),
    ("Positions", "report:positions"),
    ("Trades", "report:trades"),
]
_DESK = ("Trade desk", "desk")
_SETTLEMENT = ("Equity settlement", "settlement")
_INTRADAY = ("Intraday risk", "intraday")
_EVENTS = [("Expiries", "expiries"), ("Corporate actions", "actions")]
_REFERENCE = [*_EVENTS, ("Prices", "report:market"), ("All reports", "reports")]
_APPROVALS, _STATEMENTS = ("Approvals", "approvals"), ("Statements", "period")
_ACCOUNTS, _CLIENTS = ("Accounts", "report:accounts"), ("Clients", "clients")
_NOTICES, _PORTING, _DEFAULTS = ("Notices", "notices"), ("Porting", "porting"), ("Defaults", "defaults")
_SIMULATOR = ("Simulator", "simulator")
_TOOLS = [_SIMULATOR, ("Forecast", "forecast"), ("Check it yourself", "check")]
_USERS, _TOKENS = ("Users", "users"), ("API tokens", "tokens")

_MEMBER = {
    "": [
        ("Overview", "member"),
        _STATEMENTS,
        ("Payments", "report:payments"),
        ("Collateral", "collateral:"),
        ("Default fund", "contribution:"),
        _DESK,
        _SETTLEMENT,
        _APPROVALS,
        _NOTICES,
    ],
    "By day": [*_DAY, _INTRADAY],
    "Tools": _TOOLS,
    "Between members": [_PORTING, _DEFAULTS],
    "Your firm": [("Membership", "firm:"), ("Capital", "firm-capital:"), _ACCOUNTS, _CLIENTS, _USERS, _TOKENS],
    "Reference": _REFERENCE,
}
_CLIENT = {
    "": [("Overview", "client"), _STATEMENTS, _PORTING, _NOTICES, _SETTLEMENT, _ACCOUNTS, _TOKENS],
    "By day": _DAY,
    "Tools": _TOOLS,
    "Reference": _REFERENCE,
}
_HOUSE = {
    "": [("Overview", "house"), _APPROVALS, _NOTICES, ("Upload files", "upload"), ("Close the day", "close")],
    "Money": [("To settle", "unsettled"), ("Bank", "bank"), ("Collateral", "all-collateral"), _STATEMENTS],
    "Risk": [
        ("Stress test", "stress"),
        ("Default fund", "fund"),
        _INTRADAY,
        ("Calibration", "calibration"),
        _SIMULATOR,
        _DEFAULTS,
    ],
    "Members": [
        ("Applications", "applications"),
        ("Firms", "firms"),
        ("Capital", "capital"),
        _ACCOUNTS,
        _CLIENTS,
        _PORTING,
    ],
    "By day": _DAY,
    "Market": [_DESK, *_EVENTS, _SETTLEMENT, ("Fails desk", "fails-desk")],
    "House": [
        ("Parameters", "parameters"),
        _USERS,
        _TOKENS,
        ("Audit trail", "report:audit"),
        ("All reports", "reports"),
    ],
}
_BELONGS_UNDER = {
    "statement": ("period",),
    "report:statements": ("period",),
    "margin-working": ("report:margin",),
    "webhooks": ("tokens",),
    "ticket": ("desk",),
    "trade": ("report:trades",),
    "contract": ("expiries",),
    "action": ("actions",),
    "instruction": ("settlement",),
    "security": ("settlement",),
    "contribution": ("fund", "contribution:"),
    "sizing": ("fund",),
    "reverse-stress": ("stress",),
    "calibrate": ("calibration",),
    "run": ("close",),
    "approval": ("approvals",),
    "payment": ("unsettled", "report:payments"),
    "bank-entry": ("bank",),
    "application": ("applications", "firm:"),
    "firm": ("firms", "firm:"),
    "firm-capital": ("capital", "firm-capital:"),
    "collateral": ("all-collateral", "collateral:"),
    "user": ("users",),
    "port": ("porting",),
    **dict.fromkeys(("case", "case-step", "auction", "drill"), ("defaults",)),
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    user, match = getattr(request, "user", None), request.resolver_match
    if not isinstance(user, User) or match is None:
        return {}
    here = f"report:{match.kwargs['name']}" if match.url_name == "report" else match.url_name or ""
    if here.startswith(("mfa_", "account_")) and lacks_second_factor(user):
        return {"needs_second_factor": True}
    # Templates call this, so a fragment without a menu costs no query.
    return {"menu": lambda: _menu(user, _BELONGS_UNDER.get(here, (here,)))}


def _menu(user: User, current: tuple[str, ...]) -> dict[str, list[dict[str, Any]]]:
    layout = _MEMBER if user.member else _CLIENT if user.client else _HOUSE
    counts = {
        "approvals": 0 if user.client else for_decision(user.person).count(),
        "porting": len(awaiting(user.scope)),
    }
    return {
        heading: [
            {"label": label, "url": url, "current": route in current, "count": counts.get(route)}
            for label, route in entries
            if may(user, url := _url(route, user))
        ]
        for heading, entries in layout.items()
    }


def _url(route: str, user: User) -> str:
    name, colon, report = route.partition(":")
    return reverse(name, args=[report or str(user.member)] if colon else [])
