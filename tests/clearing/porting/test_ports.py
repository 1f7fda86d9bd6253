"""FUND's account at G is long two futures, with 20,000 of collateral."""

from datetime import date

import pytest

from clearing.closing.operations import start_close
from clearing.collateral.models import Pledge
from clearing.core.models import Outgoing
from clearing.equity.models import SettlementInstruction
from clearing.members.models import Member, Notice
from clearing.members.scope import Scope
from clearing.onboarding.accounts import register_second_tier
from clearing.porting import operations, queries
from clearing.porting.effects import Effects
from clearing.settlement.queries import with_outstanding
from clearing.treasury.orders import is_sent
from tests.books import FRI, MON, SECURITIES, THU, TUE, WED, account, deposit, firm, refused
from tests.defaults import ask, at, client, owed, pay_all, port, posted
from tests.snapshots import built_once


@pytest.fixture
@built_once
def house(sound_house):
    sound_house.load(securities=SECURITIES, collateral=deposit(MON, "G", "G-ISA", 20_000))
    sound_house.day(MON, "SEP,G-ISA,I-OWN,2,19000", BOND=100)
    return sound_house


def test_positions_and_collateral_move_and_each_member_sees_only_its_own_days(house):
    house.load(collateral=deposit(TUE, "G", "G-ISA", 1000, asset="BOND"))
    assert port("G-ISA", "H").status == "done"
    house.day(TUE, SEP=19010, BOND=100)

    assert (house.payment(TUE, "H").amount, house.figures("margin", TUE, "account", "collateral")["G-ISA"]) == (
        200,
        20_970,
    )
    assert [posted("margin", account__code="G-ISA", member__code=code) for code in "GH"] == [0, 20_000]
    assert sum(pledge.quantity for pledge in Pledge.objects.filter(member__code="H")) == 1000
    seen = {(code, day): len(house.report("positions", day, code)) for code in "GH" for day in (MON, TUE)}
    assert seen == {("G", MON): 1, ("G", TUE): 0, ("H", MON): 0, ("H", TUE): 1}


@pytest.mark.parametrize("price", [18_000, 20_000])
def test_unsettled_cash_goes_with_the_account(house, price):
    house.day(TUE, SEP=price, BOND=100)
    old, result = house.payment(TUE, "G"), (price - 19_000) * 20
    port("G-ISA", "H", WED)
    assert owed("porting") == {"G": -old.amount, "H": result}
    # G gets nothing back that it has not paid.
    offset = with_outstanding().get(kind="porting", member__code="G")
    assert is_sent(offset) == (result > 0)
    house.confirm(old)
    operations.advance_ports(**at(WED))
    assert is_sent(offset)

    pay_all(house)
    house.day(WED, SEP=price, BOND=100)
    assert [posted("margin", account__code="G-ISA", member__code=code) for code in "GH"] == [0, 20_000]


def test_an_unpaid_call_lapses_and_is_made_again_of_the_new_clearer(house):
    house.day(TUE, "SEP,G-ISA,I-OWN,1,19000", BOND=100)
    port("G-ISA", "H", WED)
    pay_all(house)
    house.day(WED, BOND=100)
    assert (house.payment(TUE, "G").amount, owed("porting"), house.payment(WED, "H").amount) == (
        -7000,
        {"G": 7000},
        -7000,
    )


def test_unsettled_instructions_go_to_the_new_clearers_account_at_the_depository(house):
    house.load(
        memberships="member,segment,type\nH,equity,gcm",
        accounts="code,member,segment,type,registration,client\nG-EQ-ISA,G,equity,isa_agency,net,FUND",
    )
    Member.objects.filter(code="H").update(bic="SMPLES22")
    house.day(TUE, "SHARE,G-EQ-ISA,G-EQ,100,20", BOND=100)
    house.day(WED, BOND=100)
    pay_all(house)
    sent = Outgoing.objects.filter(channel="depository").count()
    port("G-EQ-ISA", "H", THU)
    old, new = SettlementInstruction.objects.filter(account__code="G-EQ-ISA").order_by("pk")
    assert (new.shares, new.cash, new.settlement_date) == (100, -2000, old.settlement_date)
    assert (new.participant, new.safekeeping) != (old.participant, old.safekeeping)
    assert Outgoing.objects.filter(channel="depository").count() == sent + 2
    house.day(THU, BOND=100)


