from datetime import datetime

import pytest

from clearing.core.queries import business_date, closed_days
from clearing.corporate_actions.models import Action
from clearing.members.models import Application
from clearing.members.scope import HOUSE
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.families import DERIVATIVES
from clearing.sample.house import build_sample_house
from clearing.settlement.queries import overdue_payments
from clearing.treasury.capital import capital
from clearing.treasury.matching import waiting_entries
from tests.books import NOW, House, contract


def test_the_sample_house_is_sound_and_is_built_once(db):
    for month, day in ((3, 29), (4, 20)):  # The first is Easter Monday.
        build_sample_house(now=datetime(2027, month, day, tzinfo=MADRID), days=3)
    assert [str(day.date) for day in closed_days().order_by("date")] == ["2027-03-23", "2027-03-24", "2027-03-25"]
    assert House().faults() == []


def test_it_shows_an_applicant_a_member_short_of_capital_and_an_overdue_payment(db):
    now = datetime(2027, 3, 25, 7, tzinfo=MADRID)
    build_sample_house(now=now, days=4)
    assert Application.objects.get().status == "open"
    short = {(row.member.code, row.status) for row in capital(business_date(now)) if not row.sufficient}
    assert short == {("S05", "guarantee_due")}
    assert (overdue_payments(HOUSE, now=now).count(), waiting_entries().count()) == (1, 1)


def test_it_holds_every_family_and_has_seen_an_expiry_and_a_corporate_action(db):
    build_sample_house(now=datetime(2027, 3, 25, 7, tzinfo=MADRID), days=12)
    house, last = House(), str(closed_days().latest("date").date)
    assert {contract(row["contract"]).family for row in house.report("positions", last)} >= set(DERIVATIVES)
    assert house.deliveries(last)
    assert "shares" in {row["cause"] for row in house.report("fails", last)}
    assert Action.objects.get(pk="SAMPLE-1").status == "applied"
    assert house.faults() == []


def test_samples_never_go_into_a_real_house(house):
    with pytest.raises(Refusal, match="holds data of its own"):
        build_sample_house(now=NOW)
