from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from clearing.closing.operations import start_close
from clearing.members.models import Account
from clearing.treasury import movements
from tests.books import DONE, LEI, MON, SECURITIES, THU, TUE, WED, deposit, firm, fund, refused, trades


@pytest.fixture(autouse=True)
def monday(house):
    """G-OWN has 20,000 against a margin of 9,000."""
    house.load(securities=SECURITIES, collateral=deposit(MON, "G", "G-OWN", 20000))
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000", BOND=100, OWN=100)
    yield
    assert house.faults() == []


def arrive(movement):
    movements.confirm_transfer(movement=movement, reference="CSD-1", **DONE)


def cancel(movement):
    movements.cancel_movement(movement=movement, reason="The bank refused it", **DONE)


def status(movement):
    movement.refresh_from_db()
    return movement.status


def order(keep, account="G-OWN"):
    place = {"member": firm("G"), "account": Account.objects.get(code=account), "currency": "EUR"}
    movements.order_excess_back(**place, keep=Decimal(keep), actor="test")


def test_a_cash_deposit_counts_as_it_arrives_and_no_sooner(house):
    movement, seen = house.move("deposit", "G-COIN", 1000, "USD"), []
    for step in ({"amount": 400}, {"amount": 600}, {"amount": 250, "reversal": True}):
        seen.append((status(movement), getattr(house.balance("G-COIN", "USD"), "cash", 0)))
        house.confirm(movement.payment, **step)
    assert seen == [("instructed", 0), ("instructed", 400), ("done", 1000)]
    assert (status(movement), house.balance("G-COIN", "USD").cash) == ("instructed", 750)
    assert (movement.payment.amount, movement.payment.due_at) == (-1000, datetime(2026, 6, 16, 15, tzinfo=UTC))


def test_the_excess_can_be_withdrawn_to_the_cent_and_is_gone_at_once(house):
    assert "shortfall of 0.01 EUR. At most 11,000.00 EUR" in refused(house.move, "withdraw", "G-OWN", "11000.01")
    movement = house.move("withdraw", "G-OWN", 11000)
    assert refused(house.move, "withdraw", "G-OWN", "0.01").startswith("shortfall")
    house.day(TUE)
    assert house.figures("margin", TUE, "account", "collateral")["G-OWN"] == 9000
    house.confirm(movement.payment)
    assert (status(movement), house.figures("balances", WED, "book member", "balance")["bank "]) == ("done", -9000)


def test_trades_since_the_close_raise_what_must_stay_and_never_lower_it(house):
    house.load(trades=trades(TUE, "SEP,G-DAY,I-OWN,1,19000"))
    assert "At most 2,000.00 EUR" in refused(house.move, "withdraw", "G-OWN", 2001)
    house.load(trades=trades(TUE, "SEP,I-OWN,G-OWN,2,19000"))
    assert "At most 11,000.00 EUR" in refused(house.move, "withdraw", "G-OWN", 11001)


def test_a_gross_accounts_new_trades_are_margined_on_both_sides(house):
    house.load(
        collateral=deposit(TUE, "G", "G-OSA", 20000), trades=trades(TUE, "SEP,G-OSA,I-OWN,1,1", "SEP,I-OWN,G-OSA,1,1")
    )
    assert "At most 2,000.00 EUR" in refused(house.move, "withdraw", "G-OSA", 2001)


def test_nothing_leaves_an_account_whose_new_contracts_have_no_price(house):
    house.load(contracts="code,family,underlying,multiplier,settlement,expiry\nNEW,index_future,IDX,1,cash,2027-06-18")
    house.load(trades=trades(TUE, "NEW,G-OWN,I-OWN,1,19000"))
    assert refused(house.move, "withdraw", "G-OWN", 1).startswith("margin_unknown")


def test_a_loss_is_held_back_until_it_is_paid_and_an_overdue_payment_bars_all(house):
    house.day(TUE, SEP=18700)
    assert "At most 8,000.00 EUR" in refused(house.move, "withdraw", "G-OWN", 8001)
    assert refused(house.move, "withdraw", "G-OWN", 1, now=datetime(2026, 6, 17, 7, 1, tzinfo=UTC)).startswith(
        "overdue"
    )
    house.pay(TUE, "G")
    assert house.balance("G-OWN").excess == 11000


