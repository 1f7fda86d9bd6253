"""Each race is run with the lock on, and shown to go wrong with it off."""

from decimal import Decimal

import pytest
from django.db import ProgrammingError

from clearing.approvals.models import Duty
from clearing.approvals.operations import approve, propose
from clearing.approvals.queries import Person
from clearing.core import sql
from clearing.members.models import Account
from clearing.members.scope import HOUSE
from clearing.porting.models import Port
from clearing.porting.operations import accept_port, approve_port, end_port
from clearing.treasury.movements import withdraw
from tests.books import MON, NOW, TUE, account, deposit, firm
from tests.defaults import ask, at, client
from tests.threads import overlap


@pytest.fixture(params=[True, False], ids=["lock on", "lock off"])
def locking(request, committed_house, monkeypatch):
    committed_house.load(collateral=deposit(MON, "G", "G-OWN", 10000))
    committed_house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    if not request.param:
        monkeypatch.setattr(sql, "lock_books", lambda: None)
    return request.param


def approval(amount, checker):
    arguments = {"member": firm("G"), "place": Account.objects.get(code="G-OWN"), "asset": "EUR"}
    proposal = propose(withdraw, maker="maker", now=NOW, **arguments, quantity=Decimal(amount))
    return lambda: approve(proposal=proposal, checker=Person(checker, HOUSE, list(Duty)), now=NOW)


def test_of_two_withdrawals_at_once_only_one_gets_the_excess(committed_house, locking):
    outcome = overlap(approval(700, "one"), approval(800, "two"))
    assert (outcome, committed_house.balance("G-OWN").excess) == (("shortfall", 300) if locking else (None, -500))


def test_a_payment_confirmed_twice_at_once_is_paid_once(committed_house, locking):
    def pay():
        committed_house.pay(MON, "I")

    outcome = overlap(pay, pay)
    assert (outcome, committed_house.payment(MON, "I").paid) == (
        ("already_confirmed", -9000) if locking else (None, -18000)
    )


def test_a_request_approved_by_two_people_at_once_is_done_once(committed_house, locking):
    decide = approval(400, "one")
    if locking:
        assert overlap(decide, decide) == "already_decided"
    else:  # Both get past the check, and only the database's own guard is left.
        with pytest.raises(ProgrammingError, match="Cannot update rows from approvals_proposal"):
            overlap(decide, decide)
    assert committed_house.balance("G-OWN").excess == 600


def test_a_port_that_is_withdrawn_as_it_is_approved_moves_nothing(committed_house, locking):
    asked = ask("G-ISA", "H")
    accept_port(port=asked, member=firm("H"), **at(TUE))
    outcome = overlap(
        lambda: end_port(port=Port.objects.get(), party=client(), reason="", **at(TUE)),
        lambda: approve_port(port=Port.objects.get(), **at(TUE) | {"actor": "house"}),
    )
    holder = account("G-ISA").tenures.get(until=None).member.code
    assert (outcome, holder) == (("not_your_turn", "G") if locking else (None, "H"))
