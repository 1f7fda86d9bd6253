"""Each family of futures, from its trade to its last cash flow."""

from decimal import Decimal

import pytest

from clearing.market.models import FinalPrice
from clearing.market.operations import override_final_price
from tests.books import FRI, MON, THU, TUE, WED, contract, refused, trades
from tests.snapshots import built_once


@pytest.fixture
def house(house):
    yield house
    assert house.faults() == []


def gains(house, *days, of="G-OWN"):
    return [house.flows(day).get(f"{of} variation_margin", 0) for day in days]


def ticks(day, code, hour, minutes, value):
    return "\n".join(["date,underlying,time,value", *(f"{day},{code},{hour}:{m:02}:05,{value(m)}" for m in minutes)])


def test_an_index_future_ends_at_the_mean_of_thirty_minutes(house):
    house.day(THU, "JUN,G-OWN,I-OWN,2,18990")
    # 19,015 to 19,044 average 19,029.5. The minute of 16:20 is silent, and takes 19,019: a thirtieth less.
    house.load(ticks=ticks(FRI, "IDX", 16, set(range(10, 50)) - {20}, lambda minute: 19000 + minute))
    house.day(FRI, "JUN,I-OWN,G-OWN,1,19040", JUN=None)
    assert house.figures("final-prices", FRI, "method", "price") == {"average": Decimal("19029.5")}
    assert ["16:20, none new since 16:19:05", "19,019"] in FinalPrice.objects.get().working
    assert gains(house, THU, FRI) == [200, 2 * 295 + 105]
    assert (house.positions(FRI), house.endings(FRI)) == ({}, {"G-OWN JUN expired": 1, "I-OWN JUN expired": -1})
    assert house.margins(FRI)["G-OWN"] == 0
    house.day("2026-06-22", JUN=None)
    assert house.flows("2026-06-22") == {}


@pytest.mark.parametrize(
    ("given", "override", "method", "price"),
    [(None, None, "close", 19007), (19020, None, "loaded", 19020), (19020, 19030, "override", 19030)],
)
def test_an_override_beats_a_given_price_which_beats_the_close(house, given, override, method, price):
    house.open_day(FRI, "JUN,G-OWN,I-OWN,1,19000", JUN=given, IDX=19007)
    if override:
        summary = override_final_price(
            contract=contract("JUN"), price=Decimal(override), reason="Auction", actor="test"
        )
        assert summary.notes == {"Without this": given}
    house.close(FRI)
    assert (house.figures("final-prices", FRI, "method", "price"), gains(house, FRI)) == (
        {method: price},
        [10 * (price - 19000)],
    )
    assert refused(override_final_price, contract=contract("JUN"), price=Decimal(1), reason="x", actor="t").startswith(
        "day_closed"
    )


def test_a_contract_listed_on_the_mean_never_falls_back_on_the_close_or_on_half_a_file(house):
    house.add_contracts(f"WEEK,index_future,IDX,1,cash,{MON},,,,,average")
    house.open_day(MON, "WEEK,G-OWN,I-OWN,1,19000")
    for _ in range(2):
        assert "IDX needs ticks that cover 16:15 to 16:45" in refused(house.close, MON)
        house.load(ticks=ticks(MON, "IDX", 16, range(10, 30), lambda minute: 19000))


def test_a_crypto_future_ends_in_dollars_at_the_mean_of_its_last_hour(house):
    house.add_contracts(f"LAST,crypto_future,COIN,0.1,cash,{TUE}")
    house.day(MON, "LAST,G-COIN,I-COIN,3,60000", LAST=60100)
    late = f"id,date,contract,buyer,seller,quantity,price,time\nL,{TUE},LAST,G-COIN,I-COIN,1,1,18:00:01"
    assert "stopped trading at 18:00" in house.refusal(trades=late)
    house.load(ticks=ticks(TUE, "COIN", 17, range(60), lambda minute: f"60000.{minute:02}"))
    house.day(TUE)
    # The mean of 0.00 to 0.59 is 0.295, so 60,000.30.
    assert gains(house, MON, TUE, of="G-COIN") == [30, Decimal("-29.91")]
    assert house.payment(TUE, "I", "USD").amount == Decimal("29.91")


def test_a_stock_future_is_settled_in_cash_or_delivered_at_the_shares_close(house):
    house.load(accounts="code,member,segment,type,registration,delivery_account\nG-2,G,derivatives,osa,gross,G-EQ")
    house.add_contracts(f"CASH,stock_future,ABC,100,cash,{TUE}", f"REAL,stock_future,ABC,100,physical,{TUE}")
    house.day(MON, "CASH,G-OWN,I-OWN,2,20", "REAL,G-2,I-OWN,5,20", "REAL,I-OWN,G-2,1,20", CASH=20, REAL=20)
    house.day(TUE, ABC=21)
    assert (gains(house, TUE), gains(house, TUE, of="G-2")) == ([200], [400])
    assert house.deliveries(TUE, "cash", "equity_account") == [
        ("G-2", -100, 21, "2100.00", "G-EQ"),
        ("G-2", 500, 21, "-10500.00", "G-EQ"),
        ("I-OWN", -400, 21, "8400.00", ""),
    ]
    assert {(r["account"], r["contract"], r["side"], r["quantity"]) for r in house.report("trades", TUE)} == {
        ("G-EQ", "SHARE", "buy", "500"),
        ("G-EQ", "SHARE", "sell", "100"),
    }
    assert "deliveries" in {row["section"] for row in house.report("statement", TUE, "I")}


