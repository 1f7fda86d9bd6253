"""From trades to instructions and margin."""

from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum

from clearing.closing.operations import abandon_close, perform_step, start_close
from clearing.equity.models import Obligation, SettlementInstruction
from clearing.equity.queries import trades_behind
from clearing.ledger.models import Posting
from clearing.onboarding.accounts import close_account
from clearing.trades import management
from clearing.trades.models import Trade
from tests.books import DONE, FRI, MON, THU, TUE, WED, account, deposit, prices, refused
from tests.equities import ISIN, SALE, TRADES, EquityHouse


def test_a_trade_is_margined_instructed_on_the_eve_and_settled(house):
    house.run(SALE, SH="9.8")
    assert (house.margins(MON), house.open(), house.positions(MON)) == ({"H-EQ": 1180, "G-OMNI": 780}, [], {})
    assert (house.flows(MON), house.payment(MON, "H").amount) == ({}, -1180)
    house.run()
    row = next(row for row in house.report("instructions", WED) if row["account"] == "H-EQ")
    columns = ("isin", "trade_date", "settlement_date", "shares", "cash", "status")
    assert [row[name] for name in columns] == [ISIN, MON, WED, "1000", "-10000.00", "pending"]
    house.run()
    assert (house.statuses(), house.statuses(TUE)) == (
        ["G-OMNI settled", "H-EQ settled"],
        ["G-OMNI pending", "H-EQ pending"],
    )
    house.assert_done()


def test_a_net_account_has_one_instruction_and_a_gross_one_has_one_a_side(house):
    house.run(
        *("SH,G-OMNI,H-EQ,100,10", "SH,H-EQ,G-OMNI,100,9"),  # H is left with cash only.
        *("SH,I-EQ,G-OMNI,10,1", "SH,G-EDAY,I-EQ,9,12"),  # I receives both a share and cash.
        *("SH,G-NET,G-EQ,5,10", "SH,G-EQ,G-NET,5,10"),  # G-NET is left with nothing.
        days=2,
    )
    assert house.open() == [
        ("G-EQ", "trades", 9, -108),
        ("G-OMNI", "trades", -110, 910),
        ("G-OMNI", "trades", 100, -1000),
        ("H-EQ", "trades", 0, 100),
        ("I-EQ", "trades", 1, 98),
    ]
    assert [trade.trade_id for trade in trades_behind(house.instruction("I-EQ"))] == ["E3", "E4"]
    house.run()
    house.assert_done()


def test_cash_is_rounded_once_an_instruction_and_the_house_takes_the_rest(house):
    house.run("SH,H-EQ,G-EQ,1,10.005", "SH,I-EQ,G-EQ,1,10.005", days=3)
    assert [row["cash"] for row in house.report("instructions", WED)] == ["20.01", "-10.01", "-10.01"]
    assert Posting.objects.filter(book="rounding").aggregate(total=Sum("amount"))["total"] == Decimal("0.01")
    house.assert_done(cash=Decimal("0.01"))


def test_the_cycle_shortens_on_11_october_2027(db):
    house = EquityHouse.standing("2027-10-07")
    for _ in range(4):
        house.run(SALE)
    made = SettlementInstruction.objects.filter(account__code="H-EQ").order_by("pk")
    assert [(i.trade_date.day, i.date.day, i.settlement_date.day) for i in made] == [
        (7, 8, 11),
        (8, 11, 12),
        (11, 11, 12),
        (12, 12, 13),
    ]
    house.run()
    house.assert_done()
    assert house.faults() == []


def test_margin_is_the_worst_of_three_views(house):
    house.run("SH,H-EQ,I-EQ,1000,10")
    house.run("SH,I-EQ,H-EQ,900,11")
    # H: everything is 100 shares for 100, so −900 + 100. Without Wednesday's, −900 + 900. Without Thursday's, 1,000.
    # I: everything is 900 + 100; without Wednesday's, 900 + 900.
    assert house.margins(TUE) == {"H-EQ": 1000, "I-EQ": 1800}


def test_a_gain_in_one_security_offsets_another_but_not_another_account(house):
    house.run("SH,H-EQ,G-OMNI,100,5", "SH,G-OMNI,I-EQ,100,10", days=3, has={"G-OMNI": 0, "I-EQ": 0})
    # G-OMNI: its sale 500 + 100, and its purchase 100 apart. H's gain of 500 − 100 stops at zero.
    assert house.margins(WED) == {"G-OMNI": 700, "H-EQ": 0, "I-EQ": 100}


def test_a_large_position_has_a_wider_interval(house):
    house.load(underlyings="code,currency,interval,interval_type,daily_volume\nSH,EUR,10,percent,600")
    house.run(SALE)
    assert house.margins(MON)["H-EQ"] == 1410


