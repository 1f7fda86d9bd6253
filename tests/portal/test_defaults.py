"""The pages of porting and default: what each party can do there, and what it cannot see."""

import pytest
from django.utils import timezone

from clearing.core.models import Outgoing
from clearing.defaults.models import Auction, Case
from clearing.porting.models import Backup, Port
from portal.defaults.steps import STEPS
from portal.notices.sending import send_notices
from tests.books import MON, THU, TUE, WED, deposit
from tests.defaults import at, borne, declare, fall, furnish
from tests.pages import approve_latest, links, send, words
from tests.snapshots import built_once


@pytest.fixture
@built_once
def fallen(sound_house):
    """G owes 55m on its own account. Its client has lost 550,000 of 600,000."""
    furnish(sound_house).load(collateral=deposit(MON, "G", "G-ISA", 600_000))
    return fall(sound_house, 13_500, "SEP,G-ISA,J-OWN,10,19000", "SEP,N-OWN,J-OWN,1,19000")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    def set_to(day, time="09:30"):
        monkeypatch.setattr(timezone, "now", lambda: at(day, time)["now"])

    set_to(WED)
    return set_to


def test_only_the_receiver_and_the_house_see_what_a_port_would_do(fallen, signed_in):
    sessions = {party: signed_in(party) for party in ("client", "G", "H", "I", "operations")}
    assert "It waits for Sample Other General" in send(sessions["client"], "/porting/accounts/G-ISA/", receiver="H H")
    url = f"/porting/{Port.objects.get().pk}/"
    assert sessions.pop("I").get(url).status_code == 404
    pages = {party: words(session.get(url)) for party, session in sessions.items()}
    assert [party for party, page in pages.items() if "What it would do" in page] == ["H", "operations"]
    assert "EUR 90,000.00 600,000.00 0.00 −550,000.00" in pages["H"]
    assert "waits for Sample Other General" in send(sessions["G"], f"{url}accept/")

    send(sessions["H"], f"{url}accept/")
    assert "Moved" in send(sessions["operations"], f"{url}approve/")
    assert "with another member or clearer" in words(sessions["G"].get(f"/accounts/G-ISA/?date={TUE}"))
    assert "No figures for this day" in words(sessions["H"].get(f"/accounts/G-ISA/?date={TUE}"))

    send_notices()
    send_notices()
    mailed = Outgoing.objects.filter(subject="Porting G-ISA: moved").values_list("recipient", flat=True)
    assert sorted(mailed) == [f"{name}@example.com" for name in ("client", "g", "h", "operations")]
    assert url in links(sessions["client"].get("/notices/"))


def test_a_second_tier_client_has_a_say_and_sees_no_figures(fallen, signed_in):
    send(signed_in("G"), "/porting/accounts/G-OSA/clients/", client="FUND")
    client = signed_in("client")
    assert "your member tells you your own" in words(client.get("/client/"))
    assert (client.get("/accounts/G-OSA/").status_code, client.get("/porting/accounts/G-OSA/").status_code) == (
        404,
        200,
    )
    send(signed_in("G"), "/porting/accounts/G-OSA/clients/FUND/")
    assert client.get("/porting/accounts/G-OSA/").status_code == 404


def test_a_backup_is_named_unknown_to_the_member_and_used_from_the_case(fallen, signed_in):
    send(signed_in("client"), "/porting/accounts/G-ISA/backup/", member="H")
    assert "G-ISA" not in words(signed_in("G").get("/porting/"))
    send(signed_in("H"), f"/porting/backups/{Backup.objects.get().pk}/consent/")
    url, risk = f"/defaults/{declare().pk}/", signed_in("risk")
    assert "Sample General is in default" in words(signed_in("client").get("/client/"))
    assert "91.6% The porting window runs until 18 Jun 2026, 09:00" in words(risk.get(url))
    send(risk, f"{url}backup/", account="G-ISA")
    assert Port.objects.get().status == "done"


