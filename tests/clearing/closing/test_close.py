from dataclasses import replace
from datetime import date, datetime

import pytest

from clearing.checks.queries import verify
from clearing.closing import stages
from clearing.closing.models import Run, Stage, Step
from clearing.closing.operations import abandon_close, perform_step, start_close, start_scheduled_close
from clearing.closing.queries import ready_steps
from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.ledger.models import Entry
from clearing.refusals import Refusal
from clearing.trades.models import Position
from tests.books import MON, THU, TUE, WED, prices, trades

DEALS = ("SEP,G-OWN,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010")
PAYMENTS = {"G": 100 - 200 - 27000, "H": 200 - 18000, "I": -100 - 9000}
MONDAY = date(2026, 6, 15)


def payments(house):
    return house.figures("payments", MON, "member", "amount")


def advance_to(run, stage):
    while (step := ready_steps(run.pk).first()).stage != stage:
        perform_step(step.pk)


def test_missing_prices_stop_the_close_before_anything_is_posted_and_are_all_listed(house):
    house.open_day(MON, *DEALS, "PUT,G-OWN,I-OWN,1,1", "FABC,G-OWN,I-OWN,1,20", SEP=None, FABC=None, ABC=None, MAR=None)
    with pytest.raises(Refusal) as refused:
        house.close(MON)
    assert [problem.reason.split(",")[0] for problem in refused.value.problems] == [
        "ABC has no price",
        "FABC has no price",
        "SEP has no price",
    ]
    assert not any(model.objects.exists() for model in (Entry, Position, Run, ClearingDay))
    assert house.day(MON).status == "closed"


def test_yesterdays_price_never_stands_in_for_todays(house):
    house.day(MON, *DEALS)
    with pytest.raises(Refusal, match="SEP has no price"):
        house.day(TUE, SEP=None)


def test_options_need_a_rate(house):
    with pytest.raises(Refusal, match="EUR has no interest rate"):
        house.day("2025-12-30", "CALL,G-OWN,I-OWN,1,700")


@pytest.mark.parametrize(
    ("day", "reason"),
    [(THU, f"that is {WED}"), (MON, f"that is {WED}"), ("2026-06-20", r"not a business day \(Saturday\)")],
)
def test_after_the_first_close_days_go_in_order(house, day, reason):
    house.day(TUE)
    with pytest.raises(Refusal, match=reason):
        house.close(day)


def test_the_first_close_cannot_leave_earlier_trades_behind(house):
    house.open_day(MON, *DEALS)
    with pytest.raises(Refusal, match=f"{MON} has trades that are not cleared"):
        house.day(TUE)


def test_closing_a_closed_day_does_nothing(house):
    first, entries = house.day(MON, *DEALS), Entry.objects.count()
    assert (house.close(MON), Entry.objects.count(), payments(house)) == (first, entries, PAYMENTS)


def test_shards_of_any_size_give_the_same_figures(house, settings):
    """With one account each, a daily account and the one that it sweeps to are in different shards."""
    settings.SHARD_ACCOUNTS = 1
    run = house.day(MON, *DEALS, "SEP,G-DAY,G-OWN,5,19000")
    assert (run.steps.filter(stage=Stage.MARGIN).count(), payments(house), house.faults()) == (10, PAYMENTS, [])


def test_messages_that_come_early_late_or_twice_change_nothing(house):
    house.open_day(MON, *DEALS)
    ids = list(start_close(day=MONDAY, actor="test").steps.order_by("-pk").values_list("pk", flat=True))
    taken = sum(perform_step(step_id) for _ in Stage for step_id in ids * 2)
    assert (taken, payments(house)) == (len(ids), PAYMENTS)


@pytest.mark.parametrize("stage", list(Stage))
def test_a_step_that_fails_leaves_nothing_behind_and_the_close_resumes(house, monkeypatch, stage):
    plan = stages.PLANS[stage]

    def fail_at_the_end(day, member):
        plan.work(day, member)
        raise OSError("disk full")

    house.open_day(MON, *DEALS)
    with monkeypatch.context() as patched:
        patched.setitem(stages.PLANS, stage, replace(plan, work=fail_at_the_end))
        with pytest.raises(Refusal, match="OSError: disk full"):
            house.close(MON)
    assert payments(house) == {}
    with pytest.raises(Refusal, match="not a closed day"):
        house.report("margin", MON)

    house.close(MON)
    assert payments(house) == PAYMENTS
    assert [finding for finding in verify() if finding.faults] == []


def test_a_day_takes_no_more_trades_once_its_close_has_started(house):
    house.open_day(MON, *DEALS)
    start_close(day=MONDAY, actor="test")
    assert "is a closed day" in house.refusal(trades=trades(MON, DEALS[0]))
    assert house.load(trades=trades(TUE, DEALS[0]))["trades"].added == 1
    with pytest.raises(Refusal, match=f"The close of {MON} has not finished"):
        house.close(TUE)


def test_a_close_that_would_leave_the_house_with_a_position_stops_unposted(house):
    house.open_day(MON, *DEALS)
    advance_to(start_close(day=MONDAY, actor="test"), Stage.BALANCE)
    sql.execute("DELETE FROM trades_position WHERE long = 2")
    with pytest.raises(Refusal, match="SEP is 1 long and 3 short"):
        house.close(MON)
    assert not Entry.objects.exists()
    house.close(MON)
    assert payments(house) == PAYMENTS


def test_a_close_can_be_abandoned_until_it_posts(house):
    house.open_day(MON, *DEALS, SEP=1)
    run = start_close(day=MONDAY, actor="test")
    advance_to(run, Stage.PAYMENTS)
    house.load(accounts="code,member,segment,type,registration\nLATE,H,derivatives,osa,net")
    abandon_close(run=run, actor="test")
    assert not any(perform_step(step.pk) for step in Step.objects.all())
    assert f"LATE exists only from {TUE}" in house.refusal(trades=trades(MON, "SEP,LATE,LATE,1,19000"))

    house.load(prices=prices(MON))
    run = start_close(day=MONDAY, actor="test")
    advance_to(run, Stage.STATEMENTS)
    with pytest.raises(Refusal, match="must finish"):
        abandon_close(run=run, actor="test")
    house.close(MON)
    assert payments(house) == PAYMENTS


def schedule(instant):
    return start_scheduled_close(now=datetime.fromisoformat(instant))


def test_the_schedule_starts_todays_close_once_from_nine_in_the_evening_in_madrid(house):
    house.open_day(MON, *DEALS)
    assert schedule(f"{MON}T19:30Z") is None  # A house's first close is a person's decision.
    house.close(MON)
    house.open_day(TUE)
    assert schedule(f"{TUE}T18:59Z") is None
    assert schedule(f"{WED}T19:00Z") is None
    assert str(schedule(f"{TUE}T19:00Z").date) == TUE
    assert schedule(f"{TUE}T19:01Z") is None


def test_the_schedule_records_why_it_could_not_close_and_leaves_the_day_to_a_person(house):
    house.day(MON, *DEALS)
    schedule(f"{TUE}T19:00Z")
    house.load(prices=prices(TUE))
    assert schedule(f"{TUE}T19:05Z") is None
    run = Run.objects.get(date=TUE)
    assert (run.status, run.problems) == ("stopped", ["SEP has no price"])
    assert house.close(TUE).status == "closed"