def test_a_port_waits_for_a_close_and_for_a_movement(house):
    house.open_day(TUE, BOND=100)
    start_close(day=date.fromisoformat(TUE), actor="test")
    asked = port("G-ISA", "H")
    assert (asked.status, account("G-ISA").tenures.count()) == ("approved", 1)
    house.close(TUE)
    movement = house.move("deposit", "G-ISA", 5)
    operations.advance_ports(**at(WED))
    asked.refresh_from_db()
    assert asked.status == "approved"

    house.confirm(movement.payment)
    operations.advance_ports(**at("2026-06-30"))
    asked.refresh_from_db()
    assert (asked.status, str(asked.moved_on), posted("margin", member__code="H")) == ("done", WED, 20_005)


def test_a_failure_half_way_moves_nothing(house, monkeypatch):
    monkeypatch.setattr("clearing.porting.moving._move_instructions", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        port("G-ISA", "H")
    assert (account("G-ISA").tenures.get().member.code, posted("margin", member__code="G")) == ("G", 20_000)


def test_every_client_of_an_omnibus_account_consents_before_the_receiver_hears_of_it(house):
    for code in ("ONE", "TWO"):
        register_second_tier(account=account("G-OSA"), client=code, client_name="", by_house=True, actor="test")
    assert "not_allowed" in refused(ask, "G-OSA", "H")
    assert "wrong_receiver" in refused(ask, "G-OSA", "N", clearer="G", by="ONE")
    asked, receiver = ask("G-OSA", "H", by="ONE"), Scope(member_id=firm("H").pk)
    assert not queries.ports(receiver)
    assert not Notice.objects.filter(member__code="H")
    assert "not_your_turn" in refused(operations.accept_port, port=asked, member=firm("H"), **at(TUE))

    operations.consent_to_port(port=asked, client=client("TWO"), **at(TUE))
    assert queries.awaiting(receiver) == [asked]


def test_a_non_clearing_receiver_needs_its_clearer_too(house):
    port("G-ISA", "H")
    asked = ask("G-ISA", "N", clearer="G")
    statuses = []
    for member in "NG":
        operations.accept_port(port=asked, member=firm(member), **at(TUE))
        statuses.append(asked.status)
    operations.approve_port(port=asked, **at(TUE) | {"actor": "house"})
    assert (statuses, asked.status) == (["clearer", "house"], "done")
    house.day(TUE, SEP=19010, BOND=100)
    assert house.figures("cash-flows", TUE, "account", "amount", "N") == {"G-ISA": 200}


@pytest.mark.parametrize(
    ("party", "status"), [(client, "withdrawn"), (lambda: firm("H"), "declined"), (None, "refused")]
)
def test_a_request_can_end_and_be_made_again(house, party, status):
    asked = ask("G-ISA", "H")
    assert "already_asked" in refused(ask, "G-ISA", "I")
    assert "not_your_turn" in refused(operations.end_port, port=asked, party=firm("G"), reason="", **at(TUE))
    operations.end_port(port=asked, party=party and party(), reason="", **at(TUE))
    assert (asked.status, ask("G-ISA", "I").status) == (status, "receiver")


def test_a_request_expires_after_three_business_days_and_everyone_is_told(house):
    asked = ask("G-ISA", "H")
    operations.advance_ports(**at(FRI, "23:59"))
    assert "expired" in refused(operations.accept_port, port=asked, member=firm("H"), **at("2026-06-20", "00:00"))
    operations.advance_ports(**at("2026-06-20", "00:00"))
    told = Notice.objects.filter(subject__endswith="expired").values_list("member__code", "client__code")
    assert set(told) == {("G", None), ("H", None), (None, "FUND"), (None, None)}


def test_the_receiver_sees_what_accepting_would_do(house):
    house.load(scenarios="scenario,underlying,price_move,vol_move\nDOWN,IDX,-20,0")
    house.day(TUE, "SEP,G-ISA,I-OWN,998,19000", "SEP,I-OWN,H-OWN,1,19000", SEP=19001, BOND=100)
    effects = Effects(account("G-ISA").tenures.get(), firm("H"), firm("H"), date.fromisoformat(TUE))
    (money,) = effects.money
    assert (money.total_before, money.total_after, money.call, money.pending) == (9000, 9_009_000, 8_980_000, 10_000)
    assert (effects.risk_limit, effects.limit_after) == (4_500_000, -4_480_000)
    # 1.1 × (29,002,000 less the 47,002 of its own short), less G's and I's minimums, rounded up to 50,000.
    assert effects.contribution == (1_000_000, 30_400_000)
