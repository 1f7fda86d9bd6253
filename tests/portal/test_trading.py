"""Trade management, expiries and corporate actions, through the pages and the API."""

import re

import pytest
from django.test import Client

from clearing.approvals.models import Proposal
from clearing.core.models import Outgoing
from clearing.corporate_actions.models import Action
from clearing.trades.models import Trade
from portal.tasks import send_action_notices
from tests.books import FRI, MON, THU, TUE, WED
from tests.fix import report
from tests.pages import approve_latest, links, send, words


@pytest.fixture
def house(house):
    """T is Tuesday's trade, in G's daily account."""
    house.day(MON, "PUT,G-OSA,I-OWN,5,1.5", "PUT,I-OWN,G-OSA,2,1.5", "FABC,N-OWN,I-OWN,3,20", "JUN,G-OWN,I-OWN,1,19000")
    house.load(trades=f"id,date,contract,buyer,seller,quantity,price\nT,{TUE},SEP,G-DAY,I-OWN,10,18990")
    yield house
    assert house.faults() == []


@pytest.fixture
def api(house, signed_in):
    def of(party, *areas):
        secret = re.search(r"lonja_\S+", send(signed_in(party), "/tokens/", name="x", areas=areas, days=1))[0]
        return Client(headers={"Authorization": f"Bearer {secret}"})

    return of


def post(client, path, key="", **fields):
    response = client.post(
        f"/api/v1/{path}/", fields, content_type="application/json", headers={"Idempotency-Key": key}
    )
    return response.status_code, response.json()


LEG = {"trade": "T", "side": "buy", "source": "G-DAY"}


def test_a_member_allocates_gives_up_and_closes_out_from_its_desk(house, signed_in):
    operator = signed_in("operator")
    assert "T G-DAY Buy SEP 10 18,990.00 Allocate" in words(operator.get("/desk/"))
    assert "T G-DAY Buy SEP 4 " in send(operator, "/desk/allocation/", **LEG, target="g-isa", quantity=6)
    assert "Sent for approval" in send(operator, "/desk/give-up/", **LEG, target="H-OWN", quantity=4)
    assert "does not decide" in approve_latest(signed_in("G"))
    assert "Approved, and done" in approve_latest(signed_in("H"))
    assert "Done" in send(operator, "/desk/close-out/", account="G-OSA", contract="PUT", quantity=2)
    house.day(TUE)
    held = house.positions(TUE)
    assert [held[key] for key in ("G-ISA SEP", "H-OWN SEP", "G-OSA PUT")] == [(6, 0), (4, 0), (3, 0)]
    page = words(signed_in("H").get("/trades/T/"))
    assert ("H-OWN Buy 4" in page, "G-DAY" in page, "I-OWN" in page) == (True, False, False)


def test_nobody_acts_on_another_members_account_or_trade(house, signed_in):
    page = send(signed_in("H"), "/desk/give-up/", **LEG, target="H-OWN", quantity=1)
    assert "T is no trade of yours" in page
    assert "G-DAY is no account of yours" in page
    assert signed_in("H").get("/trades/T/").status_code == 404


def test_a_clearer_acts_for_its_member_and_its_own_colleague_approves(house, signed_in):
    send(
        signed_in("operator"),
        "/desk/transfer/",
        source="N-OWN",
        contract="FABC",
        side="buy",
        quantity=1,
        target="G-OWN",
    )
    assert "Approved, and done" in approve_latest(signed_in("G"))


def test_a_correction_is_for_the_house_to_approve_and_names_no_counterparty(house, signed_in):
    page = send(signed_in("I"), "/desk/correction/", trade="T", quantity=9, price=18990, reason="One too many")
    assert "G-DAY" not in page
    approve_latest(signed_in("operations"))
    assert Trade.objects.get(pk="T/C").quantity == 9
    assert "T/C" in words(
        signed_in("I").get(
            next(url for url in links(signed_in("I").get(f"/reports/trades/?date={TUE}")) if "T%25" in url)
        )
    )


def test_an_exercise_after_the_cut_off_is_refused_on_the_page(house, signed_in):
    page = send(
        signed_in("operator"), "/desk/instruction/", account="G-OSA", contract="PUT", kind="exercise", quantity=1
    )
    assert "Instructions for 16 Jun 2026 closed on 16 Jun 2026, 20:00" in page


def test_the_api_allocates_once_and_another_members_program_takes_up(house, api, signed_in):
    giver, taker = api("G", "manage_trades"), api("H", "manage_trades")
    answers = [post(giver, "tickets/allocation", "k1", **LEG, target="G-ISA", quantity=6) for _ in range(2)]
    assert [(status, body.get("name")) for status, body in answers] == [(201, None), (400, "already_done")]
    status, asked = post(giver, "tickets/give-up", **LEG, target="H-OWN", quantity=4)
    assert (status, giver.get("/api/v1/take-ups/").json()) == (202, [])
    assert [each["request"] for each in taker.get("/api/v1/take-ups/").json()] == [asked["request"]]
    assert post(taker, f"take-ups/{asked['request']}", accept=True)[1]["status"] == "approved"
    assert giver.get(f"/api/v1/requests/{asked['request']}/").json()["status"] == "approved"


