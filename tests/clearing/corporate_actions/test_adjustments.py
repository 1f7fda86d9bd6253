"""Every kind of action, through the real close. On Monday ABC and FABC close at 20."""

import math
from datetime import date
from decimal import Decimal

import pytest
import QuantLib as ql

from clearing.corporate_actions.models import Action
from clearing.corporate_actions.operations import announce_action, withdraw_action
from tests.books import FRI, MON, SECURITIES, STANDING, THU, TUE, WED, deposit, refused

HEADER = "id,underlying,date,kind,before,after,amount,new_underlying"
DEALS = (
    "FABC,G-OWN,I-OWN,3,20",
    "PUT,G-OSA,I-OWN,5,1.6",
    "PUT,I-OWN,G-OSA,2,1.6",
    "ROLL,N-OWN,H-OWN,101,20",
    "ROLL,G-ISA,H-OWN,101,20",
    "DIV,G-OWN,H-OWN,1,0.5",
)


@pytest.fixture
def house(house):
    house.load(underlyings="code,currency,interval,interval_type\nNEW,EUR,20,percent", providers="account\nH-OWN")
    house.add_contracts("ROLL,stock_rolling,ABC,1,cash", "DIV,dividend_future,ABC,1000,cash,2026-12-18")
    yield house
    assert house.faults() == []


def action(row, day=TUE, name="A", share="ABC"):
    return f"{HEADER}\n{name},{share},{day},{row}"


def monday(house):
    house.day(MON, *DEALS, DIV=0.5, NEW=40)


def marks(house, day):
    return {key: amount for key, amount in house.flows(day).items() if key.endswith("variation_margin") and amount}


