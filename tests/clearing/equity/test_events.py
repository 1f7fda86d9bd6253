"""Events on a sale of Monday that fails. Those that go ex on Wednesday have Thursday as their record date."""

from decimal import Decimal

import pytest

from clearing.equity.announcements import elect
from clearing.equity.holds import hold_sale, release_sale
from tests.books import DONE, FRI, MON, THU, TUE, WED, account, refused
from tests.equities import ISIN, SALE, SHORT

EVENT = "id,contract,ex_date,kind,option,default,cash,before,after,new_contract,fraction_price"


def dividend(amount, day=WED):
    return {"dividends": f"underlying,ex_date,amount\nSH,{day},{amount}"}


def action(row, day=WED):
    return {"actions": f"id,underlying,date,kind,before,after,amount,new_underlying\nA,SH,{day},{row}"}


def events(*rows):
    return {"events": "\n".join([EVENT, *(f"X,SH,{WED},{row}" for row in rows)])}


def test_a_dividend_is_claimed_on_what_is_open_at_the_record_date(house):
    house.load(**dividend("0.5"))
    house.run(SALE, days=2)
    house.run(has={"G-OMNI": 400}, SH="9.5")
    # The price has fallen by what the buyer will claim, so neither has lost.
    assert house.margins(WED) == {"G-OMNI": 570, "H-EQ": 570}
    house.run(has=SHORT)
    assert [row for row in house.open() if row[1] == "claim"] == [
        ("G-OMNI", "claim", 0, -300),
        ("H-EQ", "claim", 0, 300),
    ]
    # The claim is due tomorrow, so one view of the buyer is without it.
    assert house.margins(THU) == {"G-OMNI": 570, "H-EQ": 870}
    house.run()
    house.assert_done()


def test_a_trade_that_settles_in_time_or_is_made_ex_has_no_claim(house):
    house.load(**dividend(1, TUE))
    house.run(SALE)
    house.run("SH,I-EQ,G-NET,100,9", days=3, has={"G-NET": 0})
    assert {row[1] for row in house.open()} == {"trades"}


def test_an_ex_trade_that_settles_by_the_record_date_is_claimed_back(house):
    house.load(**dividend("0.5", MON))
    house.run(f"{SALE},off_market,,{TUE}", days=2)
    assert house.open() == [("G-OMNI", "reverse_claim", 0, 500), ("H-EQ", "reverse_claim", 0, -500)]


def test_a_trade_that_is_instructed_after_the_record_date_is_claimed_on_then(house):
    house.load(**dividend("0.5", TUE))
    house.run(f"{SALE},off_market,,2026-06-22", days=4, SH="9.5")
    assert (house.open(), house.margins(THU)["H-EQ"]) == ([], 950)
    house.run()
    assert ("H-EQ", "claim", 0, 500) in house.open()


def test_a_split_transforms_a_fail_which_keeps_its_age_and_its_margin(house):
    house.load(**action("split,1,4"))
    house.run(SALE, days=2)
    house.run(has=SHORT, SH="2.5")
    assert (house.open()[0], house.margins(WED)["G-OMNI"]) == (("G-OMNI", "trades", -1000, 10000), 1000)
    house.run(has=SHORT)
    assert house.open() == [("G-OMNI", "transformation", -4000, 10000), ("H-EQ", "transformation", 4000, -10000)]
    assert (house.fails("age", "cost", "buy_in_date")["G-OMNI"], house.margins(THU)["G-OMNI"]) == (
        ("1", "100.00", "2026-06-25"),
        1000,
    )
    house.run()
    house.assert_done()


def test_fractions_are_paid_in_cash_and_the_house_never_owes_a_share(house):
    house.load(**action("consolidation,2,1"))
    house.run("SH,H-EQ,G-OMNI,101,10", "SH,H-EQ,G-NET,101,10", days=2)
    house.run(days=2, has={"G-OMNI": 0, "G-NET": 0}, SH=20)
    assert [(row[0], *row[2:]) for row in house.open()] == [
        *(("G-NET", -50, 1010), ("G-NET", 0, -10), ("G-OMNI", -50, 1010), ("G-OMNI", 0, -10)),
        *(("H-EQ", 0, 20), ("H-EQ", 100, -2020)),
    ]
    house.run()
    house.assert_done()


@pytest.mark.parametrize(
    ("row", "buyer"),
    [
        ("bonus,10,11", [("claim", 100, 0), ("trades", 1000, -10000)]),
        ("spin_off,4,1,,NEW", [("claim", 250, 0), ("trades", 1000, -10000)]),
        ("merger,2,5,,NEW", [("transformation", 2500, -10000)]),
        ("rights,,,0.25", [("claim", 0, 250), ("trades", 1000, -10000)]),
        ("special_dividend,,,2", [("claim", 0, 2000), ("trades", 1000, -10000)]),
        ("cash_bid,,,12", [("trades", 1000, -10000)]),
    ],
)
def test_each_action_reaches_a_fail(house, row, buyer):
    house.load(**action(row))
    house.run(SALE, days=4, has=SHORT)
    assert [found[1:] for found in house.open() if found[0] == "H-EQ"] == buyer
    house.run()
    house.assert_done()


