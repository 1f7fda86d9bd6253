from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from clearing.approvals.models import Duty, Proposal
from clearing.approvals.operations import approve, propose, reject, retract
from clearing.approvals.queries import Person, proposals
from clearing.core.models import AuditEvent, Outgoing
from clearing.core.queries import parameters
from clearing.members.models import Account
from clearing.members.scope import HOUSE, Scope
from clearing.risk.changes import set_parameter
from clearing.treasury.models import Movement
from clearing.treasury.movements import withdraw
from tests.books import IBAN, MON, NOW, TUE, deposit, firm, refused

CHECKER = Person("checker", HOUSE, list(Duty))


def ask(amount):
    place = {"member": firm("G"), "place": Account.objects.get(code="G-OWN"), "asset": "EUR"}
    return propose(withdraw, maker="maker", now=NOW, **place, quantity=Decimal(amount))


def decide(proposal, checker=CHECKER):
    approve(proposal=proposal, checker=checker, now=NOW)


@pytest.fixture
def proposal(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 10000))
    house.day(MON)
    return ask(4000)


def test_nothing_happens_until_approval_and_then_once(house, proposal):
    assert (Movement.objects.count(), Outgoing.objects.count(), house.balance("G-OWN").cash) == (0, 0, 10000)
    decide(proposal)
    assert refused(decide, proposal).startswith("already_decided")
    assert (Movement.objects.count(), Outgoing.objects.count(), house.balance("G-OWN").cash) == (1, 1, 6000)
    assert AuditEvent.objects.get(action="movement instructed").actor == "maker, approved by checker"


def test_the_maker_never_approves_not_even_in_sql(proposal):
    assert refused(decide, proposal, Person("maker", HOUSE, list(Duty))).startswith("own_proposal")
    for change in ({"status": "approved", "checker": "maker"}, {"maker": "other"}, {"arguments": {}}):
        with pytest.raises(DatabaseError), transaction.atomic():
            Proposal.objects.update(**change)


def test_only_a_colleague_or_the_house_with_the_duty_decides(proposal):
    member, stranger = (Scope(member_id=firm(code).pk) for code in "GH")
    for scope, duties in ((stranger, list(Duty)), (member, []), (HOUSE, [Duty.RISK]), (Scope(client_id=1), list(Duty))):
        assert refused(decide, proposal, Person("other", scope, duties)).startswith("not_allowed")
    assert not proposals(stranger).exists()
    decide(proposal, Person("colleague", member, [Duty.OPERATIONS]))


def test_it_is_checked_again_on_approval(house, proposal):
    house.day(TUE, "SEP,G-OWN,I-OWN,1,19000")
    assert refused(decide, proposal).startswith("shortfall")
    assert (Proposal.objects.get().status, house.balance("G-OWN").cash) == ("waiting", 10000)


def test_a_change_in_what_was_shown_stops_the_approval(house, proposal):
    house.load(banks=f"member,currency,bic,iban\nG,EUR,SMPLGB20,{IBAN}")
    assert f"Paid to is now {IBAN}" in refused(decide, proposal)
    assert not Movement.objects.exists()


def test_what_would_be_refused_or_is_already_waiting_is_not_proposed(proposal):
    assert refused(ask, 10001).startswith("not_held")
    assert refused(ask, "4000.00").startswith("already_proposed")
    assert Proposal.objects.count() == 1


def test_a_rejected_or_withdrawn_request_is_over(proposal):
    second = ask(5)
    assert refused(reject, proposal=proposal, checker=CHECKER, reason=" ").startswith("reason_needed")
    assert refused(retract, proposal=second, actor="checker").startswith("not_the_maker")
    reject(proposal=proposal, checker=CHECKER, reason="Too much")
    retract(proposal=second, actor="maker")
    assert [refused(decide, each)[-10:] for each in (proposal, second)] == [" rejected.", "withdrawn."]


def test_a_parameter_cannot_be_approved_into_a_day_that_has_closed_meanwhile(house):
    early, late = (
        propose(set_parameter, maker="maker", now=NOW, name="share_haircut", segment="", value=Decimal(30), day=day)
        for day in (date(2026, 6, 15), date(2026, 6, 16))
    )
    assert ["Value", "25 → 30"] in late.facts
    house.day(MON)
    assert "is a closed day" in refused(decide, early)
    decide(late)
    assert [parameters(date(2026, 6, day))["share_haircut"] for day in (15, 16)] == [25, 30]
