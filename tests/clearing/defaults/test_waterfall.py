"""The rules' worked examples, posted and rehearsed."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from clearing.defaults import (
    balances,
    cases,
    clients,
    closing_out,
    ending,
    instructions,
    interim,
    last_resorts,
    waterfall,
)
from clearing.defaults.drill import drill
from clearing.defaults.queries import unallocated
from clearing.defaults.report import case_report
from clearing.equity.models import SettlementInstruction
from clearing.formats.exports import export
from clearing.members.models import Membership
from clearing.onboarding.firms import set_bank_account
from tests.books import FRI, IBAN, MON, THU, TUE, WED, account, deposit, firm, fund, refused, trades
from tests.defaults import PAYEE, M, at, borne, client, declare, fall, owed, pay_all, posted

UP_TO_ASSESSMENTS = {
    **{"defaulter_margin G": 9 * M, "defaulter_individual G": 400_000, "defaulter_fund G": 600_000},
    **{"house_first": M, "fund H": 6 * M, "fund I": 3 * M, "fund J": M, "house_second": 500_000},
}
SMALLER = UP_TO_ASSESSMENTS | {"assessment H": 1_800_000, "assessment I": 900_000, "assessment J": 300_000}
LARGER = UP_TO_ASSESSMENTS | {
    **{"assessment H": 12 * M, "assessment I": 6 * M, "assessment J": 2 * M},
    **{"continuity H": 6 * M, "continuity I": 3 * M, "continuity J": M},
}


def lose(house, millions, *deals):
    """G's loss is allocated on Thursday."""
    price = 19_000 - int(millions * 100)
    fall(house, price, *deals)
    case = declare()
    closing_out.tear_up(case=case, account=account("G-OWN"), **at(WED))
    house.day(WED, SEP=price)
    waterfall.allocate_losses(case=case, **at(THU))
    return case


def rehearse(**terms):
    result = drill(member=firm("G"), segment="derivatives", day=date.fromisoformat(MON), **terms)
    return {f"{layer} {member or ''}".strip(): amount for layer, member, amount in result.rows}, result


def test_a_loss_of_24_5m_ends_in_assessments_and_recoveries_go_back_in_reverse(furnished):
    house, case = furnished, lose(furnished, 24.5)
    assert (borne(), posted("default_losses")) == (SMALLER, 0)
    assert owed("assessment") == {"H": -1_800_000, "I": -900_000, "J": -300_000}
    house.day(THU)
    assert house.figures("fund-calls", THU, "member", "amount") == {"H": -6 * M, "I": -3 * M, "J": -M}

    assert "still clears for N" in refused(ending.end_case, case=case, **at(FRI))
    set_bank_account(member=firm("N"), currency="EUR", route="own", bic="SMPLGB20", iban=IBAN, actor="test")
    interim.rehouse(case=case, member=firm("N"), **at(FRI))
    cases.publish_default(case=case, **at(FRI))
    ending.end_case(case=case, **at(FRI))
    assert not Membership.objects.current().filter(member__code="G")

    recovery = {"case": case, "segment": "derivatives", "bank_reference": "REF", **at(FRI)}
    assert "too_much" in refused(waterfall.record_recovery, amount=Decimal("14500000.01"), **recovery)
    waterfall.record_recovery(amount=Decimal(4_500_000), **recovery)
    assert owed("recovery") == {"H": 2_400_000, "I": 1_200_000, "J": 400_000}
    assert "house_second" not in borne()
    pay_all(house)
    house.day(FRI)
    assert case_report(case).headlines == ["Derivatives: a loss of 24,500,000.00 EUR, allocated in full."]
    assert all(export(case_report(case), file_format) for file_format in ("pdf", "xlsx", "csv", "json"))


def test_a_loss_of_55m_leaves_3_5m_for_volunteers_and_then_closes_the_segment(furnished):
    house, case = furnished, lose(furnished, 55, "DEC,H-OWN,J-OWN,1,19030")
    assert (borne(), unallocated(case)) == (LARGER, {"derivatives": 3_500_000})
    step = {"case": case, "segment": "derivatives"}
    assert "wrong_stage" in refused(last_resorts.close_segment, **step, **at(THU))
    last_resorts.appeal_for_contributions(**step, **at(THU))
    appeal = case.appeals.get()
    last_resorts.offer_contribution(appeal=appeal, member=firm("H"), amount=Decimal(2 * M), **at(THU))
    decision = {"appeal": appeal, "accepted": list(appeal.offers.all())}
    assert "too_early" in refused(last_resorts.decide_appeal, **decision, **at(FRI))
    last_resorts.decide_appeal(**decision, **at("2026-06-22"))
    last_resorts.close_segment(**step, **at("2026-06-22"))
    assert borne() == LARGER | {"voluntary H": 2 * M, "uncovered": 1_500_000}

    assert "was closed on" in house.refusal(trades=trades(FRI, "DEC,H-OWN,J-OWN,1,19030"))
    house.day(THU, DEC=19_040)
    assert (house.flows(THU)["H-OWN variation_margin"], house.positions(THU)) == (100, {})


