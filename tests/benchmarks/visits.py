"""Runs in a house's own process: the largest member's visits to its pages, and its program's calls."""

import json
import time
from itertools import count

from allauth.mfa.models import Authenticator
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from clearing.contracts.models import Price
from clearing.core.queries import business_date, last_closed_day
from clearing.members.models import Tenure
from portal.access.models import User
from portal.access.operations import create_user
from portal.access.tokens import create_token
from tests.fix import report

MEMBER, VISITS = "M00", 60
PAGES = {"home": "/member/", "statement": f"/statements/{MEMBER}/", "positions": "/reports/positions/"}


def sign_in(name, member=None):
    create_user(email=f"{name}@example.com", member_code=member, client_code=None, role=None, actor="bench")
    user = User.objects.get(email=f"{name}@example.com")
    Authenticator.objects.create(user=user, type="totp", data={"secret": "A" * 32})
    (session := Client(SERVER_NAME="localhost")).force_login(user)
    token = create_token(name=name, member=user.member, areas=["risk", "trade_feed"], created_by=user, actor="bench")
    return session, Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})


def measure():
    """Prints each visit's 95th percentile in seconds, and its number of queries."""
    (member, program), (_, feed), numbers = sign_in("member", MEMBER), sign_in("house"), count()
    account, other = (
        Tenure.objects.filter(member__code=MEMBER).order_by("pk").values_list("account__code", flat=True)[:2]
    )
    future = Price.objects.filter(date=last_closed_day(), code__startswith="FINDEX").earliest("code")
    line = {"trades-contract": future.code, "trades-quantity": 5, "trades-price": ""}

    def remargin():
        terms = {
            "price": f"{future.price:.2f}",
            "sides": (("1", account), ("2", other)),
            "more": [(75, f"{business_date():%Y%m%d}")],
        }
        assert feed.post("/api/v1/fix/", report(f"B{next(numbers)}", future.code, **terms), "text/plain").json()[
            "added"
        ]
        return program.post("/api/v1/simulator/", {"account": account, "open_trades": True}, "application/json")

    visits = {name: lambda url=url: member.get(url) for name, url in PAGES.items()}
    visits |= {"simulator": lambda: member.post("/simulator/", {"account": account, **line}), "remargin": remargin}
    found = {}
    for name, visit in visits.items():
        visit()
        with CaptureQueriesContext(connection) as queries:
            assert visit().status_code == 200
        found[name], times = [len(queries)], []
        for _ in range(VISITS):
            start = time.perf_counter()
            visit()
            times.append(time.perf_counter() - start)
        found[name].append(sorted(times)[int(0.95 * VISITS) - 1])
    print(json.dumps(found))


def sessions(users):
    """Prints a session cookie for each of so many users, spread over the members."""
    members = [f"M{n % 24:02}" for n in range(users)]
    print(
        json.dumps([(code, sign_in(f"user{n}", code)[0].cookies["sessionid"].value) for n, code in enumerate(members)])
    )
