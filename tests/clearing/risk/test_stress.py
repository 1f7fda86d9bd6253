import math
from datetime import date
from decimal import Decimal

import pytest
import QuantLib as ql

from clearing.default_fund.reverse import reverse_stress
from tests.books import MON, TUE, WED
from tests.equities import EquityHouse
from tests.funds import BOOK, SCENARIOS


@pytest.fixture
def house(sound_house):
    sound_house.load(scenarios=SCENARIOS)
    return sound_house


def risks(house, segment="derivatives", day=MON):
    rows = house.report("stress", day)
    return {f"{row['scenario']} {row['member']}": Decimal(row["risk"]) for row in rows if row["segment"] == segment}


def test_only_a_members_own_gain_counts_for_it(house):
    house.day(MON, "SEP,G-OWN,G-ISA,1,19000", "SEP,N-OWN,I-OWN,2,19000")
    # G's own long, its client's short, and its non-clearing member's two longs.
    assert risks(house) == {
        **{"DOWN G": 29_000 + 0 + 58_000, "DOWN H": 0, "DOWN I": -94_000},
        **{"UP G": -28_000 + 10_000 + 0, "UP H": 0, "UP I": 20_000},
    }
    assert [row["member"] for row in house.report("stress", MON, "I")] == ["I"] * 4


def test_an_option_is_revalued_in_price_and_volatility(house):
    house.load(scenarios="scenario,underlying,price_move,vol_move\nUP,IDX,10,50\nRUIN,IDX,-100,-100")
    house.day(MON, "CALL,H-OWN,I-OWN,7,750")
    value = ql.blackFormula(ql.Option.Call, 19000, 20900, 0.3 * math.sqrt(95 / 360), math.exp(-0.0235 * 95 / 360))
    costs = house.figures("account-stress", MON, "scenario account", "cost")
    assert (float(costs["UP I-OWN"]), costs["RUIN I-OWN"]) == (pytest.approx(7 * value, abs=0.006), 0)


def test_large_positions_add_for_an_account_and_for_a_member(house):
    house.load(underlyings="code,currency,interval,interval_type,daily_volume\nIDX,EUR,900,points,100")
    house.day(MON, "SEP,G-OWN,I-OWN,6,19000", "SEP,G-ISA,I-OWN,6,19000")
    # I's 120 units widen both its margin and its move by 22%. G's two accounts are large only together.
    assert (risks(house)["UP I"], risks(house)["DOWN G"]) == (12 * 12_200, 12 * 29_000 + 12 * 8_360)


@pytest.mark.parametrize(("fx", "risk"), [("", 12_000), (f"{MON},USD,1.2", 10_000)])
def test_dollars_count_in_euros(house, fx, risk):
    house.load(scenarios="scenario,underlying,price_move,vol_move\nDOWN,COIN,-50,0", fx=f"date,currency,rate\n{fx}")
    house.day(MON, "FCOIN,G-COIN,I-COIN,1,60000")
    assert risks(house, "digital_assets")["DOWN G"] == risk


def test_equities_are_stressed_on_all_that_is_unsettled(db):
    house = EquityHouse.standing()
    house.load(scenarios="scenario,underlying,price_move,vol_move\nDOWN,SH,-30,0")
    house.run("SH,H-EQ,I-EQ,1000,10", SH="9.8")
    assert risks(house, "equity") == {"DOWN G": 0, "DOWN H": 10_000 - 6_860 - 1_180, "DOWN I": 6_860 - 10_000 - 780}
    house.run(SH=9)
    house.run(SH="8.5")
    assert house.figures("backtest", WED, "account status", "loss") == {"H-EQ breach": 1500, "I-EQ ok": -1000}


def test_the_reverse_stress_test_finds_the_move_that_uses_up_the_fund(house):
    house.load(scenarios="scenario,underlying,price_move,vol_move\nCALM,ABC,1,0")
    house.day(MON, *BOOK)
    found = reverse_stress(day=date.fromisoformat(MON), segment="derivatives", fund=Decimal(40_000_000))
    # 1,000 contracts must lose 49,000 each: 1.2895 times 38,000, or 2.579 times 19,000.
    assert [(f.scenario.name, str(f.times), f.parties) for f in found] == [
        ("DOWN", "1.29", "G"),
        ("UP", "2.58", "I and H"),
        ("CALM", "None", ""),
    ]


def test_margin_is_tested_against_the_worse_of_the_next_two_days(house):
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000", "CALL,H-OWN,G-ISA,1,750", "FABC,N-OWN,G-OSA,1,20")
    house.day(TUE, "SEP,I-OWN,G-OWN,1,18050", SEP=18050, CALL="300,20")
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{WED},1,2")
    house.day(WED, SEP=19500, CALL="1000,20", ABC=10, FABC=10)
    assert house.figures("backtest", WED, "account status", "loss") == {
        "G-OWN breach": 9500,
        "I-OWN ok": 5000,
        "G-ISA ok": 1000,
        "H-OWN ok": -300,
    }