def test_the_house_passes_on_what_the_issuer_gives_it_for_shares_that_it_holds(house):
    house.load(**action("split,1,2"), **dividend("0.25"))
    house.run(SALE, days=4, unfunded=["H-EQ"], SH=5)
    assert house.open() == [("H-EQ", "claim", 0, 500), ("H-EQ", "transformation", 2000, -10000)]
    house.depository.house_shares[ISIN] *= 2
    house.depository.house_cash["EUR"] += 500
    house.run()
    house.assert_done()


def test_a_held_sale_stays_as_far_held_through_a_split(house):
    house.load(**action("split,1,2"))
    house.run(SALE)
    held = {"account": account("G-OMNI"), "sale": "E1", **DONE}
    hold_sale(**held, quantity=1000)
    house.run()
    release_sale(**held, quantity=400)
    house.run(days=2, has=SHORT, SH=5)
    house.run()
    assert house.fails("shares", "cause")["G-OMNI"] == ("-1200", "held")


def test_a_buy_in_waits_for_an_event_to_pass(house):
    house.load(**action("split,1,2", "2026-06-25"))
    house.run(SALE, days=8, has=SHORT)
    house.run(has=SHORT, SH=5)
    assert house.fails("status", "buy_in_date")["G-OMNI"] == ("withdrawn", "2026-06-29")
    house.run(days=3, has=SHORT)
    assert ("H-EQ", "cash_settlement", 0, 2000) in house.open()


def test_a_buyer_elects_the_sellers_share_it_and_the_rest_takes_the_default(house):
    house.load(**events("distribution,CASH,yes,0.4", "distribution,SCRIP,no,,25,1"), **dividend("0.4"))
    house.run("SH,H-EQ,G-OMNI,750,10", "SH,H-EQ,G-NET,250,10", days=3, has={"G-OMNI": 0, "G-NET": 0})
    choice = {"instruction": house.instruction("H-EQ"), "event": "X", "option": "SCRIP", **DONE}
    assert "waits for 1,000" in refused(elect, **choice, quantity=1001)
    elect(**choice, quantity=400)
    house.run(has={"G-OMNI": 0, "G-NET": 0})
    assert [(row[0], *row[2:]) for row in house.open() if row[1] == "claim"] == [
        *(
            ("G-NET", -4, 0),
            ("G-NET", 0, -60),
            ("G-OMNI", -12, 0),
            ("G-OMNI", 0, -180),
            ("H-EQ", 0, 240),
            ("H-EQ", 16, 0),
        )
    ]
    assert "past_cut_off" in refused(elect, **choice, quantity=0)
    house.run()
    house.assert_done()


def test_a_buyer_can_tender_shares_that_have_not_arrived_to_a_bid(house):
    house.load(**events("distribution,KEEP,yes", "reorganisation,TENDER,no,12"))
    house.run(SALE, days=3, has=SHORT)
    elect(instruction=house.instruction("H-EQ"), event="X", option="TENDER", quantity=300, **DONE)
    house.run(has=SHORT)
    assert house.open()[2:] == [("H-EQ", "remainder", 700, -7000), ("H-EQ", "transformation", 0, 600)]
    house.run()
    house.assert_done()


def test_rights_can_be_delivered_in_kind_with_fractions_at_the_issuers_price(house):
    house.load(**events("distribution,,,,3,1,WARRANT,0.9"), **action("rights,,,0.3"))
    house.run(SALE, days=4, has=SHORT, WARRANT=1)
    assert house.open()[3:5] == [("H-EQ", "claim", 0, Decimal("0.30")), ("H-EQ", "claim", 333, 0)]


def test_a_claim_is_reversed_when_a_late_answer_shows_that_the_shares_had_arrived(house):
    house.load(**dividend("0.5"))
    house.run(SALE, days=2)
    house.end_day()
    house.end_day()
    rows = (f"{code},{WED},{house.instruction(code)},settled" for code in ("H-EQ", "G-OMNI"))
    house.load(results="\n".join(["id,date,instruction,status", *rows]))
    assert house.open(FRI)[2:] == [("H-EQ", "claim", 0, 500), ("H-EQ", "reverse_claim", 0, -500)]
    house.end_day()


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["distribution,A,no,1", "distribution,B,no,2"], "exactly one option"),
        (["reorganisation"], "new shares, cash or both"),
        (["distribution,,,,,1"], "both before and after"),
        (["insolvency"], "has a cash price"),
        (["distribution,,,,1,1,SEP"], "SEP is not known"),
    ],
)
def test_an_event_that_cannot_be_right_is_refused(house, rows, reason):
    assert reason in house.refusal(**events(*rows))


def test_an_event_cannot_change_once_it_has_been_applied(house):
    house.load(**events("distribution,,,1"))
    house.run(days=4)
    assert house.load(**events("distribution,,,1"))["events"].skipped == 1
    assert "which is past" in house.refusal(**events("distribution,,,2"))
