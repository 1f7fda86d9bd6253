from datetime import date
from decimal import Decimal

import pytest

from clearing.closing.operations import start_close
from clearing.trades import management
from clearing.trades.models import Trade
from tests.books import DONE, FRI, MON, THU, TUE, WED, account, contract, deposit, refused

POSITIONS = "date,account,contract,long,short,price"


@pytest.fixture
def house(house):
    house.load(fees=f"date,family,per_contract\n{MON},index_future,1\n{MON},stock_option,1")
    yield house
    assert house.faults() == []


def first():
    return Trade.objects.order_by("date", "pk").first()


def move(operation, source, target, quantity, side="buy", **more):
    accounts = {"source": account(source), "target": account(target)}
    return operation(trade=first(), side=side, **accounts, quantity=quantity, **more, **DONE)


def transfer(code, source, target, quantity, side="buy"):
    accounts = {"source": account(source), "target": account(target)}
    return management.transfer_position(contract=contract(code), side=side, **accounts, quantity=quantity, **DONE)


def cancel():
    management.cancel_trade(trade=first(), reason="Wrong", **DONE)


def totals(house, *days):
    sums = {}
    for day in days:
        for key, amount in house.flows(day).items():
            sums[key] = sums.get(key, 0) + amount
    return {key: amount for key, amount in sums.items() if amount}


def test_a_trade_is_allocated_and_given_up_with_its_gain_and_fees(house):
    house.open_day(MON, "SEP,G-DAY,I-OWN,10,18990")
    move(management.allocate, "G-DAY", "G-ISA", 6, reference="once")
    assert refused(move, management.allocate, "G-DAY", "G-ISA", 1, reference="once").startswith("already_done")
    move(management.give_up, "G-ISA", "H-OWN", 2)
    assert "G-DAY has 4 of that side" in refused(move, management.allocate, "G-DAY", "G-OSA", 5)
    house.close(MON)
    assert house.positions(MON) == {"G-OWN SEP": (4, 0), "G-ISA SEP": (4, 0), "H-OWN SEP": (2, 0), "I-OWN SEP": (0, 10)}
    assert (house.flows(MON)["H-OWN variation_margin"], house.flows(MON)["H-OWN fee"]) == (200, -2)
    assert [(row["origin"], row["quantity"]) for row in house.report("trades", MON, "H")] == [("give_up", "2")]
    assert (
        house.figures("market", MON, "contract", "volume")
        == house.figures("market", MON, "contract", "open_interest")
        == {"SEP": 10}
    )


@pytest.mark.parametrize(
    ("operation", "source", "target", "side", "reason"),
    [
        (management.allocate, "G-DAY", "N-OWN", "buy", "same member and clearer"),
        (management.give_up, "G-DAY", "G-COIN", "buy", "in the derivatives segment"),
        (management.give_up, "G-DAY", "H-OWN", "sell", "has 0 of that side"),
    ],
)
def test_a_move_that_does_not_fit_is_refused(house, operation, source, target, side, reason):
    house.open_day(MON, "SEP,G-DAY,I-OWN,10,18990")
    assert reason in refused(move, operation, source, target, 1, side)


def test_a_late_give_up_carries_all_the_gain_since_the_trade(house):
    house.day(MON, "SEP,G-DAY,I-OWN,1,18990")
    move(management.give_up, "G-DAY", "H-OWN", 1)
    house.day(TUE, SEP=19020)
    assert totals(house, MON, TUE) == {
        "H-OWN variation_margin": 300,
        "H-OWN fee": -1,
        "I-OWN variation_margin": -300,
        "I-OWN fee": -1,
    }


@pytest.mark.parametrize("deal", ["SEP,G-DAY,G-OSA,4,18990", "PUT,G-DAY,G-OSA,4,1.5"])
def test_a_cancellation_undoes_all_cash_wherever_the_trade_went_and_leaves_closed_days_alone(house, deal):
    house.open_day(MON, deal)
    move(management.give_up, "G-DAY", "H-OWN", 1)
    house.close(MON)
    monday = house.flows(MON)
    house.day(TUE, SEP=19100)
    cancel()
    assert refused(cancel).startswith("already_cancelled")
    house.day(WED, SEP=18000)
    assert (totals(house, MON, TUE, WED), house.positions(WED), house.flows(MON)) == ({}, {}, monday)


