from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from clearing.closing.operations import abandon_close, perform_step, start_close
from clearing.contracts.models import Underlying
from clearing.lifecycle.instructions import instruct
from clearing.market.models import Suspension
from clearing.market.operations import end_suspension, suspend
from clearing.market.quotes import Quotes
from clearing.rules.calendar import Calendar
from tests.books import FRI, MON, NOW, THU, TUE, WED, account, contract, refused

LIVE = {"C19": ",30", "P19": ",30", "EURO": ",30", "ICALL": ",20"}


@pytest.fixture
def house(house):
    house.add_contracts(
        f"C19,stock_option,ABC,100,physical,{WED},call,19,american",
        f"P19,stock_option,ABC,100,physical,{WED},put,19,american",
        f"EURO,stock_option,ABC,100,cash,{WED},put,22,european",
        f"ICALL,index_option,IDX,1,cash,{FRI},call,18900,european,JUN",
    )
    yield house
    assert house.faults() == []


def say(kind, code, quantity, holder="G-OWN", now=NOW):
    return instruct(
        account=account(holder), contract=contract(code), kind=kind, quantity=quantity, now=now, actor="test"
    )


def through_wednesday(house, *deals, close=20):
    house.day(TUE, *deals, **LIVE)
    house.open_day(WED, ABC=close, ICALL=",20")


def test_an_index_option_pays_its_intrinsic_value_on_its_futures_final_price(house):
    house.day(THU, "ICALL,G-OWN,I-OWN,3,120", ICALL=",20")
    house.day(FRI, JUN=19050.5, IDX=1, ICALL="999,20")
    assert [house.flows(day) for day in (THU, FRI)] == [
        {"G-OWN premium": -360, "I-OWN premium": 360},
        {"G-OWN exercise": Decimal("451.50"), "I-OWN exercise": Decimal("-451.50")},
    ]
    assert house.positions(FRI) == {}


def test_at_expiry_what_is_in_the_money_is_delivered_or_paid_and_the_rest_lapses(house):
    through_wednesday(house, "C19,G-OWN,I-OWN,2,1", "P19,G-OWN,I-OWN,4,0.1", "EURO,G-OWN,I-OWN,3,2")
    house.close(WED)
    assert house.deliveries(WED) == [("G-OWN", 200, 19), ("I-OWN", -200, 19)]
    assert house.flows(WED) == {"G-OWN exercise": 600, "I-OWN exercise": -600}
    assert {key: n for key, n in house.endings(WED).items() if key[0] == "I"} == {
        "I-OWN C19 assigned": -2,
        "I-OWN EURO assigned": -3,
        "I-OWN P19 expired": -4,
    }


def test_at_the_money_nothing_is_exercised_unless_the_holder_asks(house):
    through_wednesday(house, "C19,G-OWN,I-OWN,2,1", "P19,G-OWN,I-OWN,4,0.1", close=19)
    say("exercise", "P19", 3)
    house.close(WED)
    assert house.deliveries(WED) == [("G-OWN", -300, 19), ("I-OWN", 300, 19)]


def test_what_is_not_abandoned_is_assigned_pro_rata_in_whole_contracts_with_ties_by_code(house):
    through_wednesday(house, *(f"C19,G-OWN,{seller},3,1" for seller in ("N-OWN", "I-OWN", "H-OWN")))
    say("abandon", "C19", 9)
    say("abandon", "C19", 5)
    house.close(WED)
    assert house.deliveries(WED) == [("G-OWN", 400, 19), ("H-OWN", -200, 19), ("I-OWN", -100, 19), ("N-OWN", -100, 19)]
    assert house.endings(WED)["G-OWN C19 expired"] == 5


def test_an_early_exercise_leaves_the_rest_open_and_reaches_no_further_than_the_position(house):
    house.day(MON, "C19,G-OWN,I-OWN,6,1", "C19,H-OWN,N-OWN,2,1", **LIVE)
    say("exercise", "C19", 5)
    house.day(TUE, "C19,H-OWN,G-OWN,2,1", **LIVE)
    assert house.deliveries(TUE) == [("G-OWN", 400, 19), ("I-OWN", -300, 19), ("N-OWN", -100, 19)]
    assert house.positions(TUE) == {"H-OWN C19": (4, 0), "I-OWN C19": (0, 3), "N-OWN C19": (0, 1)}


