"""FABC has a margin of 10% of 100 shares, and SEP one of 9,000."""

from datetime import date
from decimal import Decimal

from clearing.explaining.classes import class_working
from clearing.lifecycle.instructions import instruct
from clearing.risk.changes import set_margin_parameters
from clearing.risk.models import ClassMargin
from clearing.trades.management import transfer_position
from tests.books import DONE, FRI, MON, THU, TUE, WED, account, contract
from tests.defaults import port

PARTS = ("opening", "trades", "expiries", "transfers", "market", "parameters", "closing")


def change(house, day, code):
    (row,) = (row for row in house.report("margin-changes", day) if row["account"] == code)
    return {part: Decimal(row[part]) for part in PARTS if Decimal(row[part])}


def widen(percent, day):
    terms = {"interval_type": "percent", "vol_shift": 0, "spread_factor": 1, "spread_minimum": 0, "daily_volume": None}
    underlying, day = contract("FABC").underlying, date.fromisoformat(day)
    set_margin_parameters(underlying=underlying, day=day, interval=Decimal(percent), **terms, actor="test")


def test_each_cause_has_its_own_share(sound_house):
    house = sound_house
    house.day(THU, "FABC,G-OWN,I-OWN,3,20", "JUN,G-OWN,I-OWN,1,19000")
    assert change(house, THU, "G-OWN") == {"trades": 9600, "closing": 9600}
    widen(12, FRI)
    moved = {"source": account("G-OWN"), "target": account("G-OSA"), "contract": contract("FABC")}
    transfer_position(**moved, side="buy", quantity=1, **DONE)
    house.day(FRI, "FABC,G-OWN,I-OWN,4,25", FABC=25)
    assert change(house, FRI, "G-OWN") == {
        **{"opening": 9600, "expiries": -9000, "market": 150, "parameters": 150},
        **{"transfers": -300, "trades": 1200, "closing": 1800},
    }


def test_a_split_and_an_early_exercise_are_not_taken_for_trades(sound_house):
    house = sound_house
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{TUE},1,2")
    house.day(MON, "FABC,G-OWN,I-OWN,3,20", "PUT,H-OWN,N-OWN,1,1.6")
    house.day(TUE, ABC=10, FABC=10, PUT="0.8,30")
    assert change(house, TUE, "G-OWN") == {"opening": 600, "closing": 600}
    instruct(account=account("H-OWN"), contract=contract("PUT"), kind="exercise", quantity=1, **DONE)
    house.day(WED, ABC=10, FABC=10, PUT="0.8,30")
    assert change(house, WED, "N-OWN").keys() == {"opening", "market", "expiries", "closing"}


def test_unsettled_shares_change_by_price_parameters_trades_and_settlement(sound_house):
    house = sound_house
    house.load(accounts="code,member,segment,type,registration\nG-OMNI,G,equity,osa,net")
    house.day(MON, "SHARE,G-EQ,G-OMNI,1000,20")
    widen(20, TUE)
    house.day(TUE, "SHARE,G-EQ,G-OMNI,500,19", ABC=19)
    assert change(house, TUE, "G-EQ") == {
        **{"opening": 2000, "market": 900, "parameters": 1900, "trades": 1900, "closing": 6700}
    }
    references = [row["instruction"] for row in house.report("instructions", TUE)]
    house.load(results="id,date,instruction,status\n" + "\n".join(f"{r},{WED},{r},settled" for r in references))
    house.day(WED, ABC=19)
    assert change(house, WED, "G-EQ") == {"opening": 6700, "expiries": -4800, "closing": 1900}


def test_a_ported_account_shows_its_new_member_nothing_of_the_day_before(sound_house):
    sound_house.day(MON, "SEP,G-ISA,I-OWN,2,19000")
    port("G-ISA", "H")
    sound_house.day(TUE, "SEP,G-ISA,I-OWN,1,19000")
    assert change(sound_house, TUE, "G-ISA") == {"transfers": 27_000, "closing": 27_000}


def test_a_class_opens_into_its_scenarios_spreads_and_offsets(house):
    house.load(offsets="priority,first,second,first_delta,second_delta,credit\n1,IDX,ABC,1,1000,50")
    house.day(MON, "SEP,G-OWN,I-OWN,3,19000", "DEC,I-OWN,G-OWN,1,19030", "FABC,I-OWN,G-OWN,50,20")
    working = class_working(ClassMargin.objects.get(account__code="G-OWN", underlying__code="IDX"))
    assert [row["total"] for row in working.scenarios] == [360 - 3600 * step for step in range(-5, 6)] * 2
    assert [(row["contract"], row["cost"]) for row in working.positions] == [("SEP", 27_000), ("DEC", -9000)]
    assert [(row["deltas"], row["rate"], row["charge"]) for row in working.spreads] == [(10, 36, 360)]
    assert working.offsets == [{"against": "ABC", "deltas": 5, "percent": 50, "credit": 2250}]
