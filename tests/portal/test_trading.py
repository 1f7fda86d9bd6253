"""Trade management, expiries and corporate actions, through the pages."""

import pytest

from clearing.core.models import Outgoing
from clearing.corporate_actions.models import Action
from clearing.trades.models import Trade
from portal.notices.sending import send_notices
from portal.notices.watching import watch_actions
from tests.books import FRI, MON, THU, TUE, WED
from tests.pages import approve_latest, links, send, words


@pytest.fixture
def house(house):
    """T is Tuesday's trade, in G's daily account."""
    house.day(MON, "PUT,G-OSA,I-OWN,5,1.5", "PUT,I-OWN,G-OSA,2,1.5", "FABC,N-OWN,I-OWN,3,20", "JUN,G-OWN,I-OWN,1,19000")
    house.load(trades=f"id,date,contract,buyer,seller,quantity,price\nT,{TUE},SEP,G-DAY,I-OWN,10,18990")
    yield house
    assert house.faults() == []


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


def test_an_action_is_previewed_approved_and_notified_with_each_members_own_figures(house, signed_in):
    sessions = {party: signed_in(party) for party in ("N", "H", "operations", "risk")}
    fields = {"id": "BONUS-1", "underlying": "ABC", "kind": "bonus", "day": WED, "before": 4, "after": 5}
    assert "PUT strike 20 → 16; size 100 → 125" in send(sessions["operations"], "/actions/new/", **fields)
    assert "None." in words(sessions["N"].get("/actions/"))
    assert "Approved, and done" in approve_latest(sessions["risk"])
    for close in (False, True):
        if close:
            house.day(TUE, FABC=25)
        watch_actions()
        watch_actions()
        send_notices()
        page = words(sessions["N"].get(f"/actions/{Action.objects.get().number}/"))
        assert f"N-OWN FABC 3 0 100 → 125 – {'25 → 20' if close else '20 → 16'}" in page
        assert "G-OSA" not in page
    mails = Outgoing.objects.filter(channel="mail", subject__contains="ABC").order_by("pk")
    assert [(mail.recipient, mail.subject[-10:]) for mail in mails] == [
        ("n@example.com", "announced)"),
        ("n@example.com", " (applied)"),
    ]
    assert "N-OWN FABC: long 3, short 0, size 100 → 125, strike or price 25 → 20" in mails[1].body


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