@pytest.mark.parametrize(
    ("row", "price", "strike", "size", "futures", "rolling"),
    [
        ("bonus,4,5", 16, "16", "125", 3, 126),
        ("split,1,4", 5, "5", "100", 12, 404),
        ("split,2,3", "13.333333", "13.33", "150", 3, 152),
        ("consolidation,10,1", 200, "200", "10", 3, 10),
        ("rights,,,0.5", "19.5", "19.5", "103", 3, 104),
        ("special_dividend,,,2", 18, "18", "111", 3, 112),
        ("capital_return,,,1", 19, "19", "105", 3, 106),
        ("issuer_bid,1000,800,24", 19, "19", "105", 3, 106),
        ("merger,2,1,,NEW", 40, "40", "50", 3, 51),
        ("share_bid,5,4,,NEW", 25, "25", "80", 3, 81),
        ("mixed_bid,3,1,20,NEW", 40, "40", "50", 3, 51),
    ],
)
@pytest.mark.parametrize("loaded", ["before the eve's close", "after it"])
def test_a_ratio_keeps_every_positions_value(house, loaded, row, price, strike, size, futures, rolling):
    if loaded != "after it":
        house.load(actions=action(row))
    monday(house)
    statement = house.report("statement", MON, "G")
    house.load(actions=action(row))
    assert (house.terms(MON, "PUT"), house.terms(TUE, "PUT"), house.terms(TUE, "ROLL")) == (
        ("20", "100"),
        (strike, size),
        ("", "1"),
    )
    # At the registered prices, nobody gains or loses.
    house.day(TUE, ABC=price, NEW=price, FABC=price, PUT=",30", DIV=round(Decimal(price) / 40, 6))
    held = house.positions(TUE)
    assert (marks(house, TUE), held["G-OWN FABC"], held["G-OSA PUT"]) == (
        {},
        (futures, 0),
        (5 * futures // 3, 2 * futures // 3),
    )
    assert (held["N-OWN ROLL"], held["H-OWN ROLL"]) == ((rolling, 0), (0, 2 * rolling))
    assert house.report("statement", MON, "G") == statement
    assert house.load(**STANDING)["contracts"].added == 0


def test_a_dividend_in_a_futures_price_is_kept_out_of_the_ratio(house):
    coming = f"ABC,{MON},9,\nABC,{TUE},0.1,\nABC,2026-09-18,0.3,\nABC,2026-08-03,9,no\nABC,2026-09-21,9,"
    house.load(dividends=f"underlying,ex_date,amount,confirmed\n{coming}")
    house.day(MON, DEALS[0])
    house.load(actions=action("bonus,4,5"))
    house.day(TUE, FABC=16)
    # (20 + 0.4) × 0.8 − 0.4 is 15.92, on 375 shares.
    assert marks(house, TUE)["G-OWN variation_margin"] == 30


def test_two_actions_on_one_day_apply_in_order_and_a_first_close_applies_what_is_due(house):
    house.load(actions=action("split,1,2") + f"\nB,ABC,{TUE},bonus,4,5\nEARLY,ABC,{MON},consolidation,2,1")
    house.day(MON, "FABC,G-OWN,I-OWN,1,40", FABC=40)
    house.day(TUE, FABC=17)
    assert [house.terms(day, "PUT") for day in (MON, TUE)] == [("40", "50"), ("16", "63")]
    assert marks(house, TUE)["G-OWN variation_margin"] == 2 * 63


def test_a_merged_contract_is_margined_and_delivered_on_the_new_share(house):
    house.add_contracts(f"REAL,stock_future,ABC,100,physical,{WED}")
    house.day(MON, "REAL,G-OWN,I-OWN,1,20", REAL=20)
    house.load(actions=action("merger,2,1,,NEW"))
    house.day(TUE, REAL=40, ABC=None)
    house.day(WED, NEW=41, ABC=None)
    assert (house.margins(TUE)["G-OWN"], house.deliveries(WED, "asset")[0]) == (400, ("G-OWN", 50, 41, "NEW"))


def test_a_spin_off_makes_a_basket_and_gives_a_rolling_future_the_new_share(house):
    house.add_contracts(
        f"CALL18,stock_option,ABC,100,physical,{THU},call,18,american", f"SHORT,dividend_future,ABC,1000,cash,{THU}"
    )
    house.load(dividends=f"underlying,ex_date,amount\nABC,2026-03-02,0.2\nNEW,2026-03-02,9\nNEW,{WED},0.8")
    house.day(
        MON, "CALL18,G-OWN,I-OWN,2,2", "ROLL,N-OWN,H-OWN,80,20", "SHORT,G-ISA,I-OWN,1,0.3", CALL18=",30", SHORT=0.3
    )
    assert "needs a stock rolling future on NEW" in house.refusal(actions=action("spin_off,8,1,,NEW"))
    house.add_contracts("CHILD,stock_rolling,NEW,1,cash")
    house.load(actions=action("spin_off,8,1,,NEW"))
    for day in (TUE, WED):
        house.day(day, ABC=15, NEW=40, CALL18=",30", SHORT=0.3)
    assert (marks(house, TUE), house.positions(TUE)["N-OWN CHILD"], house.terms(TUE, "CALL18")) == (
        {},
        (10, 0),
        ("18", "100"),
    )
    house.load(actions=action("split,1,3", THU, "B", "NEW"))
    house.day(THU, ABC=15, NEW="13.3333333333")
    # A contract is 100 ABC and 37.5 NEW, at 90% of their closes. Half a share is paid out: 2 × 0.5 × (13.33 − 12).
    assert house.deliveries(THU, "asset")[:2] == [("G-OWN", 74, 12, "NEW"), ("G-OWN", 200, 13.5, "ABC")]
    assert house.flows(THU)["G-OWN exercise"] == Decimal("1.33")
    assert house.figures("final-prices", THU, "contract", "price")["SHORT"] == Decimal("0.3")


@pytest.mark.parametrize("row", ["cash_bid,,,24,", "mixed_bid,10,1,200,NEW"])
def test_a_bid_mostly_in_cash_settles_everything_at_fair_value(house, row):
    house.add_contracts("EURO,stock_option,ABC,100,physical,2026-12-18,call,22,european")
    days = ("2026-06-08", "2026-06-09", "2026-06-10", "2026-06-11", "2026-06-12", MON, TUE)
    for day, volatility in zip(days, (90, 20, 25, 30, 35, 40, 5), strict=True):
        deals = (
            ("EURO,G-ISA,I-OWN,2,1", "FABC,G-OWN,I-OWN,3,20", DEALS[3], "DIV,G-OSA,H-OWN,1,0.5")
            if day == days[0]
            else ()
        )
        house.day(day, *deals, EURO=f",{volatility}", DIV=0.1 if day == TUE else 0.5, NEW=40)
    house.load(actions=f"{HEADER},announced\nA,ABC,{WED},{row},{TUE}")
    house.day(WED, ABC=None, FABC=None)
    growth = math.exp(0.0235 * 184 / 360)
    call = ql.blackFormula(ql.Option.Call, 22, 24 * growth, 0.30 * math.sqrt(184 / 360), 1 / growth)
    flows = {key: float(amount) for key, amount in house.flows(WED).items()}
    assert flows["G-ISA exercise"] == pytest.approx(200 * call, abs=0.006)
    assert flows["G-OWN variation_margin"] == pytest.approx(300 * (24 * math.exp(0.0235 * 93 / 360) - 20), abs=0.006)
    assert (flows["N-OWN variation_margin"], flows["G-OSA variation_margin"]) == (404, 400)
    assert (house.positions(WED), house.deliveries(WED), house.report("pairs", WED)) == ({}, [], [])


def test_shares_posted_as_collateral_are_counted_anew(house):
    house.load(
        securities=SECURITIES,
        collateral=deposit(MON, "G", "G-OWN", 1005, asset="ABC"),
        actions=action("consolidation,10,1"),
    )
    house.day(MON)
    assert house.balance("G-OWN").securities == 15000
    house.day(TUE, ABC=200)
    assert house.figures("margin", TUE, "account", "collateral") == {"G-OWN": 15000}


def test_the_eve_cannot_close_without_the_price_that_an_action_needs(house):
    house.load(actions=action("special_dividend,,,2"))
    house.open_day(MON, ABC=None)
    assert "ABC has no price, which action A needs" in refused(house.close, MON)


def test_an_action_that_cannot_be_applied_stops_the_next_close_until_it_is_withdrawn(house):
    house.load(actions=action("special_dividend,,,20"))
    house.day(MON, DEALS[0])
    house.open_day(TUE)
    assert "not less than the share is worth" in refused(house.close, TUE)
    withdraw_action(action=Action.objects.get(), reason="In cents", actor="test")
    house.close(TUE)
    assert house.terms(TUE, "FABC") == ("", "100")


def test_the_preview_shows_the_effect_and_changes_nothing_before_the_eve(house):
    monday(house)
    house.load(dividends=f"underlying,ex_date,amount\nABC,{FRI},0.4")
    terms = {
        "id": "A",
        "underlying": "ABC",
        "kind": "bonus",
        "day": date(2026, 6, 18),
        "before": Decimal(4),
        "after": Decimal(5),
    }
    notes = announce_action(**terms, actor="test").notes
    assert (notes["PUT"], notes["FABC"]) == ("strike 20 → 16; size 100 → 125", "size 100 → 125; price 20 → 15.92")
    assert {"These figures", "Dividends to come"} <= notes.keys()
    assert house.terms(THU, "PUT") == ("20", "100")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (action("split,2,1"), "must be more than before"),
        (action("consolidation,1,2"), "must be less than before"),
        (action("split,1,2,5"), "has none"),
        (action("merger,1,2"), "needs one"),
        (action("merger,1,2,,COIN"), "priced in EUR"),
        (action("split,1,2", MON), "is a closed day"),
        (action("split,1,2", "2026-06-20"), "not a business day"),
        (action("consolidation,1000,1"), "would be left with no size"),
        (action("split,1,2") + f"\nA,ABC,{TUE},split,1,3", "already stored with after 2"),
    ],
)
def test_an_action_that_cannot_be_right_is_refused(house, text, reason):
    house.day(MON, DEALS[0])
    assert reason in house.refusal(actions=text)
    assert not Action.objects.exists()