def test_a_dividend_future_adds_up_its_period_and_scales_what_came_before_a_split(house):
    house.add_contracts(f"DIV,dividend_future,ABC,1000,cash,{THU}", f"PLUS,dividend_future,ABC,25000,cash,{THU}")
    # The period starts after 19 December 2025, and takes in the last day.
    paid = {"2025-12-19": 9, "2025-12-22": "0.30", MON: "0.20", THU: "0.07", FRI: 9}
    house.load(
        dividends="\n".join(["underlying,ex_date,amount", *(f"ABC,{day},{amount}" for day, amount in paid.items())])
    )
    house.day(MON, "DIV,G-OWN,I-OWN,3,0.60", "PLUS,H-OWN,I-OWN,1,0.60", DIV=0.62, PLUS=0.62)
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,split,{TUE},1,2")
    for day in (TUE, WED):
        house.day(day, DIV=0.31, PLUS=0.31, ABC=10)
    house.load(dividends=f"underlying,ex_date,amount,confirmed\nABC,{THU},0.07,no")
    house.open_day(THU, ABC=10)
    assert f"ABC has a dividend of {THU} that is not confirmed" in refused(house.close, THU)
    house.load(dividends=f"underlying,ex_date,amount\nABC,{THU},0.07")
    house.close(THU)
    assert house.figures("final-prices", THU, "contract", "price") == dict.fromkeys(("DIV", "PLUS"), Decimal("0.32"))
    assert (gains(house, MON, TUE, THU), gains(house, MON, TUE, THU, of="H-OWN")) == ([60, 0, 60], [500, 0, 500])


@pytest.fixture
@built_once
def bond(house):
    """Coupons fall on the delivery day's date for one bond, and 73 days before it for the other."""
    house.load(
        underlyings="code,currency,interval,interval_type\nBONO,EUR,3,percent",
        securities="code,isin,name,kind,maturity\nSIX,XS0SAMPLE015,A,bond,2036-06-18\nLOW,XS0SAMPLE023,B,bond,2036-04-06",
    )
    house.add_contracts(f"B10,bond_future,BONO,1000,physical,{THU}")
    house.day(TUE, "B10,G-OWN,I-OWN,3,120", "B10,H-OWN,I-OWN,1,120", B10=120.5)
    house.day(WED, B10=120.5)


BASKET = "contract,bond,coupon,factor\nB10,SIX,6,\nB10,LOW,3.65,0.8"


def test_the_bond_future_delivers_the_cheapest_or_what_was_notified_with_its_invoice(house, bond):
    assert f"the last trading day of B10 was {TUE}" in house.refusal(trades=trades(THU, "B10,G-OWN,I-OWN,1,120"))
    house.open_day(THU, SIX=122, LOW=96.8)
    assert "B10 has no basket" in refused(house.close, THU)
    house.load(
        deliverables=BASKET, exercises=f"date,account,contract,kind,quantity,bond\n{THU},I-OWN,B10,deliver,1,SIX"
    )
    house.close(THU)
    # 96.8 / 0.8 is 121, under 122 / 1. An invoice is 100,000 × 121% × 0.8 + 73 days of 3.65%, or 730.
    assert gains(house, TUE, THU) == [1500, 1500]
    assert house.deliveries(THU, "asset", "cash") == [
        ("G-OWN", 100_000, 121, "SIX", "-121000.00"),
        ("G-OWN", 200_000, Decimal("96.8"), "LOW", "-195060.00"),
        ("H-OWN", 100_000, Decimal("96.8"), "LOW", "-97530.00"),
        ("I-OWN", -300_000, Decimal("96.8"), "LOW", "292590.00"),
        ("I-OWN", -100_000, 121, "SIX", "121000.00"),
    ]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (f"{THU},I-OWN,B10,deliver,3,SIX\n{THU},G-OWN,B10,deliver,1,LOW", "G-OWN has 0 short"),
        (f"{THU},I-OWN,B10,deliver,1,", "names a bond"),
        (f"{THU},I-OWN,B10,exercise,1,", "B10 is not an option"),
        (f"{FRI},I-OWN,B10,deliver,1,SIX", f"only for {THU}"),
    ],
)
def test_a_delivery_notice_that_cannot_be_met_is_refused(house, bond, rows, reason):
    assert reason in house.refusal(deliverables=BASKET, exercises=f"date,account,contract,kind,quantity,bond\n{rows}")


def test_a_delisted_future_closes_at_the_days_price_and_trades_no_more(house):
    house.load(actions=f"id,underlying,kind,date\nD,COIN,delisting,{TUE}")
    house.day(MON, "FCOIN,G-COIN,I-COIN,2,60000")
    house.day(TUE, FCOIN=59000)
    assert (gains(house, TUE, of="G-COIN"), house.positions(TUE)) == ([-2000], {})
    assert house.endings(TUE)["G-COIN FCOIN terminated"] == 2
    assert f"was ended on {TUE}" in house.refusal(trades=trades(WED, "FCOIN,G-COIN,I-COIN,1,1"))
