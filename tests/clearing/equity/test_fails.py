"""Each road that a sale can take. It is made on Monday 15 June, for Wednesday 17."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from clearing.equity.announcements import declare_insolvency
from clearing.equity.buy_ins import close_out_fail
from clearing.equity.holds import hold_sale, release_sale
from clearing.equity.models import SettlementInstruction
from clearing.explaining.forecast import known_payments
from clearing.members.scope import HOUSE
from tests.books import DONE, FRI, MON, NOW, THU, WED, account, contract, refused
from tests.equities import ISIN, SALE, SHORT


def buy_in(instruction, quantity, price):
    broker = {"bic": "SMPLGB20", "safekeeping": "BROKER"}
    return close_out_fail(instruction=instruction, quantity=quantity, price=Decimal(price), **broker, **DONE)


def sale(quantity, name="E1", code="G-OMNI"):
    return {"account": account(code), "sale": name, "quantity": quantity, **DONE}


def test_a_part_settles_and_the_rest_is_recycled_at_the_sellers_cost(house):
    house.run(SALE, days=3, has={"G-OMNI": 400})
    assert house.fails("shares", "cash", "cause", "age", "cost", "buy_in_date") == {
        "G-OMNI": ("-600", "6000.00", "shares", "0", "50.00", "2026-06-25"),
        "H-EQ": ("600", "-6000.00", "counterparty", "0", "0.00", ""),
    }
    assert (house.flows(WED), house.margins(WED)["G-OMNI"]) == ({"G-OMNI fail_cost": -50}, 600)
    house.run(has=SHORT)
    assert house.fails("age", "cost")["G-OMNI"] == ("1", "100.00")
    house.run()
    assert house.flows(FRI) == {}
    house.assert_done()
    public = house.report("fail-statistics", FRI)[-1]
    assert [public[name] for name in ("due", "due_value", "failed", "failed_value")] == [
        "2",
        "20000.00",
        "2",
        "12000.00",
    ]


def test_a_fail_is_not_netted_with_later_trades(house):
    house.run("SH,H-EQ,I-EQ,100,10")
    house.run("SH,I-EQ,H-EQ,100,10", days=2, has={"I-EQ": 0})
    assert [row[2] for row in house.open() if row[0] == "I-EQ"] == [-100, 100]


def test_silence_is_margined_but_never_charged_or_bought_in(house):
    house.trade(SALE)
    for _ in range(10):
        house.end_day()
    assert house.fails("cause", "age", "cost", "status")["G-OMNI"] == ("unanswered", "7", "0.00", "failing")
    assert house.margins(house.last)["G-OMNI"] == 1000


def test_a_held_sale_is_instructed_apart_fails_and_settles_as_it_is_released(house):
    house.run("SH,H-EQ,G-NET,1000,10", "SH,G-NET,I-EQ,300,9")
    hold_sale(**sale(700, code="G-NET"))
    release_sale(**sale(100, code="G-NET"))
    house.run()
    assert house.open()[:2] == [("G-NET", "held_sale", -600, 6000), ("G-NET", "trades", -100, 1300)]
    house.run()
    assert house.fails("cause", "shares", "cost")["G-NET"] == ("held", "-600", "50.00")
    release_sale(**sale(250, code="G-NET"))
    house.run()
    assert house.fails("cause", "shares")["G-NET"] == ("held", "-350")
    assert "holds 350" in refused(release_sale, **sale(351, code="G-NET"))
    release_sale(**sale(350, code="G-NET"))
    house.run()
    house.assert_done()


def test_a_sale_released_on_its_day_costs_nothing(house):
    house.trade(SALE)
    hold_sale(**sale(1000))
    house.run(days=2)
    release_sale(**sale(1000))
    house.run()
    assert house.flows(WED) == {}
    house.assert_done()


def test_only_an_omnibus_accounts_own_sale_can_be_held_and_only_in_time(house):
    house.run(SALE, "SH,G-OMNI,H-EQ,5,10")
    assert "wrong_account" in refused(hold_sale, **sale(1, "E2", "H-EQ"))
    assert "has 0 of sale E2" in refused(hold_sale, **sale(1, "E2"))
    assert "has 1,000 of sale E1" in refused(hold_sale, **sale(1001))
    house.run()
    assert "wrong_quantity" in refused(hold_sale, **sale(1))


@pytest.mark.parametrize(("price", "difference", "cost"), [("11.5", -1500, "-1011.50"), ("9", 1000, "-1009")])
def test_after_five_days_it_is_bought_in(house, price, difference, cost):
    house.run(SALE, days=7, has=SHORT)
    assert "too_early" in refused(buy_in, house.instruction("G-OMNI"), 1000, price)
    house.run(has=SHORT)
    assert (house.last, house.statuses()) == ("2026-06-24", ["G-OMNI withdrawn", "H-EQ failing"])
    buy_in(house.instruction("G-OMNI"), 1000, price)
    assert house.open()[:2] == [
        ("G-OMNI", "buy_in", -1000, 10000 - difference),
        ("G-OMNI", "difference", 0, difference),
    ]
    house.run(has=SHORT)
    assert (house.flows(house.last), house.margins(house.last)["G-OMNI"]) == ({"G-OMNI fail_cost": Decimal(cost)}, 1000)
    house.run(days=2, has=SHORT)
    house.assert_done()


def test_an_etf_is_recycled_for_eight_days(house):
    house.run("FUND,H-EQ,G-OMNI,10,50", days=10, has=SHORT)
    assert house.fails("age", "status", "buy_in_date")["G-OMNI"] == ("7", "failing", "2026-06-30")


def test_what_is_not_bought_in_is_settled_in_cash_against_the_oldest_purchases(house):
    house.run("SH,H-EQ,G-OMNI,300,13", "SH,I-EQ,G-OMNI,700,9")
    house.run("SH,G-EQ,G-NET,500,10", days=7, has={"G-OMNI": 0, "G-NET": 0})
    buy_in(house.instruction("G-OMNI"), 200, 10)
    house.run(has={"G-OMNI": 0, "G-NET": 0}, SH="10.1")
    # The sale is at 10.20 and 120% of the close is 12.12. H bought at 13, so it gets nothing more; I gets 3.12 a share.
    assert [row for row in house.open() if row[1] in ("cash_settlement", "remainder")] == [
        ("G-OMNI", "cash_settlement", 0, 500 * Decimal("-1.92")),
        ("G-OMNI", "cash_settlement", 0, 300 * Decimal("-2.80")),
        ("I-EQ", "cash_settlement", 0, 500 * Decimal("3.12")),
        ("I-EQ", "remainder", 200, -1800),
    ]
    # 0.10% of 2,000 for the buy-in, and of 3,900 + 6,060 for the rest.
    assert house.flows(house.last)["G-OMNI fail_cost"] == Decimal("-2011.96")
    house.run(days=3, has={"G-OMNI": 0, "G-NET": 0})
    house.assert_done()


def test_a_broker_that_fails_is_closed_out_at_the_members_cost(house):
    house.run(SALE, days=8, has=SHORT)
    buy_in(house.instruction("G-OMNI"), 1000, 11)
    house.run(days=9, has={"BROKER": 0})
    assert house.open() == [("G-OMNI", "cash_settlement", 0, -1000), ("H-EQ", "cash_settlement", 0, 2000)]
    assert SettlementInstruction.objects.filter(purpose="cash_settlement").earliest("pk").safekeeping == "G-OMNI"


def test_a_buyer_without_cash_pays_the_costs_and_is_sold_out(house):
    house.run(SALE, days=3, unfunded=["H-EQ"])
    assert (house.fails("cause", "cost"), house.depository.house_shares[ISIN]) == ({"H-EQ": ("cash", "50.00")}, 1000)
    buy_in(house.instruction("H-EQ"), 600, 9)
    assert house.open() == [
        ("H-EQ", "difference", 0, -600),
        ("H-EQ", "remainder", 400, -4000),
        ("H-EQ", "sell_out", 600, -5400),
    ]
    house.run(days=3)
    house.assert_done()


def test_the_depositorys_penalties_are_passed_on_once(house):
    house.run(SALE, days=3, has=SHORT)
    rows = house.depository.penalties(NOW.date().replace(day=17), {ISIN: Decimal(10)})
    table = "id,date,instruction,amount\n" + "\n".join(",".join(map(str, row.values())) for row in rows)
    assert [house.load(penalties=table)["penalties"].added for _ in range(2)] == [2, 0]
    house.run()
    assert house.flows(THU) == {"G-OMNI penalty": -1, "H-EQ penalty": 1}
    assert "already stored" in house.refusal(penalties=table.replace("1.00", "2.00"))
    assert "was not due" in house.refusal(
        penalties=f"id,date,instruction,amount\nP,{MON},{house.instruction('H-EQ')},1"
    )


def test_an_insolvent_issuers_shares_are_settled_in_cash_without_a_price(house):
    house.run(SALE, days=2)
    house.run("SH,I-EQ,G-EQ,100,8", has=SHORT)
    declare_insolvency(
        contract=contract("SH"), day=NOW.date().replace(day=18), price=Decimal("0.5"), reason="Order", actor="test"
    )
    house.run(has=SHORT, SH=None)
    assert [(row[0], row[2], row[3]) for row in house.open()] == [
        ("G-EQ", 0, 750),
        ("G-OMNI", 0, 9500),
        ("H-EQ", 0, -9500),
        ("I-EQ", 0, -750),
    ]
    house.run()
    house.assert_done()


def test_the_forecast_keeps_a_fails_cash_apart_from_what_will_settle(house):
    house.run(SALE, days=3, has=SHORT)
    seller = HOUSE.about(account("G-OMNI"))
    rows = known_payments(seller, date(2026, 6, 17), datetime(2026, 6, 18, 12, tzinfo=UTC)).records
    securities = [(str(row["date"]), row["what"], row["amount"]) for row in rows if row["what"] != "overdue"]
    assert securities == [(THU, "failing", 10_000)]
