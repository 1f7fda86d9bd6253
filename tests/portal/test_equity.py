"""Settlement and fails, through the pages and the API."""

import re

import pytest
from django.test import Client

from clearing.equity.queries import waiting_answers
from tests.books import THU, WED
from tests.equities import SALE, SHORT, EquityHouse
from tests.pages import approve_latest, links, send, words


@pytest.fixture
def house(db):
    house = EquityHouse.standing()
    house.run(SALE)
    yield house
    assert house.faults() == []


def test_a_member_sees_what_settles_holds_a_sale_and_its_program_releases_it(house, signed_in):
    member = signed_in("G")
    assert "To settle on Wed 17 Jun 10,000.00 EUR Received" in words(member.get("/settlement/"))
    assert "/desk/hold/?account=G-OMNI&sale=E1&quantity=1000" in links(member.get("/trades/E1/"))
    assert "E1 G-OMNI Not yet made 600 Release" in send(
        member, "/desk/hold/", account="G-OMNI", sale="E1", quantity=600
    )
    house.run()
    assert "Still to settle on Wed 17 Jun 10,000.00 EUR Received, net, over 2" in words(member.get("/settlement/"))
    assert "E1 Sell −1,000 10.00 10,000.00 Less E1, held 600 −6,000.00" in words(
        member.get(f"/instructions/{house.instruction('G-OMNI')}/")
    )
    secret = re.search(r"lonja_\S+", send(member, "/tokens/", name="x", areas=["act"], days=1))[0]
    program = Client(headers={"Authorization": f"Bearer {secret}", "Idempotency-Key": "k"})
    release = {"account": "G-OMNI", "sale": "E1", "quantity": 300}
    answers = [program.post("/api/v1/desk/release/", release, content_type="application/json") for _ in range(2)]
    assert [answer.status_code for answer in answers] == [200, 200]
    house.run()
    assert "G-OMNI SH −300 3,000.00 Held 0 50.00 EUR 25 Jun 2026 Failing" in words(member.get("/settlement/"))


def test_every_figure_of_a_fail_opens_and_nobody_else_sees_it(house, signed_in):
    house.run(days=2, has=SHORT)
    member, sale = signed_in("G"), house.instruction("G-OMNI")
    assert re.search("Costs of fails .{0,20}50.00", page := words(member.get("/member/")))
    assert "1 of your equity instructions is failing" in page
    assert "Unsettled securities 1,000.00" in words(member.get("/accounts/G-OMNI/"))
    page = words(member.get(f"/accounts/G-OMNI/SH/?date={WED}", follow=True))
    assert "Everything Worst −1,000 10,000.00 0.00 1,000.00 1,000.00" in page
    assert f"{sale} is failing" in page
    assert "bought in on Thursday 25 June 2026" in words(member.get(f"/instructions/{sale}/"))
    assert [signed_in("H").get(url).status_code for url in (f"/instructions/{sale}/", "/unsettled/G-OMNI/SH/")] == [
        404,
        404,
    ]
    public = words(Client().get("/market/fails/"))
    assert ("17 Jun 2026 2 20,000.00 2 20,000.00" in public, "OMNI" in public) == (True, False)


def test_the_desk_buys_in_with_four_eyes(house, signed_in):
    house.run(days=7, has=SHORT)
    desk, sale = signed_in("operations"), house.instruction("G-OMNI")
    assert f"25 Jun 2026 {sale} G-OMNI SH 1,000 Buy in" in words(desk.get("/house/fails/"))
    page = send(
        desk, f"/house/instructions/{sale}/buy-in/", quantity=1000, price="10.5", bic="SMPLGB20", safekeeping="B"
    )
    assert ("The account pays 500.00 EUR" in page, house.open()[0][1]) == (True, "trades")
    approve_latest(signed_in("administrator"))
    assert "Bought in at 10.50" in words(signed_in("G").get(f"/instructions/{sale}/"))


def test_the_desk_deals_with_answers_and_an_insolvency(house, signed_in):
    house.run()
    house.end_day()
    house.load(results=f"id,date,instruction,status,shares\nR,{WED},TYPO,settled,100")
    desk, checker, sale = signed_in("operations"), signed_in("administrator"), house.instruction("G-OMNI")
    page = words(desk.get("/house/fails/"))
    assert ("said nothing of 2 instructions" in page, "No instruction has this reference" in page) == (True, True)
    for url, fields in (
        (f"answers/{waiting_answers().get().pk}/match", {"instruction": sale.pk}),
        (f"instructions/{sale}/result", {"news": "settled", "day": WED, "shares": 200, "cause": "shares"}),
        (f"instructions/{sale}/send-again", {}),
        ("fails/insolvency", {"contract": "SH", "day": THU, "price": 0, "reason": "A court's order"}),
    ):
        assert "Sent for approval" in send(desk, f"/house/{url}/", **fields)
        assert "Approved, and done" in approve_latest(checker)
    house.end_day()
    assert [row[2:] for row in house.open()] == [(0, 7000), (0, -10000)]


def test_a_buyer_elects_from_its_page(house, signed_in):
    options = f"X,SH,{WED},distribution,CASH,yes,1,,\nX,SH,{WED},distribution,SCRIP,no,,10,1"
    house.load(events=f"id,contract,ex_date,kind,option,default,cash,before,after\n{options}")
    house.run()
    purchase, member = house.instruction("H-EQ"), signed_in("H")
    assert f"X: SCRIP {purchase} 18 Jun 2026 1,000 0 Elect" in words(member.get("/settlement/"))
    fields = {"instruction": purchase.pk, "event": "X", "option": "SCRIP", "quantity": 10}
    assert "of yours" in send(signed_in("I"), "/desk/election/", **fields)
    assert "Instructions for 18 Jun 2026 closed" in send(member, "/desk/election/", **fields)
