"""The default fund and the risk pages."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from clearing.core.models import Outgoing
from clearing.default_fund.models import Sizing
from clearing.default_fund.uses import Claim
from portal.notices.sending import send_notices
from portal.tasks import watch_risk
from tests.books import MON, TUE, WED, firm, fund
from tests.defaults import pay_all
from tests.funds import BOOK, SCENARIOS, closes, publish
from tests.pages import approve_latest, links, send, words
from tests.snapshots import built_once


@pytest.fixture
@built_once
def house(sound_house):
    sound_house.load(scenarios=SCENARIOS, collateral=fund("H", "default_fund", 1_000_000))
    sound_house.day(MON, *BOOK)
    return sound_house


def test_a_member_reads_every_step_of_its_contribution_and_nothing_of_another(house, signed_in):
    risk, member = signed_in("risk"), signed_in("H")
    assert "G 29,000,000.00 23,720,512.82 1,000,000.00 21,900,000.00 22,900,000.00" in send(
        risk, "/house/fund/size/", segment="derivatives", day=MON
    )
    assert "Required 1,000,000.00" in words(member.get("/firms/H/default-fund/"))
    send(risk, f"/house/fund/{Sizing.objects.get().pk}/")
    approve_latest(signed_in("administrator"))
    house.day(TUE)
    page = words(member.get("/firms/H/default-fund/"))
    for step in (
        "Required 4,050,000.00 Posted 1,000,000.00 Due 3,050,000.00 In your daily payment",
        "Your risk on 15 Jun 2026, in UP 4,000,000.00",
        "Your 10.25641% of that 3,015,384.62 Rounded up to a multiple of 50,000 3,050,000.00",
        "In all 16,200,000.00",
    ):
        assert step in page
    assert not any(secret in page for secret in ("29,000,000", "22,900,000", "6,000,000", "DOWN", "Sample General"))
    assert "Default fund 0.00 −3,050,000.00" in words(member.get("/member/"))


def test_the_house_is_warned_when_risk_outgrows_the_fund(house, signed_in):
    risk, _ = signed_in("risk"), signed_in("H")
    publish(MON)
    house.day(TUE, "SEP,G-OWN,H-OWN,200,19000")
    for _ in range(2):
        watch_risk()
    send_notices()
    assert sorted(
        Outgoing.objects.filter(channel="mail", subject__icontains="fund").values_list("recipient", "subject")
    ) == [
        ("h@example.com", "Your default fund contribution, derivatives"),
        ("risk@example.com", "Default fund, derivatives: risk has outgrown the fund"),
    ]
    assert "34,800,000.00 EUR, have outgrown the default fund of 31,900,000.00" in words(risk.get("/house/"))
    assert "a sizing of 38,280,000.00 is to be published by Thursday 18 June" in words(risk.get("/house/fund/"))
    stress = risk.get("/house/risk/")
    assert "G 34,800,000.00 −33,600,000.00" in words(stress)
    assert "G IDX 10,800,000.00 EUR 50%" in words(stress)
    assert "DOWN 0.26 IDX −5.2%" in words(risk.get(next(url for url in links(stress) if "reverse" in url)))


def test_a_member_whose_contribution_was_used_gives_notice_with_four_eyes(house, signed_in):
    pay_all(house)
    Claim("derivatives", firm("I"), date.fromisoformat(TUE), date.fromisoformat(TUE)).use(
        {firm("H"): Decimal(600_000)}, {}
    )
    send(signed_in("H"), "/firms/H/default-fund/notice/", segment="derivatives")
    approve_latest(signed_in("risk"))
    house.day(TUE)
    page = words(signed_in("H").get("/firms/H/default-fund/"))
    assert ("You need not put back 600,000.00" in page, "worst stress scenario" in page) == (True, True)
    assert "after a use of the fund 4,000,000.00" in words(signed_in("H").get("/accounts/H-OWN/"))


def test_history_proposes_an_interval_and_scenarios_that_two_people_adopt(house, signed_in):
    risk, checker = signed_in("risk"), signed_in("administrator")
    history = SimpleUploadedFile("idx.csv", closes(*[19000, 19000, 19380, 19380] * 100).encode())
    preview = send(risk, "/house/history/", underlying="IDX", file=history, preview="on")
    assert "400 closes, from 19,000 on 11 May 2025 to 19,380 on 14 Jun 2026. Nothing was stored" in preview
    assert "Too little history" in words(risk.get("/house/calibration/IDX/"))
    history.seek(0)
    assert "rounded up 2.50%, or 475 points" in send(risk, "/house/history/", underlying="IDX", file=history)
    adopt = next(url for url in links(risk.get("/house/calibration/IDX/")) if "margin-classes" in url)
    assert 'value="475.00"' in risk.get(adopt).text
    send(risk, "/house/risk/derive/", vol_move=20, day=TUE)
    approve_latest(checker)
    send(risk, "/house/risk/scenario/", scenario="MINE", underlying="IDX", price_move=-7, vol_move=0, day=TUE)
    approve_latest(checker)
    moves = house.figures("scenarios", WED, "scenario", "price_move")
    assert (moves["UP-2D"], moves["MINE"]) == (2, -7)


def test_a_member_sees_only_its_own_intraday_risk(house, signed_in):
    house.load(ticks=f"date,underlying,time,value\n{TUE},IDX,11:00,19900")
    assert "Accounts that had changed: 3" in send(signed_in("risk"), "/intraday/")
    page = words(signed_in("I").get("/intraday/"))
    assert ("I 5,400,000.00 450,000.00" in page, "100% of its interval" in page, "H-OWN" in page) == (True, True, False)
