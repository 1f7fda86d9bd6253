import pytest
from django.test import Client

from portal.access.models import User
from portal.access.operations import create_user
from tests.books import MON, TUE, deposit

PARTIES = {"administrator": (None, None), "client": (None, "FUND"), **{code: (code, None) for code in "GHIN"}}


@pytest.fixture
def busy_house(house):
    house.load(collateral=deposit(MON, "G", "G-ISA", 4000))
    house.day(MON, "SEP,G-ISA,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010", "PUT,G-OSA,G-DAY,3,1.5")
    house.day(TUE, "SEP,I-OWN,N-OWN,1,19500", SEP=19500)
    return house


@pytest.fixture
def signed_in(db):
    """A browser session for the administrator, the client FUND, or a member by its code."""

    def sign_in(party):
        member, client = PARTIES[party]
        email = f"{party.lower()}@example.com"
        if not User.objects.filter(email=email).exists():
            create_user(email=email, member_code=member, client_code=client, actor="test")
        session = Client()
        session.force_login(User.objects.get(email=email))
        return session

    return sign_in