def test_neither_an_unpaid_call_nor_a_deposit_dated_ahead_can_be_withdrawn(house):
    house.load(collateral=deposit(THU, "I", "I-OWN", 50000))
    assert "there is only 0.00 EUR" in refused(house.move, "withdraw", "I-OWN", 1)


def test_nothing_is_withdrawn_during_a_close(house):
    house.open_day(TUE)
    start_close(day=date(2026, 6, 16), actor="test")
    assert refused(house.move, "withdraw", "G-OWN", 1).startswith("close_in_progress")
    assert str(house.move("deposit", "G-OWN", 1).date) == WED


@pytest.mark.parametrize(
    ("place", "quantity", "asset", "by", "reason"),
    [
        ("N-OWN", 1, "EUR", "N", "N does not clear N-OWN"),
        ("I-OWN", 1, "EUR", "G", "G does not clear I-OWN"),
        ("G-DAY", 1, "EUR", "G", "never margined"),
        ("H default_fund equity", 1, "EUR", "H", "not in that segment"),
        ("G default_fund equity", 1, "USD", "G", "euro cash only"),
        ("H-OWN", 1, "OWN", "H", "own group"),
        ("G-OWN", 0, "EUR", "G", "above zero"),
        ("G-OWN", "1.001", "EUR", "G", "two decimals"),
        ("G-OWN", 1, "GBP", "G", "not on the house's list"),
    ],
)
def test_a_deposit_that_cannot_be_is_refused(house, place, quantity, asset, by, reason):
    assert reason in refused(house.move, "deposit", place, quantity, asset, by=by)


def test_funds_keep_their_minimum_and_a_capital_shortfall(house):
    house.load(
        members=f"code,name,lei,equity\nI,Sample,{LEI},3400000",
        collateral=fund("I", "individual_fund", 150000, day=TUE),
    )
    house.load(collateral=fund("I", "default_fund", 500007, day=TUE))
    assert "At most 50,000.00 EUR" in refused(house.move, "withdraw", "I individual_fund derivatives", 50001)
    assert "At most 7.00 EUR" in refused(house.move, "withdraw", "I default_fund derivatives", 8)
    assert house.move("withdraw", "I default_fund derivatives", 7).payment.amount == 7


def test_securities_count_once_they_arrive_and_leave_only_if_spare(house):
    house.pay(MON, "I")
    house.move("withdraw", "G-OWN", 11000)
    movement = house.move("deposit", "G-OWN", 10000, "BOND")
    assert house.balance("G-OWN").securities == 0
    arrive(movement)
    assert refused(arrive, movement).startswith("not_under_way")
    house.move("withdraw", "G-OWN", 970)
    assert "shortfall of 0.97 EUR" in refused(house.move, "withdraw", "G-OWN", 9001, "BOND")
    assert "there is only 10,000 of BOND" in refused(house.move, "withdraw", "G-OWN", 10001, "BOND")
    arrive(house.move("withdraw", "G-OWN", 9000, "BOND"))
    assert house.balance("G-OWN").excess == 0


def test_euro_cash_stays_at_thirty_percent_without_counting_the_default_fund(house):
    house.load(collateral=fund("G", "default_fund", 10**6, day=TUE))
    arrive(house.move("deposit", "G-OWN", 35000, "BOND"))
    # 33,950 in bonds needs 14,550 in cash.
    assert "At most 5,450.00 EUR can go" in refused(house.move, "withdraw", "G-OWN", "5450.01")
    house.move("withdraw", "G-OWN", 5450)


def test_concentration_limits_count_what_is_still_on_its_way(house):
    house.move("deposit", "G-OWN", 400, "ABC")
    # 445 shares are 6,675, of 26,675.
    assert "ABC makes up 25.0% of the collateral" in refused(house.move, "deposit", "G-ISA", 45, "ABC")
    house.move("deposit", "G-ISA", 44, "ABC")
    house.move("deposit", "G-OWN", 1_500_000, "BOND")
    assert "2,000,001 of BOND is over the limit of 2,000,000" in refused(
        house.move, "deposit", "G-ISA", 500_001, "BOND"
    )


