import math
from datetime import date, timedelta
from decimal import Decimal

import pytest

from clearing.lifecycle.instructions import bid, terminate_as_provider
from clearing.lifecycle.models import Auction
from clearing.trades.management import allocate, transfer_position
from clearing.trades.models import Trade
from tests.books import DONE, FRI, MON, THU, TUE, WED, account, contract, read_csv, refused, trades


@pytest.fixture
def house(house):
    """ROLL counts in single shares. H-OWN and I-OWN provide, at spreads of 0.36% and nil; interest is 3.6%."""
    house.add_contracts("ROLL,stock_rolling,ABC,100,cash,,,,,,,0.01")
    house.load(
        providers="account,spread\nH-OWN,0.36\nI-OWN,",
        rates=f"date,currency,rate\n{MON},EUR,3.6",
        underlyings="code,currency,interval,interval_type\nEURUSD,USD,3,percent\nGBP/USD,USD,3,percent",
    )
    house.add_contracts("FX,fx_rolling,EURUSD,10000,cash", "CABLE,fx_rolling,GBP/USD,10000,cash")
    yield house
    assert house.faults() == []


def pairs(house, day):
    return house.figures("pairs", day, "requester provider", "position")


def of_kind(house, day, kind):
    return {key.split()[0]: amount for key, amount in house.flows(day).items() if key.endswith(kind)}


def test_a_stock_rolling_future_pays_interest_and_spread_for_each_night(house):
    house.day(THU, "ROLL,G-OWN,H-OWN,5000,19.9", "ROLL,H-OWN,N-OWN,1000,20")
    house.day(FRI, ABC=21)
    house.day("2026-06-22", "ROLL,H-OWN,G-OWN,5000,21.1", "ROLL,N-OWN,H-OWN,1000,21", ABC=21, JUN=None)
    # 100,000 at 3.6% is 10 a day, and its spread 1. The short earns 2 and pays 0.20. Friday's night lasts three days.
    assert of_kind(house, THU, "deferral") == {"G-OWN": -11, "N-OWN": Decimal("1.80"), "H-OWN": Decimal("9.20")}
    assert of_kind(house, FRI, "deferral")["G-OWN"] == Decimal("-34.65")
    assert [of_kind(house, day, "margin")["G-OWN"] for day in (THU, FRI, "2026-06-22")] == [500, 5000, 500]
    assert (house.margins(THU)["G-OWN"], of_kind(house, "2026-06-22", "deferral")) == (10_000, {})


def test_selling_to_another_provider_closes_nothing(house):
    house.day(MON, "ROLL,G-OWN,H-OWN,5000,20", "ROLL,I-OWN,G-OWN,5000,20")
    house.day(TUE)
    assert pairs(house, TUE) == {"G-OWN H-OWN": 5000, "G-OWN I-OWN": -5000}
    assert of_kind(house, TUE, "deferral") == {"G-OWN": -1, "H-OWN": 11, "I-OWN": -10}


def test_on_a_dividend_a_long_gets_81_percent_and_a_short_pays_all(house):
    house.load(dividends=f"underlying,ex_date,amount\nABC,{TUE},0.5")
    house.day(MON, "ROLL,G-OWN,H-OWN,1000,20", "ROLL,H-OWN,N-OWN,1000,20")
    house.day(TUE, "ROLL,G-ISA,H-OWN,700,19.5", ABC=19.5)
    house.day(WED, ABC=19.5)
    assert [of_kind(house, day, "dividend") for day in (MON, TUE, WED)] == [
        {},
        {"G-OWN": 405, "N-OWN": -500, "H-OWN": 95},
        {},
    ]


@pytest.mark.parametrize(
    ("deal", "reason"),
    [("G-OWN,N-OWN", "between a liquidity"), ("H-OWN,I-OWN", "between a liquidity"), ("G-OSA,H-OWN", "net account")],
)
def test_a_trade_needs_one_provider_and_a_net_account(house, deal, reason):
    assert reason in house.refusal(trades=trades(MON, f"ROLL,{deal},1,20"))


def test_a_pair_follows_an_allocation_and_a_transfer(house):
    house.open_day(MON, "ROLL,G-DAY,H-OWN,300,20", "ROLL,G-OWN,I-OWN,50,20")
    leg = {"trade": Trade.objects.get(quantity=300), "side": "buy", "source": account("G-DAY")}
    allocate(**leg, target=account("G-ISA"), quantity=200, **DONE)
    house.close(MON)
    move = {"contract": contract("ROLL"), "side": "buy", "source": account("G-OWN"), "quantity": 120}
    assert "requesting parties" in refused(transfer_position, **move, target=account("I-OWN"), **DONE)
    transfer_position(**move, target=account("N-OWN"), **DONE)
    house.day(TUE)
    assert pairs(house, TUE) == {"G-ISA H-OWN": 200, "G-OWN I-OWN": 30, "N-OWN H-OWN": 100, "N-OWN I-OWN": 20}
    assert "has been a requesting party's" in house.refusal(providers="account\nN-OWN")


