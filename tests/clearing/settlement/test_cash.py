from decimal import Decimal

import pytest

from clearing.refusals import Refusal
from clearing.settlement.working import cash_working
from clearing.trades.models import Position
from tests.books import MON, THU, TUE, WED, deposit

LONG_ONE = "SEP,G-OWN,I-OWN,1,19000"


def call_figures(house, day, account="G-OWN"):
    row = next(row for row in house.report("margin", day) if row["account"] == account)
    return tuple(Decimal(row[name]) for name in ("initial_margin", "collateral", "already_called", "call"))


def test_variation_margin_runs_from_the_trade_price_to_the_close_out(house):
    house.day(MON, "SEP,G-OWN,I-OWN,2,18950")
    house.day(TUE, SEP=18900)
    house.day(WED, "SEP,I-OWN,G-OWN,2,19100", SEP=19500)
    house.day(THU, SEP=None)
    assert [house.flows(day).get("G-OWN variation_margin") for day in (MON, TUE, WED, THU)] == [1000, -2000, 4000, None]


def test_a_premium_is_paid_once_and_an_option_has_no_variation_margin(house):
    house.day(MON, "PUT,G-OWN,I-OWN,3,1.55")
    house.day(TUE, PUT="2,30")
    assert (house.flows(MON), house.flows(TUE)) == ({"G-OWN premium": -465, "I-OWN premium": 465}, {})


def test_cash_is_rounded_per_account_and_contract_and_the_house_takes_what_is_left(house):
    house.day(MON, "TINY,G-OWN,I-OWN,1,19.995", "TINY,H-OWN,I-OWN,1,19.995")
    cent = Decimal("0.01")
    assert house.figures("cash-flows", MON, "account", "amount") == {"G-OWN": cent, "H-OWN": cent, "I-OWN": -cent}
    balances = house.figures("balances", MON, "book", "balance")
    assert balances["rounding"] == -cent
    assert "novation" not in balances


def test_fees_follow_the_schedule_in_force_on_the_day(house):
    house.load(fees=f"date,family,per_contract,percent\n{MON},index_future,0.45,\n{TUE},index_future,0.10,0.001")
    house.day(MON, "SEP,G-OWN,I-OWN,3,19000", "SEP,I-OWN,G-OWN,1,19000", "PUT,G-OWN,I-OWN,1,1")
    house.day(TUE, LONG_ONE)
    assert (house.flows(MON)["G-OWN fee"], house.flows(TUE)["I-OWN fee"]) == (Decimal("-1.80"), Decimal("-2.00"))
    assert house.figures("balances", TUE, "book", "balance")["fees"] == Decimal("7.60")


def test_the_working_of_a_position_comes_to_its_cash_flows(house):
    house.load(fees=f"date,family,per_contract,percent\n{MON},index_future,0.10,0.001")
    house.day(MON, "SEP,G-OWN,I-OWN,3,19000", "PUT,G-OWN,I-OWN,2,1.5", "PUT,I-OWN,G-OWN,1,1.7")
    house.day(TUE, "SEP,G-OWN,I-OWN,2,19005", "SEP,I-OWN,G-OWN,1,19020", SEP=19010)
    margin, fee = cash_working(Position.objects.get(date=TUE, account__code="G-OWN", contract__code="SEP"))
    assert [(line.figures, line.amount) for line in margin.lines] == [
        ("3 × (19,010 − 19,000) × 10", 300),
        ("(2 × 19,010 − 38,010) × 10", 100),
        ("(19,020 − 1 × 19,010) × 10", 100),
    ]
    assert (margin.amount, fee.amount) == (500, Decimal("-6.00"))
    assert [line.amount for line in fee.lines] == [Decimal("-0.3"), Decimal("-5.703")]
    (premium,) = cash_working(Position.objects.get(date=MON, account__code="G-OWN", contract__code="PUT"))
    assert ([line.amount for line in premium.lines], premium.amount) == ([-300, 170], -130)


def test_a_clearing_member_has_one_payment_per_currency_with_its_non_clearing_members_in_it(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 50000))
    house.day(MON, "SEP,G-OWN,I-OWN,1,18900", "SEP,N-OWN,I-OWN,1,19020", "FCOIN,G-COIN,I-COIN,1,59000")
    assert house.figures("payments", MON, "member currency", "amount") == {
        "G EUR": 1000 - 200 - 9000,  # The surplus of G-OWN does not cover N-OWN.
        "G USD": 1000 - 18000,
        "I EUR": -800 - 18000,
        "I USD": -1000 - 18000,
    }


def test_collateral_in_one_currency_covers_no_other(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 50000, asset="USD"))
    house.day(MON, LONG_ONE)
    assert house.figures("margin", MON, "currency", "call", "G") == {"EUR": 9000, "USD": 0}


@pytest.mark.parametrize(
    ("day", "due"),
    [("2026-04-02", "2026-04-07T09:00:00+02:00"), ("2026-03-27", "2026-03-30T09:00:00+02:00")],
    ids=["over Easter", "over the clock change"],
)
def test_payment_is_due_at_nine_in_madrid_on_the_next_business_day(house, day, due):
    house.day(day, LONG_ONE)
    assert {row["due_at"] for row in house.report("payments", day)} == {due}


def test_an_unpaid_call_is_overdue_and_is_not_called_again(house):
    house.load(collateral=deposit(MON, "G", "G-OWN", 2000))
    house.day(MON, LONG_ONE)
    house.day(TUE, LONG_ONE)
    house.day(WED)
    assert [call_figures(house, day) for day in (MON, TUE, WED)] == [
        (9000, 2000, 0, 7000),
        (18000, 2000, 7000, 9000),
        (18000, 2000, 16000, 0),
    ]
    assert [row["status"] for row in house.report("payments", WED, "G")] == ["due", "overdue"]


def test_a_paid_call_becomes_collateral_and_is_paid_once(house):
    house.day(MON, "SEP,G-OWN,I-OWN,1,18990")
    house.pay(MON, "G")
    with pytest.raises(Refusal, match="already settled"):
        house.pay(MON, "G")
    house.day(TUE)
    assert (call_figures(house, MON), call_figures(house, TUE)) == ((9000, 0, 0, 9000), (9000, 9000, 0, 0))
    balances = house.figures("balances", TUE, "book member", "balance")
    assert (balances["bank "], balances["margin G"], "settlement G" in balances) == (-8900, 9000, False)


def test_a_late_confirmation_leaves_the_days_already_closed_alone(house):
    house.day(MON, LONG_ONE)
    house.day(TUE)
    house.pay(MON, "G")
    assert str(house.payment(MON, "G").confirmations.get().date) == WED
    house.day(WED)
    assert (call_figures(house, TUE), call_figures(house, WED)) == ((9000, 0, 9000, 0), (9000, 9000, 0, 0))


def test_a_gain_that_exactly_meets_a_call_settles_by_itself(house):
    house.day(MON, "SEP,G-OWN,I-OWN,1,18100")
    house.day(TUE)
    assert [(row["amount"], row["status"]) for row in house.report("payments", TUE, "G")] == [("0.00", "settled")]
    assert call_figures(house, TUE) == (9000, 9000, 0, 0)
