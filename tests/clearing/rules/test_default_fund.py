from datetime import date
from decimal import Decimal

import pytest

from clearing.rules.calendar import add_months
from clearing.rules.default_fund import allocate, fund_size, two_largest

M = Decimal(1_000_000)
SETTINGS = {"fund_factor": Decimal(110), "fund_floor": 25 * M}


def additions(size, exposures, minimums):
    shares = allocate(
        Decimal(size),
        dict(enumerate(map(Decimal, exposures))),
        dict(enumerate(map(Decimal, minimums))),
        Decimal(50_000),
    )
    return [share.additional for share in shares.values()]


def test_the_worked_example():
    up, down = (20 * M, M, 9 * M, -2 * M), (2 * M, 15 * M, 0 * M, M * 3 / 10)
    size = fund_size(max(sum(two_largest(zip("ABCD", risks, strict=True)).values()) for risks in (up, down)), SETTINGS)
    minimums = (M, M, M / 2, M / 2)
    contributions = [a + m for a, m in zip(additions(size, map(max, up, down), minimums), minimums, strict=True)]
    assert (size, contributions) == (31_900_000, [14_150_000, 10_900_000, 6_450_000, 500_000])


def test_a_group_is_one_member_and_no_gain_lowers_it():
    assert two_largest([("G", 5 * M), ("G", 4 * M), ("G", -9 * M), ("A", 8 * M), ("B", 7 * M)]) == {
        "G": 9 * M,
        "A": 8 * M,
    }
    assert fund_size(17 * M, SETTINGS) == 25 * M


@pytest.mark.parametrize(
    ("size", "exposures", "minimums", "expected"),
    [
        (2_100_000, (1, 1), (M, M), [0, 0]),
        ("2100000.02", (1, 1), (M, M), [100_000, 100_000]),
        (2_200_000, (1, 1), (M, M), [100_000, 100_000]),
        (25 * M, (0, 0, 0), (M, M, M / 2), [9 * M, 9 * M, 4_500_000]),
        (25 * M, (24, 1), (M, M), [22_100_000, 950_000]),
        (25 * M, (25, 1), (M, M), [23 * M, 0]),
        (M, (1, 1), (M, M), [0, 0]),
    ],
    ids=["waived", "just over", "a multiple", "no exposure", "at its minimum", "under it", "the minimums suffice"],
)
def test_additional_contributions(size, exposures, minimums, expected):
    assert additions(size, exposures, minimums) == expected


def test_months_end_where_the_calendar_does():
    assert [add_months(date(2027, 5, 31), -3), add_months(date(2027, 11, 30), 3)] == [
        date(2027, 2, 28),
        date(2028, 2, 29),
    ]
