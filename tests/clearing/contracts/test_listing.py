from datetime import date
from decimal import Decimal

import pytest

from clearing.contracts.models import Underlying
from clearing.market.listing import list_expiry
from tests.books import MON, TUE, contract, refused


@pytest.fixture(autouse=True)
def priced(house):
    house.day(MON, ABC=20.2)


def listed(family, underlying="ABC", within="2026-07-01", cycle="monthly", settlement="cash", **more):
    place = {"underlying": Underlying.objects.get(code=underlying), "within": date.fromisoformat(within)}
    return list_expiry(family=family, cycle=cycle, settlement=settlement, **place, **more, actor="test")


def test_a_stock_option_expiry_has_five_strikes_each_way_and_gains_more_as_the_share_moves(house):
    first = listed("stock_option", strike_gap=Decimal("0.5"))
    assert first == [f"{right}-ABC-260717-{strike}" for right in "CP" for strike in (19, 19.5, 20, 20.5, 21)]
    assert house.terms(TUE, first[1]) == ("19.5", "100")
    house.day(TUE, ABC=20.5)
    assert listed("stock_option", strike_gap=Decimal("0.5")) == ["C-ABC-260717-21.5", "P-ABC-260717-21.5"]
    assert listed("stock_option", strike_gap=Decimal("0.5"), style="european")[0] == "C-ABC-260717-19.5.2"


@pytest.mark.parametrize(
    ("cycle", "within", "day", "fixing"),
    [
        ("weekly", "2026-06-22", "260626", "average"),
        ("daily", "2026-06-17", "260617", "close"),
        ("non_standard", "2026-08-04", "260804", "close"),
    ],
)
def test_index_options_come_with_their_future(cycle, within, day, fixing):
    future, call, *rest = listed("index_option", "IDX", within, cycle, multiplier=Decimal(1), strike_gap=Decimal(100))
    assert (future, contract(future).fixing, contract(call).future.code, len(rest)) == (
        f"F-IDX-{day}",
        fixing,
        future,
        9,
    )


def test_expiries_up_to_the_last_adjusted_one_take_its_size_and_later_ones_the_standard(house):
    house.load(actions=f"id,underlying,kind,date,before,after\nA,ABC,bonus,{TUE},4,5")
    codes = [listed("stock_future", within=within)[0] for within in ("2026-07-01", "2027-01-01")]
    codes += listed("dividend_future", multiplier=Decimal(25000))
    assert [house.terms(TUE, code)[1] for code in codes] == ["125", "100", "25000"]


@pytest.mark.parametrize(
    ("family", "options", "reason"),
    [
        ("stock_option", {"strike_gap": Decimal(1), "strikes": 4}, "at least 5 strikes"),
        ("stock_future", {"multiplier": Decimal(50)}, "the standard size is 100"),
        ("stock_future", {"within": "2026-05-01"}, "can no longer trade"),
        ("stock_future", {"within": "2026-07-04", "cycle": "daily"}, "not a business day"),
        ("dividend_future", {"cycle": "weekly"}, "only monthly"),
        ("index_future", {}, "no standard size"),
    ],
)
def test_a_listing_against_the_rules_is_refused(family, options, reason):
    assert reason in refused(listed, family, **options)