def test_overlapping_defaults_share_the_houses_tranches_and_the_members_cap(furnished):
    house = furnished
    lose(house, 39.5, "DEC,J-OWN,H-OWN,100,19030")  # Assessments of 1.8 times.
    pay_all(house, but="J")
    house.day(THU, DEC=1030)
    pay_all(house, but="J")
    second = declare("J", FRI)
    closing_out.tear_up(case=second, account=account("J-OWN"), **at(FRI))
    house.day(FRI, DEC=1030)
    waterfall.allocate_losses(case=second, **at("2026-06-22"))
    # J owes 18m and its assessment of 1.8m. H and I have put back the 0.2 times that their cap had left.
    assert borne(case=second) == {
        "defaulter_margin J": 900_000,
        **{"fund H": 1_200_000, "fund I": 600_000, "continuity H": 6 * M, "continuity I": 3 * M},
    }
    assert unallocated(second) == {"derivatives": 8_100_000}


@pytest.mark.parametrize(("loss", "expected"), [(24_500_000, SMALLER), (55 * M, LARGER | {"uncovered": 3_500_000})])
def test_a_drill_gives_the_same_and_only_reads(furnished, loss, expected):
    furnished.day(MON)
    with CaptureQueriesContext(connection) as queries:
        rows, result = rehearse(loss=Decimal(loss))
    assert list(rows.items()) == list(expected.items())
    assert {query["sql"].lstrip("( ").split()[0] for query in queries} == {"SELECT"}
    assert [(tenure.account.code, choices) for tenure, choices in result.without_backup] == [("G-ISA", 3), ("G-OSA", 3)]


def test_a_drills_scenario_counts_each_clients_loss_beyond_its_own_collateral(furnished):
    furnished.load(
        scenarios="scenario,underlying,price_move,vol_move\nDOWN,IDX,-20,0",
        collateral=deposit(MON, "G", "G-ISA", 100_000),
    )
    furnished.day(MON, "SEP,G-OWN,H-OWN,100,19000", "SEP,G-ISA,G-OSA,10,19000")
    assert rehearse(scenario="down")[0] == {"defaulter_margin G": 3_800_000 + 280_000}
    assert "It has: DOWN" in refused(rehearse, scenario="UP")


@settings(max_examples=4, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(price=st.integers(13_000, 21_000), held=st.integers(-300, 300).filter(bool), spare=st.integers(0, 3 * M))
def test_whatever_the_loss_it_is_allocated_exactly_and_a_client_pays_only_its_own(furnished, price, held, spare):
    with transaction.atomic():
        house, collateral = furnished, abs(held) * 9000 + spare
        house.load(collateral=deposit(MON, "G", "G-ISA", collateral))
        fall(house, price, f"SEP,{'G-ISA,J-OWN' if held > 0 else 'J-OWN,G-ISA'},{abs(held)},19000")
        if house.payment(TUE, "G").amount > 0:
            house.pay(TUE, "G")
        paid = house.payment(TUE, "G").paid
        case = declare()
        clients.waive_porting(case=case, account=account("G-ISA"), client=client(), **at(WED))
        for code in ("G-ISA", "G-OWN"):
            closing_out.tear_up(case=case, account=account(code), **at(WED))
        house.day(WED, SEP=price)
        balances.settle_account(case=case, account=account("G-ISA"), **PAYEE, **at(THU))
        waterfall.allocate_losses(case=case, **at(THU))

        move = 0 if paid else (price - 19_000) * 10
        left = collateral + held * move
        assert owed("surplus").get("G", 0) == max(left, 0)
        assert sum(borne().values()) + sum(unallocated(case).values()) == max(-left, 0) + max(-1000 * move, 0)
        assert all(amount <= LARGER[layer] for layer, amount in borne().items() if layer != "defaulter_margin G")
        assert house.faults() == []
        transaction.set_rollback(True)


def test_a_purchase_is_paid_for_with_liquidity_amounts_and_sold_to_a_broker(furnished):
    house = furnished
    house.load(
        memberships="member,segment,type\nH,equity,gcm",
        accounts="code,member,segment,type,registration\nH-EQ,H,equity,proprietary,net",
        collateral=fund("H", "default_fund", M, "equity"),
    )
    house.day(MON, "SHARE,G-EQ,H-EQ,1000,20")
    pay_all(house)
    house.day(TUE)
    case = declare()
    assert "too_much" in refused(last_resorts.call_liquidity, case=case, amount=Decimal(20_001), **at(WED))
    last_resorts.call_liquidity(case=case, amount=Decimal(20_000), **at(WED))
    bought = SettlementInstruction.objects.get(account__code="G-EQ")
    broker = {"price": Decimal(17), "bic": "SMPLGB20", "safekeeping": "BROKER"}
    instructions.close_instruction(case=case, instruction=bought, **broker, **at(WED))
    assert (owed("liquidity"), posted("close_out", account__code="G-EQ")) == ({"H": -20_000}, -3000)
    house.day(WED)
    assert "an instruction that is open" in refused(waterfall.allocate_losses, case=case, **at(THU))
    house.day(THU)
    house.load(results=f"id,date,instruction,status\nR,{FRI},{SettlementInstruction.objects.get(outside=True)},settled")
    house.day(FRI)

    waterfall.allocate_losses(case=case, **at("2026-06-22"))
    # A sell-out costs 1,000 and 0.1%. The account's 2,000 goes first, then what the other segment does not need.
    assert borne(segment="equity") == {"defaulter_margin G": 4017}
    assert posted("margin", account__code="G-EQ") == 0
