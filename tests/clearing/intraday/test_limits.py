"""Tuesday, after a close at which G is long 100 SEP and I short, both with their 900,000 of margin called."""

from datetime import datetime, timedelta

import pytest

from clearing.intraday.models import Round
from clearing.intraday.operations import remargin, watch
from clearing.rules.calendar import MADRID
from clearing.treasury.models import Movement
from tests.books import MON, TUE, fund, refused, trades
from tests.defaults import pay_all
from tests.equities import EquityHouse
from tests.snapshots import built_once

NOON = datetime(2026, 6, 16, 12, tzinfo=MADRID)


@pytest.fixture
@built_once
def house(sound_house):
    sound_house.day(MON, "SEP,G-OWN,I-OWN,100,19000", "FABC,N-OWN,H-OWN,1,20")
    pay_all(sound_house)
    return sound_house


def tick(house, value, code="IDX", minute=0):
    house.load(ticks=f"date,underlying,time,value\n{TUE},{code},11:{minute:02},{value}")
    return remargin(now=NOON, actor="test")


def live(house, name):
    return house.figures("intraday", TUE, "account", name)


def called():
    return [(call.member.code, call.quantity) for call in Movement.objects.order_by("pk")]


def test_a_price_or_a_trade_touches_only_its_own_accounts(house):
    assert (tick(house, 19100), remargin(now=NOON, actor="test")) == (2, 0)
    assert (live(house, "loss"), live(house, "uncovered")) == (
        {"G-OWN": -100_000, "I-OWN": 100_000},
        {"G-OWN": 0, "I-OWN": 100_000},
    )
    house.load(trades=trades(TUE, "SEP,G-DAY,H-OWN,2,19050", "PUT,G-OSA,H-OWN,1,1.5"))
    assert remargin(now=NOON, actor="test") == 3
    assert (live(house, "margin")["G-OWN"], live(house, "loss")["H-OWN"], called()) == (918_000, 1000 - 150, [])


def test_passing_the_limit_brings_one_call_and_undoes_no_trade(house):
    house.load(collateral=fund("I", "individual_fund", 50_000, day=TUE), trades=trades(TUE, "SEP,H-OWN,I-OWN,60,19000"))
    for _ in range(2):
        watch(now=NOON, actor="schedule")
    # 60 more need 540,000. I's limit is 5% of 9m, and its fund.
    call = Movement.objects.get()
    assert (called(), call.purpose, call.payment.due_at) == (
        [("I", 40_000)],
        "extraordinary",
        NOON + timedelta(hours=1),
    )
    assert house.figures("risk-limits", TUE, "member status", "limit") == {"H ok": 4_500_000, "I breach": 500_000}
    house.confirm(call.payment)
    watch(now=NOON, actor="schedule")
    assert (len(called()), house.figures("risk-limits", TUE, "member status", "limit")["I ok"]) == (1, 540_000)
    assert "shortfall" in refused(house.move, "withdraw", "I extraordinary derivatives", 1)
    house.day(TUE)
    assert house.margins(TUE)["I-OWN"] == 160 * 9000


def test_a_move_beyond_80_percent_of_the_interval_calls_for_all_that_is_lacking(house):
    tick(house, 19000 - 720)
    assert called() == []
    tick(house, 19000 - 760, minute=1)
    tick(house, 19000 - 950, minute=2)
    assert called() == [("G", 760_000), ("G", 190_000)]
    assert Movement.objects.earliest("pk").called_for == "IDX has moved −4%, 84% of its interval"


def test_outside_the_session_nothing_is_called(house):
    house.load(ticks=f"date,underlying,time,value\n{TUE},IDX,11:00,15000")
    watch(now=NOON + timedelta(hours=5), actor="schedule")
    assert not Round.objects.exists()
    remargin(now=NOON + timedelta(hours=5), actor="test")
    assert (live(house, "uncovered")["G-OWN"], called()) == (4_000_000, [])


def test_a_split_or_a_dividend_is_no_fall_and_what_cannot_be_valued_is_named(house):
    house.add_contracts("FRESH,index_future,IDX,10,cash,2027-06-18")
    house.load(dividends=f"underlying,ex_date,amount\nABC,{TUE},2", trades=trades(TUE, "FRESH,G-ISA,I-OWN,1,19000"))
    tick(house, 18, "ABC")
    assert live(house, "loss")["N-OWN"] == 0
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{TUE},1,2")
    tick(house, 9, "ABC", minute=1)
    left_out = {row["account"]: row["left_out"] for row in house.report("intraday", TUE)}
    assert (left_out["G-ISA"], left_out["N-OWN"], live(house, "margin")["N-OWN"], called()) == (
        "FRESH",
        "FABC",
        200,
        [],
    )


def test_unsettled_shares_follow_their_price(db):
    house = EquityHouse.standing()
    house.run("SH,H-EQ,I-EQ,1000,10")
    tick(house, "9.8", "SH")
    assert live(house, "margin") == {"H-EQ": 1180, "I-EQ": 780}
