"""Initial margin through the real close, against figures worked out by hand."""

from decimal import Decimal

import pytest

from clearing.contracts.models import Mark
from clearing.refusals import Refusal
from tests.books import MON, TUE

UNDERLYINGS = "code,currency,interval,interval_type,vol_shift,spread_factor,spread_minimum,daily_volume\n"
OFFSETS = "priority,first,second,first_delta,second_delta,credit\n"


def buy(contract, quantity, account="G-OWN"):
    sides = f"{account},I-OWN" if quantity > 0 else f"I-OWN,{account}"
    return f"{contract},{sides},{abs(quantity)},1"


@pytest.mark.parametrize(
    ("holdings", "margin"),
    [
        pytest.param({"SEP": 1}, 9000, id="one future: 10 × 900"),
        pytest.param({"SEP": 1, "DEC": -1}, 360, id="a spread: 10 × 1.2 × 30"),
        pytest.param({"JUN": 1, "SEP": -1}, 240, id="no gap: the minimum of 20"),
        pytest.param({"SEP": 3, "DEC": -1}, 18360, id="a spread and two left over"),
        # From the far end DEC meets MAR, 100 apart. From the near end it would be 9,360.
        pytest.param({"SEP": 1, "DEC": -1, "MAR": 1}, 10200, id="the farthest pair first"),
        pytest.param({"SEP": -2, "DEC": 1, "MAR": 1}, 360 + 1560, id="neighbours, then two apart"),
        pytest.param({"FABC": -3}, 600, id="percent: 300 × 10% × 20"),
        pytest.param({"SEP": 1, "FABC": -3}, 9600, id="classes add up"),
        pytest.param({"CALL": 5}, 0, id="a long option alone is not below zero"),
    ],
)
def test_margin_of_a_net_account(house, holdings, margin):
    house.day(MON, *(buy(contract, quantity) for contract, quantity in holdings.items()))
    assert house.margins(MON)["G-OWN"] == margin


def test_a_percent_interval_applies_to_the_futures_own_price(house):
    house.day(MON, buy("FABC", 1), FABC=22)
    assert house.margins(MON)["G-OWN"] == 220


def test_a_gross_account_margins_longs_and_shorts_apart(house):
    house.day(MON, buy("SEP", 2, "G-OSA"), buy("SEP", -1, "G-OSA"))
    assert house.margins(MON) == {"G-OSA": 27000, "I-OWN": 9000}


def test_a_gross_accounts_long_options_do_not_pay_for_its_shorts(house):
    house.day(MON, buy("CALL", 100, "G-OSA"), buy("SEP", -1, "G-OSA"))
    assert house.margins(MON)["G-OSA"] == 9000


def test_margin_is_never_offset_between_accounts(house):
    house.day(MON, "SEP,G-OWN,G-ISA,1,19000")
    assert house.margins(MON) == {"G-OWN": 9000, "G-ISA": 9000}


def test_a_short_option_costs_its_whole_value_in_the_worst_scenario(house):
    # Up 900 points and volatility up a quarter is the worked call of the rules: 19,000, 20%, 90 days.
    house.load(underlyings=UNDERLYINGS + "IDX,EUR,900,points,25,1.2,20,")
    house.load(
        contracts="""code,family,underlying,multiplier,settlement,expiry,right,strike,style,future
            C90,index_option,IDX,1,cash,2026-09-14,call,19000,european,SEP"""
    )
    house.day(TUE, buy("C90", -10), SEP=18100, C90="300,16")
    assert house.margins(TUE)["G-OWN"] == Decimal("7532.36")
    (worst,) = house.report("margin-classes", TUE, "G")
    assert (worst["price_move"], worst["volatility"]) == ("100", "up")


@pytest.mark.parametrize(
    ("stock_futures", "margin"),
    [
        # Deltas of 10 and −3,000 form three spreads of 1 to 1,000: 3 × 900 × 50% and 3,000 × 2 × 50%.
        (-30, 9000 + 6000 - 1350 - 3000),
        (30, 9000 + 6000),
    ],
)
def test_only_opposite_deltas_earn_an_offset(house, stock_futures, margin):
    house.load(offsets=OFFSETS + "1,IDX,ABC,1,1000,50")
    house.day(MON, buy("SEP", 1), buy("FABC", stock_futures))
    assert house.margins(MON)["G-OWN"] == margin


def test_an_earlier_offset_uses_up_the_deltas(house):
    house.load(offsets=OFFSETS + "2,IDX,ABC,1,1000,90\n1,IDX,ABC,1,1000,10")
    house.day(MON, buy("SEP", 1), buy("FABC", -100))
    assert house.margins(MON)["G-OWN"] == (9000 + 20000) * Decimal("0.9")


@pytest.mark.parametrize(("futures", "widening"), [(9, "1"), (10, "1.22"), (14, "1.22"), (15, "1.41"), (-20, "1.58")])
def test_a_position_that_is_large_against_daily_volume_gets_a_wider_interval(house, futures, widening):
    house.load(underlyings=UNDERLYINGS + "IDX,EUR,900,points,0,1.2,20,100")
    house.day(MON, buy("SEP", futures))
    assert house.margins(MON)["G-OWN"] == abs(futures) * 9000 * Decimal(widening)


def test_a_new_interval_applies_from_the_next_close_and_leaves_the_last_alone(house):
    house.day(MON, buy("SEP", 1))
    house.load(underlyings=UNDERLYINGS + "IDX,EUR,1000,points,0,1.2,20,")
    house.day(TUE)
    assert (house.margins(MON)["G-OWN"], house.margins(TUE)["G-OWN"]) == (9000, 10000)
    assert house.figures("underlyings", MON, "underlying", "interval")["IDX"] == 900


@pytest.mark.parametrize(("quote", "source"), [("1.773947,", "volatility_implied"), (",30", "price_computed")])
def test_an_options_missing_price_or_volatility_follows_from_the_other(house, quote, source):
    # The worked American put of the rules: 180 days, and a dividend of 0.40 in 90. One gone ex does not count.
    house.load(
        contracts="""code,family,underlying,multiplier,settlement,expiry,right,strike,style
            P180,stock_option,ABC,100,physical,2026-12-14,put,20,american""",
        dividends="underlying,ex_date,amount\nABC,2026-09-15,0.40\nABC,2026-06-17,5\nIDX,2026-08-03,9",
    )
    house.day("2026-06-17", buy("P180", 1), P180=quote)
    mark = Mark.objects.get()
    assert (mark.source, mark.price) == (source, Decimal("1.773947"))
    assert (round(mark.volatility, 4), round(mark.delta, 5)) == (30, Decimal("-0.48091"))


def test_an_index_option_rounded_to_just_under_its_floor_is_margined_like_its_future(house):
    # 95 days at 2.35%: the floor is 6,000 discounted, 5,962.91, and the worst scenario 6,900 discounted.
    house.day(MON, buy("CALL", -1), SEP=25000, CALL="5962.5,")
    assert house.margins(MON)["G-OWN"] == Decimal("6857.34")


def test_a_price_that_no_volatility_gives_stops_the_close_and_can_be_corrected(house):
    with pytest.raises(Refusal, match="PUT has a price, 25, that no volatility gives"):
        house.day(MON, buy("PUT", 1), PUT="25,")
    assert house.day(MON, PUT="1.6,").status == "closed"