def test_cancelling_what_a_gross_account_has_closed_out_reopens_the_other_side(house):
    house.day(MON, "SEP,G-OSA,I-OWN,3,19000")
    house.open_day(TUE, "SEP,H-OWN,G-OSA,5,19000")
    close_out = {"account": account("G-OSA"), "contract": contract("SEP"), **DONE}
    assert "has 3 of SEP" in refused(management.close_out, quantity=4, **close_out)
    management.close_out(quantity=3, **close_out)
    house.close(TUE)
    cancel()
    house.day(WED)
    assert [house.positions(day)["G-OSA SEP"] for day in (TUE, WED)] == [(0, 2), (0, 5)]
    assert house.margins(TUE)["G-OSA"] == 18000


def test_a_correction_pays_the_difference(house):
    house.day(MON, "SEP,G-OWN,I-OWN,2,18990")
    management.correct_trade(trade=first(), quantity=2, price=Decimal(18980), reason="Mistyped", **DONE)
    house.day(TUE)
    assert (house.flows(TUE), house.positions(TUE)["G-OWN SEP"]) == (
        {"G-OWN variation_margin": 200, "I-OWN variation_margin": -200},
        (2, 0),
    )


def test_a_transfer_moves_no_cash_and_raises_what_the_receiver_must_keep(house):
    house.load(collateral=deposit(MON, "H", "H-OWN", 20000))
    house.day(MON, "SEP,G-OWN,I-OWN,3,19000", "PUT,I-OWN,G-OSA,2,1.5")
    transfer("SEP", "G-OWN", "H-OWN", 2)
    transfer("PUT", "G-OSA", "G-ISA", 2, "sell")
    assert "still 1 long" in refused(transfer, "SEP", "G-OWN", "H-OWN", 2)
    assert "At most 2,000.00 EUR" in refused(house.move, "withdraw", "H-OWN", 2001)
    house.day(TUE, SEP=19010)
    assert house.flows(TUE) == {
        "G-OWN variation_margin": 100,
        "H-OWN variation_margin": 200,
        "I-OWN variation_margin": -300,
    }
    assert house.positions(TUE)["G-ISA PUT"] == (0, 2)


def test_amendments_stop_during_a_close_after_an_adjustment_and_after_their_days(house):
    house.day(MON, "FABC,G-OWN,I-OWN,1,20")
    house.open_day(TUE)
    start_close(day=date(2026, 6, 16), actor="test")
    assert refused(cancel).startswith("close_in_progress")
    house.close(TUE)
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{WED},1,2")
    assert refused(cancel).startswith("adjusted")
    house.load(parameters=f"name,value,date\namendment_days,1,{WED}")
    assert refused(cancel).startswith("too_late")


def test_an_expired_contracts_trade_stays(house):
    house.day(FRI, "JUN,G-OWN,I-OWN,1,19000")
    assert refused(cancel).startswith("contract_ended")


def test_opening_positions_are_marked_from_their_price_and_pay_no_premium_or_fee(house):
    opening = (
        f"{POSITIONS}\n{THU},G-OSA,SEP,5,2,18900\n{THU},I-OWN,SEP,0,3,18900\n{THU},G-OWN,PUT,4,0,\n{THU},I-OWN,PUT,0,4,"
    )
    assert [house.load(positions=opening)["positions"].added for _ in range(2)] == [4, 0]
    assert f"{THU} has trades that are not cleared" in refused(house.close, FRI)
    house.day(THU)
    assert house.flows(THU) == {"G-OSA variation_margin": 3000, "I-OWN variation_margin": -3000}
    assert (house.positions(THU)["G-OSA SEP"], house.margins(THU)["G-OSA"]) == ((5, 2), 63000)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["G-OWN,DEC,2,0,19000", "I-OWN,DEC,0,1,19000"], "differ from its shorts by 1"),
        (["G-OWN,DEC,1,0,", "I-OWN,DEC,0,1,"], "needs the settlement price"),
        (["G-OWN,DEC,1,0,19000", "I-OWN,DEC,0,1,19001"], "DEC stands at 19000"),
        (["G-OWN,SEP,1,0,18000", "I-OWN,SEP,0,1,18000"], "SEP stands at 19000"),
        (["G-OWN,DEC,1,1,19000"], "long or short, not both"),
        (["G-COIN,DEC,1,0,19000"], "cannot hold"),
    ],
)
def test_opening_positions_that_would_unbalance_the_house_are_refused(house, rows, reason):
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    assert reason in house.refusal(positions="\n".join([POSITIONS, *(f"{TUE},{row}" for row in rows)]))
