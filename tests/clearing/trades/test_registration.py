import pytest

from clearing.trades.models import Trade
from tests.books import MON, TUE, prices, trades

HEADER = "id,date,contract,buyer,seller,quantity,price\n"
GOOD = f"A,{TUE},SEP,G-OWN,I-OWN,1,19000\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"B,{TUE},SEP,NOBODY,I-OWN,1,19000", "row 3, column buyer: account NOBODY is not known"),
        (f"B,{TUE},NONE,G-OWN,I-OWN,1,19000", "row 3, column contract: contract NONE is not known"),
        ("B,2026-06-22,JUN,G-OWN,I-OWN,1,19000", "row 3, column contract: contract JUN expired on 2026-06-19"),
        (f"B,{MON},SEP,G-OWN,I-OWN,1,19000", f"row 3, column date: {MON} is a closed day"),
        ("B,2026-12-25,MAR,G-OWN,I-OWN,1,19000", "row 3, column date: 2026-12-25 is not a business day (Christmas"),
        ("B,2026-06-20,SEP,G-OWN,I-OWN,1,19000", "not a business day (Saturday)"),
        (f"B,{TUE},SEP,G-OWN,G-EQ,1,19000", "row 3, column seller: account G-EQ is in the equity segment"),
        (f"B,{TUE},SEP,G-OWN,I-OWN,0,19000", "row 3, column quantity: '0' must be above zero"),
        (f"B,{TUE},SEP,G-OWN,I-OWN,1,0", "the price must be above zero"),
        (f"DELIVERY-1,{TUE},SHARE,G-EQ,G-EQ,1,20", "is kept for the house's own deliveries"),
        (f"A,{TUE},SEP,G-OWN,I-OWN,2,19000", "row 3: row 2 gives other values"),
    ],
)
def test_one_bad_trade_is_refused_by_row_and_nothing_of_the_load_is_stored(house, row, reason):
    house.day(MON)
    assert reason in house.refusal(prices=prices(TUE), trades=HEADER + GOOD + row)
    assert not Trade.objects.exists()
    assert house.report("prices", TUE) == []


def test_every_bad_row_is_listed_at_once(house):
    message = house.refusal(trades=trades(MON, "SEP,X,I-OWN,1,1", "SEP,G-OWN,I-OWN,1,1", "Y,G-OWN,I-OWN,1,1"))
    assert [line.split(",")[1] for line in message.splitlines()[1:]] == [" row 2", " row 4"]


def test_a_file_loaded_twice_changes_nothing_even_after_its_day_closed(house):
    house.load(prices=prices(TUE), trades=HEADER + GOOD + GOOD)
    house.close(TUE)
    tally = house.load(trades=HEADER + GOOD.replace("19000", "19000.00"))["trades"]
    assert (tally.added, tally.skipped, Trade.objects.count()) == (0, 1, 1)


def test_a_known_id_with_other_content_is_refused(house):
    house.load(trades=HEADER + GOOD)
    assert "trade A is already registered with another price" in house.refusal(trades=HEADER + GOOD[:-2] + "1")


def test_each_side_trades_with_the_house_and_learns_nothing_of_the_other(house):
    house.load(trades=HEADER + GOOD.replace("G-OWN", "g-own"))
    (bought,), (sold,) = house.report("trades", TUE, "G"), house.report("trades", TUE, "I")
    assert (bought["account"], bought["side"], sold["account"], sold["side"]) == ("G-OWN", "buy", "I-OWN", "sell")
    assert "I-OWN" not in bought.values()


def test_a_net_account_nets_and_a_gross_one_keeps_both_sides(house):
    house.day(MON, "SEP,G-OSA,I-OWN,5,19000", "SEP,I-OWN,G-OSA,2,19000")
    assert house.positions(MON) == {"G-OSA SEP": (5, 2), "I-OWN SEP": (0, 3)}
    house.day(TUE, "SEP,I-OWN,G-OSA,3,19000")
    assert house.positions(TUE) == {"G-OSA SEP": (5, 5)}


def test_what_is_left_in_a_daily_account_moves_to_the_proprietary_one(house):
    house.day(MON, "SEP,G-DAY,I-OWN,5,18990", "SEP,I-OWN,G-OWN,1,19000")
    assert house.positions(MON) == {"G-OWN SEP": (4, 0), "I-OWN SEP": (0, 4)}
    assert house.flows(MON) == {"G-OWN variation_margin": 500, "I-OWN variation_margin": -500}