def test_a_warrant_never_takes_the_price_of_its_share(house):
    house.trade("WARRANT,H-EQ,I-EQ,1000,0.5")
    assert "WARRANT has no price" in refused(house.end_day)
    assert not Obligation.objects.exists()
    house.end_day(WARRANT="0.4")
    assert house.margins(MON)["H-EQ"] == 140


def test_fees_go_in_the_days_payment_and_come_back_with_a_cancellation(house):
    house.load(fees=f"date,family,per_contract,percent\n{MON},share,0.001,0.01")
    house.run(SALE)
    management.cancel_trade(trade=Trade.objects.get(), reason="Wrong", **DONE)
    house.run()
    assert (house.flows(MON)["H-EQ fee"], house.flows(TUE)["H-EQ fee"]) == (-2, 2)
    house.assert_done()


def test_a_trade_can_be_given_up_until_it_is_instructed(house):
    house.run(SALE)
    move = {"trade": Trade.objects.get(), "side": "buy", "source": account("H-EQ"), "target": account("I-EQ"), **DONE}
    management.give_up(**move, quantity=300)
    house.run()
    assert house.open()[1:] == [("H-EQ", "trades", 700, -7000), ("I-EQ", "trades", 300, -3000)]
    assert "too_late" in refused(management.give_up, **move, quantity=1)


@pytest.mark.parametrize(
    ("time", "paid", "stands"), [("17:34", "", True), ("17:35", "GH", True), ("20:00", "G", False)]
)
def test_a_late_special_trade_is_novated_only_once_both_sides_have_paid(house, time, paid, stands):
    house.run(f"{SALE},special,{time}")
    assert house.margins(MON)["H-EQ"] == 1000
    for member in paid:
        house.pay(MON, member)
    house.run()
    assert (len(house.open()), house.margins(TUE)["H-EQ"]) == ((2, 1000) if stands else (0, 0))


def test_collateral_already_posted_is_enough_for_a_late_trade(house):
    for name, code in (("G", "G-OMNI"), ("H", "H-EQ")):
        house.load(collateral=deposit(MON, name, code, 1000))
    house.run(f"{SALE},special,18:00", days=2)
    assert len(house.open()) == 2


def test_an_agreed_settlement_date_is_kept(house):
    house.run(f"{SALE},off_market,,{FRI}", days=3)
    assert (house.open(), house.margins(WED)["H-EQ"]) == ([], 1000)
    house.run()
    assert house.instruction("H-EQ").date == date.fromisoformat(THU)


@pytest.mark.parametrize(
    ("deal", "reason"),
    [
        (f"{SALE},special", "needs the time of its report"),
        (f"{SALE},special,20:01", "by 20:00"),
        (f"{SALE},,,{MON}", "must be after"),
        (f"{SALE},,,2026-06-20", "not a business day"),
        ("SEP,G-OWN,I-OWN,1,19000,off_market", "only a trade in a security"),
        ("SH,G-OWN,I-EQ,1,10", "is in the derivatives segment"),
    ],
)
def test_terms_that_cannot_be_right_are_refused(house, deal, reason):
    assert reason in house.refusal(trades=f"{TRADES}\nX,{MON},{deal}")


def test_a_limit_refuses_an_off_market_trade_and_reports_a_market_one(house):
    house.load(limits="contract,shares\nSH,1500")
    house.run(SALE)
    assert "would have 1,600 SH unsettled" in house.refusal(trades=f"{TRADES}\nX,{TUE},SH,I-EQ,G-EQ,600,10,off_market")
    house.run("SH,I-EQ,G-EQ,600,10")
    assert {row["member"]: row["status"] for row in house.report("position-limits", TUE)} == {
        "G": "breach",
        "H": "ok",
        "I": "ok",
    }
    house.trade("SH,G-EQ,I-EQ,50,10,off_market")


def test_trades_hold_collateral_and_keep_an_account_open(house):
    house.load(collateral=deposit(MON, "H", "H-EQ", 5000))
    house.run()
    house.trade(SALE)
    assert "At most 4,000.00 EUR" in refused(house.move, "withdraw", "H-EQ", 4001)
    house.run()
    assert "have not settled" in refused(close_account, account=account("G-OMNI"), actor="test")
    assert "has trades" in house.refusal(holidays=f"date,name\n{THU},Strike")


def test_an_abandoned_close_leaves_the_depositorys_answers_and_nothing_of_its_own(house):
    house.run(SALE)
    house.run(SALE)
    house.answer(has={"G-OMNI": 400})
    before = house.open()
    house.load(prices=prices(WED, SH=10))
    run = start_close(day=date.fromisoformat(WED), actor="test")
    for step in run.steps.filter(rank__lte=run.steps.get(stage="equity").rank).order_by("rank"):
        perform_step(step.pk)
    assert (SettlementInstruction.objects.count(), house.open()) == (4, before)
    abandon_close(run=run, actor="test")
    assert (SettlementInstruction.objects.count(), house.open()) == (2, before)
    house.end_day()
    house.run()
    house.assert_done()
