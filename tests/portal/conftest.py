import pytest
from allauth.mfa.models import Authenticator
from django.test import Client

from portal.access.models import User
from portal.access.operations import create_user
from tests.books import MON, TUE, deposit
from tests.snapshots import built_once

# By the name that a test signs in with: the member, the client and the role.
PARTIES = {
    **{role: (None, None, role) for role in ("administrator", "risk", "operations", "auditor")},
    **{code: (code, None, "member_administrator") for code in "GHIN"},
    "operator": ("G", None, "member_operator"),
    "viewer": ("G", None, "member_viewer"),
    "client": (None, "FUND", "client"),
}


@pytest.fixture
@built_once
def busy_house(house):
    house.load(collateral=deposit(MON, "G", "G-ISA", 4000))
    house.day(MON, "SEP,G-ISA,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010", "PUT,G-OSA,G-DAY,3,1.5")
    house.day(TUE, "SEP,I-OWN,N-OWN,1,19500", SEP=19500)
    return house


@pytest.fixture
def signed_in(db):
    """A browser session of one of `PARTIES`, past its second factor. Its user is at `.user`."""

    def sign_in(party):
        member, client, role = PARTIES[party]
        email = f"{party.lower()}@example.com"
        if not User.objects.filter(email=email).exists():
            create_user(email=email, member_code=member, client_code=client, role=role, actor="test")
            Authenticator.objects.create(user=User.objects.get(email=email), type="totp", data={"secret": "A" * 32})
        session = Client()
        session.user = User.objects.get(email=email)
        session.force_login(session.user)
        return session

    return sign_in