@pytest.mark.parametrize(
    ("offer", "left", "premium"),
    [
        ((900, "0.02"), {"G-OWN I-OWN": 300, "N-OWN I-OWN": -100}, 8),
        ((200, "0.02"), {"G-OWN I-OWN": 150, "N-OWN I-OWN": -50}, 4),
        ((900, "0.06"), {}, 0),
    ],
    ids=["all", "half", "too dear"],
)
def test_a_leaving_providers_pairs_are_auctioned_and_the_rest_closed(house, offer, left, premium):
    house.load(parameters=f"name,value,date\ntermination_days,1,{MON}", rates=f"date,currency,rate\n{WED},EUR,0")
    house.day(MON, "ROLL,G-OWN,H-OWN,300,20", "ROLL,H-OWN,N-OWN,100,20")
    terminate_as_provider(
        account=account("H-OWN"), contract=contract("ROLL"), most=Decimal("0.05"), reason="Borrow lost", **DONE
    )
    given = {"auction": Auction.objects.get(), "quantity": offer[0], "premium": Decimal(offer[1]), **DONE}
    assert refused(bid, account=account("H-OWN"), **given).startswith("not_a_provider")
    bid(account=account("I-OWN"), **given)
    house.day(TUE)
    house.day(WED, ABC=21)
    house.day(THU, ABC=22)
    assert (pairs(house, WED), of_kind(house, WED, "deferral")) == (
        left,
        {"H-OWN": -premium, "I-OWN": premium} if premium else {},
    )
    assert of_kind(house, WED, "margin") == {"G-OWN": 300, "N-OWN": -100, "H-OWN": -200}
    assert of_kind(house, THU, "margin").get("I-OWN", 0) == -sum(left.values())


def history(dollars, days=402):
    """A rate for every day up to Friday 12 June. The pound stays at 0.8 to the euro."""
    rows = [(date(2026, 6, 12) - timedelta(days=back), dollars(back)) for back in range(days)]
    return "\n".join(["date,currency,rate", *(f"{day},USD,{rate}\n{day},GBP,0.8" for day, rate in rows)])


def swaps(day, points="0.0001"):
    return f"date,contract,points\n{day},FX,{points}\n{day},CABLE,0"


def test_an_fx_rolling_future_settles_in_euros_with_its_swap_points(house):
    house.load(
        fx=history(lambda back: 1.25),
        swaps=swaps(MON),
        fees=f"date,family,per_contract,percent\n{MON},fx_rolling,1,0.01",
    )
    house.day(MON, "FX,G-OWN,I-OWN,3,1.24", FX=1.25)
    house.open_day(TUE, FX=1.2)
    assert "FX has no swap points" in refused(house.close, TUE)
    house.load(swaps=swaps(TUE, "-0.0002"))
    house.close(TUE)
    # 300 dollars at 1.25, then −1,500 at 1.20. The fee is 3 euros and 3.72 dollars.
    assert {key: amount for key, amount in house.flows(MON).items() if key[0] == "G"} == {
        "G-OWN variation_margin": 240,
        "G-OWN deferral": Decimal("-2.40"),
        "G-OWN fee": Decimal("-5.98"),
    }
    assert (of_kind(house, TUE, "margin")["G-OWN"], of_kind(house, TUE, "deferral")["G-OWN"]) == (-1250, 5)
    assert {row["currency"] for name in ("cash-flows", "margin") for row in house.report(name, TUE)} == {"EUR"}


def test_a_cross_needs_the_days_rate_and_enough_history(house):
    house.load(fx=history(lambda back: 1.25, days=249), swaps=swaps(MON))
    house.open_day(MON, "CABLE,G-OWN,I-OWN,1,1.5", CABLE=1.51)
    assert "USD has no exchange rate for the day" in refused(house.close, MON)
    house.load(fx=f"date,currency,rate\n{MON},USD,1.25")
    assert "GBP needs 250 days of exchange rates" in refused(house.close, MON)
    house.load(fx=f"date,currency,rate\n{MON},GBP,0.8")
    house.close(MON)
    assert of_kind(house, MON, "margin")["G-OWN"] == 80


def test_fx_margin_is_the_larger_of_value_at_risk_and_expected_shortfall(house):
    # One day at 1.00 among 1.25s gives a fall of 20% and a rise of 25%; two such days, two of each.
    house.load(fx=history(lambda back: 1 if back == 100 else 1.25), swaps=swaps(MON))
    house.day(MON, "FX,G-OWN,I-OWN,1,1.25", FX=1.25)
    house.load(fx="date,currency,rate\n2026-01-01,USD,1", swaps=swaps(TUE))
    house.day(TUE, FX=1.25)
    # Of 400 scenarios, value at risk is the second worst and expected shortfall the mean of four.
    assert [house.margins(day) for day in (MON, TUE)] == [{"G-OWN": 500, "I-OWN": 625}, {"G-OWN": 2000, "I-OWN": 2500}]


def test_two_pairs_are_simulated_together_on_the_ecbs_rates(house, shared_data):
    rows = read_csv((shared_data / "history" / "eurofxref-hist.csv").read_text())
    known = sorted((r["Date"], float(r["USD"]), float(r["GBP"])) for r in rows if "2015" < r["Date"] <= MON)
    house.load(
        fx="\n".join(["date,currency,rate", *(f"{d},USD,{usd}\n{d},GBP,{gbp}" for d, usd, gbp in known)]),
        swaps=swaps(MON),
    )
    house.day(MON, "FX,G-OWN,I-OWN,10,1.15", "CABLE,I-OWN,G-OWN,7,1.3", FX=1.15, CABLE=1.3)
    window, today = [row for row in known if row[0] > "2016-06-15"], known[-1][1]
    losses = sorted(
        (
            -100_000 * (b[1] / a[1] - 1) + 70_000 * 1.3 / today * (b[1] / b[2] / (a[1] / a[2]) - 1)
            for a, b in zip(window, window[2:], strict=False)
        ),
        reverse=True,
    )
    tail = math.ceil(len(losses) / 100)
    expected = max(losses[math.ceil(len(losses) / 200) - 1], sum(losses[:tail]) / tail)
    assert (len(losses) > 2500, float(house.margins(MON)["G-OWN"])) == (True, pytest.approx(expected, abs=0.005))
