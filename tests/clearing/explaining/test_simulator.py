from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from clearing.explaining import forecast
from clearing.explaining.simulator import Deal, Move, WhatIf, simulate
from clearing.members.scope import Scope
from tests.books import MON, TUE, WED, account, contract, deposit, firm, refused, trades
from tests.clearing.explaining.test_changes import widen
from tests.funds import SCENARIOS
from tests.snapshots import built_once

MONDAY = date.fromisoformat(MON)


@pytest.fixture
@built_once
def house(house):
    house.load(
        scenarios=SCENARIOS,
        collateral=deposit(MON, "G", "G-ISA", 20_000),
        accounts="code,member,segment,type,registration\nG-OMNI,G,equity,osa,net",
    )
    deals = ("SEP,G-ISA,I-OWN,2,19000", "PUT,G-OSA,H-OWN,30,1.6", "CALL,H-OWN,G-OSA,4,750", "FABC,G-OSA,H-OWN,7,20")
    house.day(MON, *deals, "SHARE,G-EQ,G-OMNI,1000,20")
    return house


def result(asked):
    return {row["figure"]: (row["start"], row["simulated"]) for row in simulate(asked).sections[0].records}


def test_with_no_change_every_account_has_the_closes_margin(house):
    stored = house.margins(MON)
    assert {code: result(WhatIf(MONDAY, account(code)))["initial_margin"] for code in stored} == {
        code: (margin, margin) for code, margin in stored.items()
    }


def test_a_trade_and_a_move_give_the_margin_and_the_cash(house):
    asked = WhatIf(MONDAY, account("G-ISA"), trades=[Deal(contract("SEP"), 1, Decimal(18_950))])
    assert result(replace(asked, moves=[Move(None, Decimal(-1), Decimal(0))])) == {
        **{"initial_margin": (18_000, 27_000), "cover": (20_000, 20_000), "margin_call": (0, 7000)},
        **{"cash": (0, -3800 - 1400), "net": (0, -12_200)},
    }


def test_moved_prices_and_volatilities_give_what_a_close_at_them_gives(house):
    """But for a day's time value, which the simulator leaves out."""
    moves = [Move(contract("FABC").underlying, Decimal(-10), Decimal(50))]
    found = {code: result(WhatIf(MONDAY, account(code), moves=moves)) for code in ("H-OWN", "G-EQ")}
    house.day(TUE, ABC=18, FABC=18, TINY=18, PUT="2.5,45")
    assert found["G-EQ"]["initial_margin"][1] == house.margins(TUE)["G-EQ"] == 3800
    assert found["H-OWN"]["cash"][1] == house.flows(TUE)["H-OWN variation_margin"] == 1400
    assert float(found["H-OWN"]["initial_margin"][1]) == pytest.approx(float(house.margins(TUE)["H-OWN"]), rel=0.002)


def test_it_starts_from_nothing_an_upload_open_trades_or_announced_parameters(house):
    spread = [Deal(contract("SEP"), 1), Deal(contract("DEC"), -1)]
    assert result(WhatIf(MONDAY, trades=spread))["initial_margin"] == (0, 360)
    assert result(WhatIf(MONDAY, positions=spread, gross=True))["initial_margin"] == (18_000, 18_000)
    assert result(WhatIf(MONDAY, account("G-ISA"), scenario="DOWN"))["cash"] == (0, -76_000)
    house.load(trades=trades(TUE, "SEP,I-OWN,G-ISA,1,19100"))
    since = result(WhatIf(MONDAY, account("G-ISA"), open_trades=True))
    assert (since["initial_margin"][0], since["cash"][0]) == (9000, 1000)
    widen(15, WED)
    announced = WhatIf(MONDAY, positions=[Deal(contract("FABC"), 1)], terms_on=date.fromisoformat(WED))
    assert result(announced)["initial_margin"] == (200, 300)


def test_what_cannot_be_valued_is_named_and_never_left_out(house):
    house.add_contracts("NEW,index_future,IDX,10,cash,2027-06-18,,,,,,")
    assert "NEW" in refused(simulate, WhatIf(MONDAY, trades=[Deal(contract("NEW"), 1)]))
    assert "another segment" in refused(simulate, WhatIf(MONDAY, account("G-ISA"), trades=[Deal(contract("SHARE"), 1)]))


def test_the_forecast_has_the_known_payments_and_the_call_under_stress(house):
    now = datetime(2026, 6, 15, 20, tzinfo=UTC)
    own, one = Scope(member_id=firm("I").pk), Scope(member_id=firm("G").pk).about(account("G-EQ"))
    payments = [(str(r["date"]), r["what"], r["amount"]) for r in forecast.known_payments(own, MONDAY, now).records]
    assert payments == [(TUE, "daily", -18_000)]
    assert [r["amount"] for r in forecast.known_payments(one, MONDAY, now).records if str(r["date"]) == WED] == [
        -20_000
    ]
    stressed = {r["scenario"]: (r["cash"], r["margin_call"]) for r in forecast.stressed_calls(own, MONDAY).records}
    assert stressed == {"DOWN": (76_000, 0), "UP": (-38_000, 0)}
