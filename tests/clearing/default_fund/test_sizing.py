from datetime import date

import pytest

from clearing.default_fund.models import Sizing
from clearing.default_fund.queries import publish_by
from clearing.default_fund.sizing import publish_sizing, size_when_due
from clearing.members.scope import HOUSE
from clearing.reports.definition import Question
from clearing.reports.period import period_statement
from tests.books import DONE, FRI, LEI, MON, NOW, THU, TUE, WED, firm, fund, refused
from tests.defaults import pay_all
from tests.funds import BOOK, SCENARIOS, calls, publish, size


@pytest.fixture
def house(sound_house):
    sound_house.load(scenarios=SCENARIOS)
    return sound_house


def contributions(house, day, member=None):
    return house.figures("default-fund", day, "member", "contribution", member)


def test_members_see_a_sizing_only_once_it_is_published_and_only_their_own(house):
    house.day(MON, *BOOK)
    sizing = size(MON)
    # 31.9m less 2.5m of minimums, shared 29 : 4 : 6.
    assert (sizing.size, contributions(house, MON)) == (31_900_000, {"G": 22_900_000, "H": 4_050_000, "I": 5_050_000})
    assert (publish_by(sizing), contributions(house, MON, "H")) == (date.fromisoformat(WED), {})
    publish_sizing(sizing=sizing, **DONE)
    assert contributions(house, MON, "H") == {"H": 4_050_000}
    assert "not_a_draft" in refused(publish_sizing, sizing=sizing, **DONE)


def test_a_group_defaults_together(house):
    house.load(members=f"code,name,lei,equity,group\nH,Sample,{LEI},90000000,X\nI,Sample,{LEI},9000000,X")
    house.load(scenarios="scenario,underlying,price_move,vol_move\nUP,IDX,20,0")
    house.day(MON, "SEP,N-OWN,I-OWN,600,19000", "SEP,N-OWN,H-OWN,400,19000", "SEP,N-OWN,G-ISA,100,19000")
    assert house.figures("cover", MON, "segment scenario parties", "cover")["derivatives DOWN G"] == 31_900_000
    house.load(scenarios="scenario,underlying,price_move,vol_move\nDOWN,IDX,-10,0")
    house.day(TUE)
    assert [house.report("cover", TUE)[0][name] for name in ("parties", "cover")] == ["Group X and G", "31900000.00"]


def test_exposure_is_the_mean_of_five_worst_days_within_three_months(house):
    for day in (MON, TUE, WED, THU, FRI, "2026-06-22"):
        house.day(day, "SEP,H-OWN,I-OWN,100,19000")

    def exposure(day):
        return size(day).contributions.get(member__code="H").exposure / 2_900_000

    assert [exposure(day) for day in (TUE, "2026-06-22", "2026-09-18", "2026-09-19", "2026-09-22")] == [
        1.5,
        4,
        5.5,
        6,
        0,
    ]
    assert "not_a_draft" in refused(publish_sizing, sizing=size("2026-06-23"), **DONE)
    publish("2026-06-22")


def test_the_difference_is_in_the_next_payment_and_counts_once_that_is_paid(house):
    house.load(collateral=fund("H", "default_fund", 5_000_000))
    house.day(MON, *BOOK)
    assert calls(house, MON) == {}
    pay_all(house)
    publish(MON)
    house.day(TUE)
    assert calls(house, TUE) == {"G contribution": -22_900_000, "H surplus": 950_000, "I contribution": -5_050_000}
    payment = house.payment(TUE, "G")
    assert (payment.amount, payment.due_at.date()) == (-22_900_000, date.fromisoformat(WED))
    assert house.figures("statements", TUE, "date", "default_fund", "I")[TUE] == -5_050_000
    statement = period_statement(Question(HOUSE, date.fromisoformat(TUE), NOW), firm("I"), date.fromisoformat(TUE))
    assert statement.notes[-1].startswith("The days also hold −5,050,000.00 EUR for the default fund")
    assert "shortfall" in refused(house.move, "withdraw", "H default_fund derivatives", 1)
    house.day(WED)
    assert calls(house, WED) == {}
    pay_all(house)
    assert house.figures("balances", THU, "book member", "balance")["default_fund G"] == 22_900_000
    house.confirm(payment, reversal=True)
    assert "default_fund G" not in house.figures("balances", THU, "book member", "balance")


def test_a_surplus_stays_while_its_member_owes_a_payment(house):
    house.load(collateral=fund("H", "default_fund", 5_000_000))
    house.day(MON, *BOOK)
    publish(MON)
    house.day(TUE)
    assert "H surplus" not in calls(house, TUE)


def test_the_schedule_sizes_at_each_months_end_and_when_risk_outgrows_the_fund(house):
    def due():
        before = Sizing.objects.count()
        for _ in range(2):
            size_when_due(actor="schedule")
        return [(s.segment_id, s.occasion) for s in Sizing.objects.order_by("pk")[before:]]

    house.day("2026-06-29", *BOOK, JUN=None)
    assert due() == []
    house.day("2026-06-30")
    assert due() == [("derivatives", "monthly"), ("digital_assets", "monthly"), ("equity", "monthly")]
    publish("2026-06-30")
    house.day("2026-07-01", "SEP,G-OWN,I-OWN,100,19000")
    assert due() == []
    house.day("2026-07-02", "SEP,G-OWN,I-OWN,1,19000")
    assert due() == [("derivatives", "outgrown")]