def test_an_american_option_in_cash_is_exercised_early_on_the_close_and_never_for_nothing(house):
    house.add_contracts(f"AM,stock_option,ABC,100,cash,{FRI},call,19,american")
    house.day(MON, "AM,G-OWN,I-OWN,5,1", AM=",30")
    for day, close in ((TUE, 18), (WED, 21.5)):
        say("exercise", "AM", 2)
        house.day(day, AM=",30", ABC=close)
    assert (house.flows(TUE), house.flows(WED)["G-OWN exercise"], house.positions(WED)["G-OWN AM"]) == ({}, 500, (3, 0))


def test_instructions_end_at_the_cut_off_and_need_the_position(house):
    house.day(MON, "C19,G-OWN,I-OWN,2,1", **LIVE)
    say("exercise", "C19", 1, now=datetime(2026, 6, 16, 18, tzinfo=UTC))
    assert "closed on 16 Jun 2026, 20:00" in refused(
        say, "exercise", "C19", 1, now=datetime(2026, 6, 16, 18, 0, 1, tzinfo=UTC)
    )
    assert "G-OWN has 2 long" in refused(say, "exercise", "C19", 3)
    assert "I-OWN has 0 long" in refused(say, "exercise", "C19", 1, "I-OWN")
    assert f"only for {WED}" in house.refusal(
        exercises=f"date,account,contract,kind,quantity\n{TUE},G-OWN,EURO,exercise,1"
    )
    say("exercise", "C19", 0)
    house.day(TUE, **LIVE)
    assert house.deliveries(TUE) == []


def test_an_expiry_that_is_abandoned_half_way_leaves_nothing_behind(house):
    through_wednesday(house, "C19,G-OWN,I-OWN,2,1", "EURO,G-OWN,I-OWN,3,2")
    run = start_close(day=date(2026, 6, 17), actor="test")
    for step in run.steps.filter(stage__in=("valuation", "positions", "flows", "lifecycle")).order_by("pk"):
        assert perform_step(step.pk)
    abandon_close(run=run, actor="test")
    house.open_day(WED, ABC=18)
    house.close(WED)
    assert (house.deliveries(WED), house.flows(WED)["G-OWN exercise"]) == ([], 1200)


@pytest.fixture
def suspended(house):
    """C19 is exercised on Wednesday, when ABC has no price. Returns a function that closes the next days."""
    house.day(TUE, "C19,G-OWN,I-OWN,2,1", "FABC,G-OWN,I-OWN,1,20", "PUT,G-OWN,I-OWN,1,1.6", **LIVE, ABC=20.5)
    suspend(underlying=Underlying.objects.get(code="ABC"), day=date(2026, 6, 17), actor="test")
    closed = [date(2026, 6, 16)]

    def close_days(count):
        for _ in range(count):
            closed.append(Calendar().after(closed[-1]))
            house.day(str(closed[-1]), ABC=None, FABC=None, TINY=None, PUT=None, JUN=None)
        return str(closed[-1])

    close_days(1)
    return close_days


def test_a_suspended_share_keeps_its_last_prices_and_delivers_on_the_tenth_day(house, suspended):
    assert house.deliveries(WED, "status") == [("G-OWN", 200, 19, "postponed"), ("I-OWN", -200, 19, "postponed")]
    assert (house.flows(WED), house.margins(WED)["I-OWN"] > 0) == ({}, True)
    assert house.deliveries(suspended(9)) == []
    assert (day := suspended(1)) == "2026-07-01"
    assert house.deliveries(day, "status")[0] == ("G-OWN", 200, 19, "traded")
    assert house.deliveries(suspended(1)) == []


def test_it_delivers_when_trading_resumes_with_the_adjustments_made_meanwhile(house, suspended):
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{THU},1,2")
    end_suspension(suspension=Suspension.objects.get(), day=date(2026, 6, 18), cash_price=None, actor="test")
    house.day(THU, ABC=10, FABC=10)
    assert house.deliveries(THU, "cash")[0] == ("G-OWN", 400, 9.5, "-3800.00")


def test_the_house_can_settle_what_waits_in_cash(house, suspended):
    end_suspension(suspension=Suspension.objects.get(), day=None, cash_price=Decimal("17.25"), actor="test")
    day = suspended(1)
    assert (house.flows(day)["G-OWN exercise"], house.deliveries(day, "status")[0][3]) == (-350, "cash")


def test_a_price_from_before_a_split_is_not_carried_past_it(house, suspended):
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{THU},1,2")
    assert "ABC has no price" in refused(suspended, 1)
    assert Quotes(date.fromisoformat(THU)).close(contract("FABC").underlying) is None
