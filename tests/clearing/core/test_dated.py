from datetime import date

import pytest

from clearing.core.queries import parameters
from tests.books import MON, TUE, WED


def test_a_parameter_holds_from_its_date_and_a_segments_own_comes_first(house):
    house.load(
        parameters=f"""segment,name,value,date
            ,house_first,100,{MON}
            equity,house_first,7,{TUE}
            ,house_first,200,{WED}"""
    )
    days = [date(2026, 6, day) for day in (14, 15, 16, 17)]
    assert [parameters(day, "derivatives")["house_first"] for day in days] == [0, 100, 100, 200]
    assert [parameters(day, "equity")["house_first"] for day in days] == [0, 100, 7, 7]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (",tree_step,50", "tree_step is not one of"),
        (",tree_steps,1", "must be from 2 to 2,000"),
        (",payment_hour,9.5", "must be a whole number"),
        ("equity,tree_steps,60", "holds for the whole house"),
    ],
)
def test_a_parameter_that_makes_no_sense_is_refused(house, row, reason):
    assert reason in house.refusal(parameters=f"segment,name,value,date\n{row},{MON}")


def test_a_dated_change_cannot_reach_into_a_closed_day(house):
    house.day(MON)
    assert f"{MON} is a closed day" in house.refusal(rates=f"date,currency,rate\n{MON},EUR,3")
    assert house.load(rates="date,currency,rate\n2026-01-01,EUR,2.35")["rates"].skipped == 1


def test_a_return_to_the_old_value_is_kept_when_the_change_is_in_the_same_file(house):
    house.load(rates=f"date,currency,rate\n{WED},EUR,2.35\n{TUE},EUR,3")
    rates = [house.report("rates", day)[0]["rate"] for day in (MON, TUE, WED)]
    assert rates == ["2.35", "3", "2.35"]


def test_two_values_for_one_date_are_refused(house):
    assert "row 3: row 2 gives other values" in house.refusal(rates=f"date,currency,rate\n{MON},EUR,1\n{MON},EUR,2")


def test_a_new_holiday_moves_the_payment_and_the_next_close(house):
    house.load(holidays=f"date,name\n{TUE},Local feast")
    house.day(MON, "SEP,G-OWN,I-OWN,1,19000")
    assert house.report("payments", MON)[0]["due_at"] == f"{WED}T09:00:00+02:00"
    assert house.day(WED).status == "closed"


def test_a_day_with_trades_cannot_become_a_holiday(house):
    house.open_day(MON, "SEP,G-OWN,I-OWN,1,19000")
    assert "already has trades" in house.refusal(holidays=f"date,name\n{MON},Local feast")


def test_the_audit_trail_shows_that_a_file_of_intervals_changed_only_the_interval(house):
    house.load(underlyings="code,currency,interval,interval_type\nIDX,EUR,950,points")
    change = next(row for row in house.report("audit", "2199-01-01") if row["action"] == "set margin parameters")
    assert (change["actor"], change["subject"], change["detail"]) == ("test", "IDX", "interval 900 → 950")
