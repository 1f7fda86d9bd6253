"""From a breach to the declaration, and what becomes of clients and non-clearing members."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from clearing.defaults import balances, cases, clients, closing_out, interim
from clearing.defaults.standings import standing_of, standings
from clearing.members.models import Membership
from clearing.onboarding.firms import set_bank_account
from clearing.porting.backups import consent_as_backup, name_backup
from clearing.porting.operations import port_to_backup
from clearing.treasury.models import Movement
from tests.books import FRI, IBAN, MON, THU, TUE, WED, account, contract, deposit, firm, refused, trades
from tests.defaults import PAYEE, at, client, declare, fall, owed, pay_all, port, posted
from tests.snapshots import built_once


@pytest.fixture
@built_once
def house(furnished):
    """FUND is long 10 with 100,000, and has lost 20,000. N is long 2 and its client SAVER 1."""
    furnished.load(collateral=deposit(MON, "G", "G-ISA", 100_000))
    return fall(furnished, 18_800, "SEP,G-ISA,J-OWN,10,19000", "SEP,N-OWN,J-OWN,2,19000", "SEP,N-ISA,J-OWN,1,19000")


def breach(member="G", **more):
    terms = {"cause": "payment", "detail": "Unpaid.", "may_cure": True, **at(WED), **more}
    return cases.open_case(member=firm(member), **terms)


def test_the_time_to_cure_is_24_hours_also_when_the_clocks_change(house):
    case = breach(**at("2026-10-24", "12:00"))
    assert case.cure_by == datetime(2026, 10, 25, 10, tzinfo=UTC)
    assert "time_to_cure" in refused(cases.suspend_member, case=case, **at("2026-10-25", "10:59"))
    cases.suspend_member(case=case, **at("2026-10-25", "11:00"))
    assert case.status == "suspended"


def test_suspension_blocks_new_business_and_leaves_payments_due_until_it_is_lifted(house):
    case = breach()
    cases.suspend_member(case=case, urgent="Prices are falling.", **at(WED))
    assert "suspended" in house.refusal(trades=trades(WED, "SEP,G-OWN,H-OWN,1,18800"))
    assert "suspended" in refused(house.move, "withdraw", "G-ISA", 1)
    house.pay(TUE, "G")
    cases.cure_case(case=case, reason="Paid.", **at(WED))
    house.day(WED, "SEP,G-OWN,H-OWN,1,18800", SEP=18_800)
    assert house.positions(WED)["G-OWN SEP"] == (1001, 0)


def test_who_declares_and_on_what_ground(house):
    assert "not_allowed" in refused(breach, "N", by=firm("H"))
    assert "not_allowed" in refused(breach, "I", by=firm("G"))
    case = breach("N", may_cure=False)
    assert "clearer_declares" in refused(cases.declare_default, case=case, cause="gas", **at(WED))
    assert "no_cause" in refused(cases.declare_default, case=case, cause="credit", by=firm("G"), **at(WED))
    cases.declare_default(case=case, cause="gas", by=firm("G"), **at(WED))
    assert "wrong_stage" in refused(cases.cure_case, case=case, reason="Sorry.", **at(WED))

    # Its agency client goes to the clearer unasked, once the authorities know.
    assert account("N-ISA").tenures.get(until=None).member.code == "N"
    cases.note(case=case, step="authorities", text="Told.", **at(WED))
    assert account("N-ISA").tenures.get(until=None).member.code == "G"


def test_a_clearer_closes_out_its_defaulting_member(house):
    house.pay(TUE, "G")
    case = declare("N", by="G")
    deal = {"case": case, "account": account("N-OWN"), "way": "sale", "contract": contract("SEP"), "side": "sell"}
    deal |= {"price": Decimal(18_700), "by": firm("G"), **at(WED)}
    assert "wrong_quantity" in refused(closing_out.trade_out, **deal, quantity=3, counterparty=account("G-OWN"))
    assert "not_allowed" in refused(closing_out.trade_out, **deal, quantity=2, counterparty=account("H-OWN"))
    closing_out.trade_out(**deal, quantity=2, counterparty=account("G-OWN"))
    house.day(WED, SEP=18_800)
    pay_all(house)
    balances.settle_account(case=case, account=account("N-OWN"), by=firm("G"), **at(THU))
    balance = case.balances.get()
    assert (balance.result, balance.collateral, balance.loss, Movement.objects.get().quantity) == (
        -2000,
        18_000,
        0,
        -18_000,
    )


def test_a_backup_takes_the_account_in_one_step_with_its_unpaid_loss(house):
    backup = name_backup(account=account("G-ISA"), member=firm("H"), client=client(), **at(TUE))
    consent_as_backup(backup=backup, **at(TUE))
    assert "no_backup" in refused(port_to_backup, account=account("G-ISA"), **at(WED))
    declare()
    assert port_to_backup(account=account("G-ISA"), **at(WED)).status == "done"
    assert (owed("porting"), posted("margin", account__code="G-ISA", member__code="H")) == ({"H": -20_000}, 100_000)
    house.day(WED, SEP=18_810)
    assert house.payment(WED, "H").amount == (10 - 700) * 100


@pytest.mark.parametrize(
    ("price", "day", "time", "held"),
    [
        (18_000, THU, "08:59", True),
        (18_400, THU, "09:00", True),
        ("18399.9", THU, "09:00", False),
        (18_400, "2026-06-22", "23:59", True),
        (18_400, "2026-06-23", "00:00", False),
    ],
)
def test_an_agency_account_is_held_until_the_window_ends_and_then_to_the_mark(house, price, day, time, held):
    case = declare()
    house.day(WED, SEP=price)
    assert bool(standing_of(case, account("G-ISA"), at(day, time)["now"]).held_because) == held


def test_a_top_up_holds_the_account_and_a_missed_one_does_not(house):
    case = declare()
    house.day(WED, SEP=18_500)
    clients.call_top_up(case=case, account=account("G-ISA"), amount=Decimal(25_000), **at(THU, "11:00"))
    before, after = (standing_of(case, account("G-ISA"), at(FRI, time)["now"]) for time in ("13:00", "13:01"))
    assert (before.loss_percent, bool(before.held_because), after.held_because) == (50, True, "")

    clients.receive_top_up(top_up=case.top_ups.get(), bank_reference="REF", **at(FRI))
    ranked = {
        each.account.code: each.loss_percent for each in standings(case, at(FRI, "14:00")["now"]) if not each.is_own
    }
    assert list(ranked.items())[:3] == [("N-OWN", Decimal(500) / 9), ("N-ISA", Decimal(500) / 9), ("G-ISA", 40)]
    assert port("G-ISA", "I", FRI).status == "done"
    assert posted("margin", account__code="G-ISA", member__code="I") == 125_000


def test_a_client_that_waives_porting_is_closed_out_and_paid_its_surplus(house):
    case, own = declare(), {"account": account("G-ISA")}
    assert "held" in refused(closing_out.tear_up, case=case, **own, **at(WED))
    clients.waive_porting(case=case, **own, client=client(), **at(WED))
    closing_out.tear_up(case=case, **own, contract=contract("SEP"), price=Decimal(18_750), **at(WED))
    assert "closed out first" in refused(balances.settle_account, case=case, **own, **PAYEE, **at(WED))
    house.day(WED, SEP=18_000)
    assert "payee_needed" in refused(balances.settle_account, case=case, **own, **at(THU))
    balances.settle_account(case=case, **own, **PAYEE, **at(THU))
    assert (owed("surplus"), posted("margin", account__code="G-ISA")) == ({"G": 75_000}, 0)
    house.day(THU, SEP=18_000)


def test_a_stranded_member_settles_with_the_house_for_ninety_days(house):
    case = declare()
    assert "no_payment_agent" in refused(interim.rehouse, case=case, member=firm("N"), **at(WED))
    set_bank_account(member=firm("N"), currency="EUR", route="own", bic="SMPLGB20", iban=IBAN, actor="test")
    interim.rehouse(case=case, member=firm("N"), **at(WED))
    place = interim.in_interim().get()
    assert (str(place.interim_until), owed("porting"), owed("deposit")) == ("2026-09-15", {"N": -6000}, {"N": -500_000})
    house.day(WED, SEP=18_810)
    assert house.payment(WED, "N").amount == 300

    pay_all(house)
    assert "no_clearer" in refused(interim.end_interim, membership=place, **at(THU))
    Membership.objects.filter(pk=place.pk).update(second_clearer=firm("H"))
    interim.end_interim(membership=place, **at(THU))
    house.day(THU, SEP=18_820)
    assert house.payment(THU, "H").amount == (3 - 700) * 100
