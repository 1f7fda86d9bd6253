from datetime import date

import pytest

from clearing.checks.queries import verify
from clearing.core.queries import closed_days
from clearing.refusals import Refusal
from clearing.sample.house import build_sample_house


def test_the_sample_house_is_sound_and_is_built_once(db):
    for today in (date(2027, 3, 29), date(2027, 4, 20)):  # The first is Easter Monday.
        build_sample_house(today=today, days=3)
    assert [str(day.date) for day in closed_days().order_by("date")] == ["2027-03-23", "2027-03-24", "2027-03-25"]
    assert [finding for finding in verify() if finding.faults] == []


def test_samples_never_go_into_a_real_house(house):
    with pytest.raises(Refusal, match="holds data of its own"):
        build_sample_house(today=date(2026, 6, 15))
