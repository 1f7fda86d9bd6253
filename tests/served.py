"""The book in which G fails, served by the real portal, worker and schedule."""

from contextlib import contextmanager
from types import SimpleNamespace

from clearing.core import audit
from clearing.onboarding.firms import set_bank_account
from clearing.reports.queries import Area
from clearing.sample.queries import ACTOR
from portal.access.models import User
from portal.access.operations import create_user
from portal.access.tokens import Power, create_token
from tests.books import IBAN, MON, House, deposit, firm
from tests.defaults import fall, furnish
from tests.processes import Lonja

SIGN_INS = {"administrator": {}, "checker": {}, "client": {"client_code": "FUND"}}
SIGN_INS |= {code.lower(): {"member_code": code} for code in "GHIJ"}


def build():
    """Runs in the house's own process. G has not paid for a loss of 24m."""
    audit.record(actor=ACTOR, action="start", subject="sample")  # A sample house asks for no second factor.
    house = furnish(House.standing())
    house.load(collateral=deposit(MON, "G", "G-ISA", 600_000))
    set_bank_account(member=firm("N"), currency="EUR", route="own", bic="SMPLGB20", iban=IBAN, actor="test")
    fall(house, 16_600, "SEP,G-ISA,J-OWN,10,19000")
    for name, party in SIGN_INS.items():
        party = {"member_code": None, "client_code": None, **party}
        print(name, create_user(email=f"{name}@example.com", **party, role=None, actor="test"))
        user = User.objects.get(email=f"{name}@example.com")
        party = {"member": user.member, "client": user.client, "created_by": user}
        print(f"{name}_token", create_token(name=name, **party, areas=[*Area, *Power], actor="test"))


@contextmanager
def served(folder, **variables):
    with Lonja(folder / "home", **variables) as lonja:
        lonja("verify")
        printed = lonja("shell", "--no-imports", "-c", "from tests.served import build; build()")
        process = lonja.serve("serve")
        yield SimpleNamespace(lonja=lonja, url=process.url, passwords=dict(map(str.split, printed.splitlines())))
    assert "Traceback" not in process.log.read_text()