def test_a_token_is_no_way_around_four_eyes(house, api, signed_in):
    program = api("G", "manage_trades")
    move = {"source": "G-OSA", "contract": "PUT", "side": "buy", "target": "G-OWN"}
    post(program, "tickets/transfer", **move, quantity=1)
    assert "You made this request" in approve_latest(signed_in("G"))
    send(signed_in("operator"), "/desk/transfer/", **move, quantity=2)
    assert post(program, f"take-ups/{Proposal.objects.latest('pk').pk}", accept=True)[0] == 404
    assert post(api("G", "clearing"), "tickets/transfer", **move, quantity=3)[0] == 403
    assert "Select a valid choice" in send(signed_in("G"), "/tokens/", name="x", areas="trade_feed", days=1)


def test_the_api_names_each_bad_field_and_takes_no_float(house, api):
    program = api("G", "manage_trades")
    assert post(program, "tickets/allocation", **LEG, target="X", quantity=1)[1]["problems"] == [
        {"field": "target", "reason": "X is no account."}
    ]
    assert (
        "Prices are strings"
        in post(program, "tickets/correction", trade="T", quantity=1, price=0.1, reason="x")[1]["message"]
    )


def test_the_house_takes_fix_by_api(house, api):
    feed, message = api("administrator", "trade_feed"), report("F1").replace(b"20260615", b"20260651", 1)
    assert (
        "message 1"
        in feed.post("/api/v1/fix/", message, content_type="application/fix").json()["problems"][0]["reason"]
    )
    sound = report("F1", more=[(75, "20260616")])
    assert feed.post("/api/v1/fix/", sound, content_type="application/fix").json() == {
        "added": 1,
        "cancelled": 0,
        "skipped": 0,
    }


def test_an_action_is_previewed_approved_and_notified_with_each_members_own_figures(house, signed_in):
    sessions = {party: signed_in(party) for party in ("N", "H", "operations", "risk")}
    fields = {"id": "BONUS-1", "underlying": "ABC", "kind": "bonus", "day": WED, "before": 4, "after": 5}
    assert "PUT strike 20 → 16; size 100 → 125" in send(sessions["operations"], "/actions/new/", **fields)
    assert "None." in words(sessions["N"].get("/actions/"))
    assert "Approved, and done" in approve_latest(sessions["risk"])
    for close in (False, True):
        if close:
            house.day(TUE, FABC=25)
        send_action_notices()
        send_action_notices()
        page = words(sessions["N"].get(f"/actions/{Action.objects.get().number}/"))
        assert f"N-OWN FABC 3 0 100 → 125 – {'25 → 20' if close else '20 → 16'}" in page
        assert "G-OSA" not in page
    mails = Outgoing.objects.filter(channel="mail").order_by("pk")
    assert [(mail.recipient, mail.subject[-10:]) for mail in mails] == [
        ("n@example.com", "announced)"),
        ("n@example.com", " (applied)"),
    ]
    assert "N-OWN FABC: long 3, short 0, size 100 → 125, price 25 → 20" in mails[1].body


def test_the_house_lists_suspends_and_overrides_and_members_read_the_working(house, signed_in):
    maker, checker = signed_in("operations"), signed_in("administrator")
    listing = {"underlying": "ABC", "family": "stock_future", "cycle": "weekly", "settlement": "cash", "strikes": 5}
    assert "Listed: F-ABC-260626" in send(maker, "/expiries/list/", **listing, within="2026-06-22")
    send(maker, "/suspensions/new/", underlying="ABC", day=WED)
    approve_latest(checker)
    assert "ABC is suspended from 17 Jun 2026" in words(signed_in("client").get("/expiries/"))
    for day in (TUE, WED, THU):
        house.day(day)
    assert "IDX has no price, and contracts settle on it today" in words(maker.get("/contracts/JUN/"))
    send(maker, "/contracts/JUN/final-price/", price=19010, reason="A share was in auction")
    approve_latest(checker)
    assert "19,010" not in words(signed_in("G").get("/contracts/JUN/"))
    house.day(FRI)
    assert "19,010.00 Reason A share was in auction" in words(signed_in("G").get("/contracts/JUN/"))
    assert "Expired 1" in words(signed_in("G").get(f"/accounts/G-OWN/JUN/?date={FRI}"))


def test_the_public_page_has_prices_volume_and_open_interest_of_closed_days_only(house, client):
    page = client.get("/market/?q=put")
    assert "PUT Stock option 18 Dec 2026 1.60 EUR 7 5" in words(page)
    assert not any(url.startswith(("/contracts", "/accounts")) for url in links(page))
    assert "is not a closed day" in words(client.get(f"/market/?date={TUE}"))
    assert client.get("/market/?format=csv").text.startswith(
        "date,contract,family,expiry,price,currency,volume,open_interest"
    )
