from datetime import date

import pytest
from django.db import IntegrityError

from clearing.members.models import Account, Client, Member, Tenure
from tests.books import LEI, MON, STANDING

MEMBERSHIPS = "member,segment,type,clearing_member\n"
ACCOUNTS = "code,member,segment,type,registration,client,delivery_account,clearing_member\n"


@pytest.fixture
def house(house):
    house.load(
        members=f"""code,name,lei,equity,group
            S,Sample Special,{LEI},9000000,SG
            A,Sample Associate,{LEI},1,SG
            J,Sample Third General,{LEI},1,
            P,Sample Proprietary,{LEI},1,
            O,Sample Ordinary,{LEI},1,
            X,Sample Newcomer,{LEI},1,""",
        memberships=MEMBERSHIPS
        + """S,derivatives,special_icm,
            A,derivatives,ncm,S
            J,derivatives,gcm,
            P,derivatives,proprietary_ncm,G
            P,derivatives,proprietary_ncm,H
            O,derivatives,ordinary_ncm,G""",
    )
    return house


def test_loading_the_standing_files_again_changes_nothing(house):
    events = house.report("audit", "2199-01-01")
    assert {(tally.added, tally.changed) for tally in house.load(**STANDING).values()} == {(0, 0)}
    assert house.report("audit", "2199-01-01") == events


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("X,derivatives,ncm,", "X needs a clearing member"),
        ("X,derivatives,ncm,I", "I is an individual clearing member, which clears for no other member"),
        ("X,derivatives,ncm,S", "clears only for its own group"),
        ("X,derivatives,ncm,N", "N is not a clearing member of this segment"),
        ("X,equity,ncm,H", "H is not a clearing member of this segment"),
        ("X,derivatives,icm,G", "clears for itself"),
        ("P,derivatives,proprietary_ncm,J", "already has two clearing members"),
        ("G,derivatives,icm,", "already stored with type gcm, not icm"),
        ("Z,derivatives,gcm,", "member Z is not known"),
    ],
)
def test_a_membership_against_the_rules_is_refused(house, row, reason):
    assert reason in house.refusal(memberships=MEMBERSHIPS + row)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("NEW,G,derivatives,proprietary,gross,,,", "always net"),
        ("NEW,G,derivatives,isa_ptop,gross,C,,", "always net"),
        ("NEW,G,derivatives,intermediary_agency,net,C,,", "only in the equity segment"),
        ("NEW,G,derivatives,proprietary,net,C,,", "has no client"),
        ("NEW,H,equity,proprietary,net,,,", "H is not a member of the equity segment"),
        ("NEW,O,derivatives,proprietary,net,,,", "sit in an isa_ptop account of its clearer"),
        ("NEW,P,derivatives,osa,net,,,G", "has no client accounts"),
        ("NEW,P,derivatives,proprietary,net,,,", "must be G or H"),
        ("NEW,N,derivatives,osa,net,,,H", "must be G,"),
        ("NEW,J,derivatives,daily,gross,,,", "needs a proprietary one"),
        ("NEW,H,derivatives,osa,net,,G-EQ,", "G-EQ is not an account of H"),
        ("NEW,G,derivatives,osa,net,,G-OWN,", "G-OWN is no known equity account"),
        ("G-OWN,H,derivatives,proprietary,net,,,H", "already stored with member G, not H"),
    ],
)
def test_an_account_against_the_rules_is_refused(house, row, reason):
    assert reason in house.refusal(accounts=ACCOUNTS + row)
    assert not Client.objects.filter(code="C").exists()


def test_each_account_of_a_member_with_two_clearers_is_paid_for_by_its_own(house):
    house.load(accounts=ACCOUNTS + "P-G,P,derivatives,proprietary,net,,,G\nP-H,P,derivatives,proprietary,net,,,H")
    house.day(MON, "SEP,P-G,P-H,1,18990")
    assert house.figures("payments", MON, "member", "amount") == {"G": 100 - 9000, "H": -100 - 9000}


def test_a_wrong_lei_is_refused(house):
    assert "is not an LEI" in house.refusal(members=f"code,name,lei,equity\nZ,Sample,{LEI[:-2]}00,1")


def test_an_associate_cannot_leave_the_group_of_its_special_clearer(house):
    assert "only for its own group" in house.refusal(members=f"code,name,lei,equity,group\nA,Sample,{LEI},1,")
    house.load(members=f"code,name,lei,equity\nA,Sample Associate,{LEI},2")
    assert Member.objects.get(code="A").group == "SG"


def test_postgresql_refuses_a_gross_proprietary_account(house):
    with pytest.raises(IntegrityError, match="proprietary_and_isa_accounts_are_net"):
        Account.objects.filter(code="G-OWN").update(registration="gross")


def test_postgresql_refuses_an_account_with_two_members_at_once(house):
    account, other = Account.objects.get(code="G-ISA"), Member.objects.get(code="H")
    with pytest.raises(IntegrityError, match="one_tenure_at_a_time"):
        Tenure.objects.create(account=account, member=other, clearing_member=other, since=date(2026, 6, 1))