def substitution(house, cash=12000, nominal=2000):
    return house.move("substitute", "G-OWN", cash, new_asset="BOND", new_quantity=Decimal(nominal))


def test_a_substitution_releases_the_old_asset_only_when_the_new_one_is_in(house):
    assert "shortfall of 30.00 EUR" in refused(substitution, house, nominal=1000)
    out = substitution(house)
    assert (out.status, out.payment, house.balance("G-OWN").cash) == ("held", None, 20000)
    arrive(out.awaits)
    assert (status(out), out.payment.amount, house.balance("G-OWN").excess) == ("instructed", 12000, 940)


def test_a_substitution_is_checked_again_on_release(house):
    out = substitution(house)
    house.move("withdraw", "G-OWN", 5000)
    arrive(out.awaits)
    assert (status(out), house.balance("G-OWN").cash) == ("refused", 15000)
    assert "shortfall of 4,060.00 EUR" in out.remark


def test_a_substitution_that_arrives_during_a_close_waits_for_its_end_and_for_a_price(house):
    out = substitution(house)
    house.open_day(TUE)
    start_close(day=date(2026, 6, 16), actor="test")
    arrive(out.awaits)
    assert status(out) == "held"
    house.close(TUE)
    movements.release_substitutions(**DONE)
    assert status(out) == "held"
    house.load(prices=f"date,code,price\n{WED},BOND,100")
    movements.release_substitutions(**DONE)
    assert (status(out), str(out.date)) == ("instructed", WED)


def test_cash_can_replace_securities(house):
    arrive(house.move("deposit", "G-ISA", 1000, "BOND"))
    out = house.move("substitute", "G-ISA", 1000, "BOND", new_asset="EUR", new_quantity=Decimal(970))
    house.confirm(out.awaits.payment)
    assert (status(out), house.balance("G-ISA").cash, house.balance("G-ISA").securities) == ("instructed", 970, 0)


def test_cancelling_puts_back_what_did_not_settle(house):
    cash, out = house.move("withdraw", "G-OWN", 1000), substitution(house, 11000)
    house.confirm(cash.payment, 300)
    cancel(cash)
    cancel(out.awaits)
    assert (status(cash), status(out), house.balance("G-OWN").cash) == ("cancelled", "cancelled", 19700)
    assert refused(house.confirm, cash.payment, 700).startswith("cancelled")
    assert refused(cancel, cash).startswith("not_under_way")


def test_a_standing_order_returns_the_excess_in_the_days_payment_and_only_once(house):
    order(keep=1000)
    house.day(TUE, SEP=18950)
    assert house.payment(TUE, "G").amount == 10000 - 500
    assert "At most 500.00 EUR" in refused(house.move, "withdraw", "G-OWN", 501)
    house.day(WED, SEP=18950)
    house.pay(TUE, "G")
    house.day(THU, SEP=18950)
    assert [house.figures("settlement", d, "account", "margin_return")["G-OWN"] for d in (TUE, WED, THU)] == [
        10000,
        0,
        0,
    ]
    assert house.figures("margin", THU, "account", "collateral")["G-OWN"] == 10000


def test_excess_on_its_way_back_does_not_cover_new_margin(house):
    order(keep=0)
    house.day(TUE)
    house.day(WED, "SEP,G-OWN,I-OWN,1,19000")
    assert house.figures("margin", WED, "account", "call")["G-OWN"] == 9000


def test_a_standing_order_keeps_the_euro_cash_share_and_can_be_stopped(house):
    arrive(house.move("deposit", "G-OWN", 35000, "BOND"))
    order(keep=0)
    house.day(TUE, BOND=100)
    assert house.payment(TUE, "G").amount == 5450
    house.pay(TUE, "G")
    house.load(collateral=deposit(WED, "G", "G-OWN", 999))
    movements.stop_excess_order(account=Account.objects.get(code="G-OWN"), currency="EUR", actor="test")
    house.day(WED, BOND=100)
    assert house.figures("settlement", WED, "account", "net")["G-OWN"] == 0