def test_bids_are_sealed_from_the_house_and_from_each_other(fallen, signed_in, clock):
    url, risk, checker = f"/defaults/{declare().pk}/", signed_in("risk"), signed_in("administrator")
    send(risk, f"{url}auction/", accounts=["G-OWN"], minutes=30)
    approve_latest(checker)
    url = f"/auctions/{Auction.objects.get().pk}/"
    assert "777,777.00" in send(signed_in("H"), f"{url}1/", amount=777_777, account="H-OWN")
    for session, page in ((risk, url), (signed_in("I"), url), (risk, "/reports/audit/")):
        assert "777" not in words(session.get(page))
    assert "G-OWN" not in words(signed_in("I").get(url))
    assert signed_in("G").get(url).status_code == 404

    clock(WED, "10:01")
    assert "100% to H for 777,777.00 EUR" in send(risk, f"{url}award/")
    approve_latest(checker)
    assert "777" not in words(signed_in("I").get(url))


def test_a_survivor_sees_what_was_used_and_offers_more(fallen, signed_in, clock):
    url = f"/defaults/{declare().pk}/"

    def step(name, **fields):
        send(signed_in("risk"), f"{url}{name}/", **fields)
        assert "Approved, and done" in approve_latest(signed_in("administrator"))

    step("tear-up", account="G-OWN")
    fallen.day(WED, SEP=13_500)
    clock(THU)
    risk, checker = signed_in("risk"), signed_in("administrator")
    step("allocate")
    step("appeal", segment="derivatives")
    page, appeal = words(signed_in("I").get("/defaults/")), Case.objects.get().appeals.get()
    assert "Used or called 12,000,000.00 Recovered 0.00 Called and not yet paid 9,000,000.00" in page
    assert "Sample General" not in page  # The declaration is not yet public.

    send(signed_in("I"), f"/defaults/appeals/{appeal.pk}/", amount=4_000_000)
    approve_latest(checker)
    step("offers", appeal=appeal.pk, accepted=[appeal.offers.get().pk])
    assert borne(layer="voluntary") == {"voluntary I": 3_500_000}
    assert "Voluntary contributions 3,500,000.00 The loss 55,000,000.00" in words(risk.get(url))
    assert "Sample General" not in words(risk.get("/market/defaults/"))
    step("publish")
    assert "Sample General" in words(risk.get("/market/defaults/"))


def test_every_step_has_a_form_that_takes_an_empty_answer_without_error(fallen, signed_in):
    url, risk = f"/defaults/{declare().pk}/", signed_in("risk")
    for name, step in STEPS.items():
        assert step.title in words(risk.get(f"{url}{name}/"))
        assert risk.post(f"{url}{name}/").status_code in (200, 302)


def test_a_clearer_manages_its_members_case_and_sees_nothing_of_the_houses_side(fallen, signed_in):
    clearer = signed_in("G")
    assert "Select a valid choice" in send(clearer, "/defaults/new/", member="I", cause="payment", detail="x")
    send(clearer, "/defaults/new/", member="N", cause="payment", detail="Unpaid.", may_cure="on")
    assert "Put this right by Thursday 18 June 2026 at 09:30" in words(signed_in("N").get("/member/"))
    url = f"/defaults/{Case.objects.get().pk}/"
    send(clearer, f"{url}declare/", cause="payment", urgent="It has said that it cannot pay.")
    approve_latest(signed_in("administrator"))
    assert "N-OWN" in (page := words(clearer.get(url)))
    assert "The protocol" not in page
    assert {clearer.get(url + rest).status_code for rest in ("?format=pdf", "allocate/", "note/")} == {404}


def test_the_drill_page_draws_the_waterfall(fallen, signed_in):
    asked = f"/house/drill/?member=G&segment=derivatives&day={MON}"
    assert "Give a loss, or choose a scenario" in words(signed_in("auditor").get(asked))
    page = words(signed_in("auditor").get(f"{asked}&loss=24500000"))
    assert "Assessments 20,000,000.00 3,000,000.00" in page
    assert "H · Sample Other General 6,000,000.00 1,800,000.00 – 7,800,000.00" in page


def test_a_case_says_what_the_member_owes_and_not_that_its_reader_pays(fallen, signed_in):
    admin = signed_in("administrator")
    send(admin, "/defaults/new/", member="G", cause="payment", detail="Unpaid.")
    page = words(admin.get(f"/defaults/{Case.objects.get().pk}/"))
    assert ("It owes 55," in page, "You pay" in page) == (True, False)
