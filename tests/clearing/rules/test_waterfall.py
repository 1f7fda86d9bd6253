from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearing.rules.calendar import Calendar
from clearing.rules.porting import may_receive, next_day_deadline, porting_deadline
from clearing.rules.waterfall import Layer, Source, allocate, tear_up_shares

CENTS = st.integers(0, 10**11).map(lambda cents: Decimal(cents).scaleb(-2))
SOURCES = st.lists(
    st.tuples(st.sampled_from(Layer), CENTS, CENTS.map(lambda weight: weight + Decimal("0.01")), st.integers(0, 2)),
    max_size=12,
).map(lambda rows: [Source(layer, n, *terms) for n, (layer, *terms) in enumerate(rows)])


@given(CENTS, SOURCES)
def test_every_loss_is_allocated_exactly_in_order_and_within_each_cap(loss, sources):
    borne = dict(allocate(loss, sources))
    assert sum(borne.values()) == min(loss, sum(source.room for source in sources))
    assert all(0 < amount <= source.room and amount == round(amount, 2) for source, amount in borne.items())
    turn = {source: (list(Layer).index(source.layer), source.rank) for source in sources}
    reached = max((turn[source] for source in borne), default=(0, 0))
    assert all(borne.get(source, 0) == source.room for source in sources if turn[source] < reached)


@given(st.integers(0, 10**6), st.lists(st.integers(1, 10**5), min_size=1, max_size=8))
def test_a_tear_up_takes_at_least_each_whole_share_and_no_more_than_is_held(quantity, held):
    shares, whole = tear_up_shares(quantity, dict(enumerate(held))), min(quantity, sum(held))
    assert sum(shares.values()) == whole
    assert all(whole * size // sum(held) <= shares.get(n, 0) <= size for n, size in enumerate(held))


def test_the_remainder_of_a_tear_up_goes_to_the_most_recent():
    assert tear_up_shares(11, {"latest": 7, "b": 7, "c": 7}) == {"latest": 5, "b": 3, "c": 3}


@pytest.mark.parametrize(
    ("declared", "window_ends", "port_by"),
    [
        ("2026-06-16T09:59+02:00", "2026-06-17T09:00+02:00", "2026-06-19T23:59+02:00"),
        ("2026-06-16T10:00+02:00", "2026-06-17T13:00+02:00", "2026-06-19T23:59+02:00"),
        ("2026-06-19T08:30+00:00", "2026-06-22T13:00+02:00", "2026-06-24T23:59+02:00"),  # A weekend.
        ("2026-06-18T22:30+00:00", "2026-06-22T09:00+02:00", "2026-06-24T23:59+02:00"),  # Already Friday in Madrid.
        ("2026-04-02T09:00+02:00", "2026-04-07T09:00+02:00", "2026-04-09T23:59+02:00"),  # Easter.
        ("2026-03-27T08:30+00:00", "2026-03-30T07:00+00:00", "2026-04-01T21:59+00:00"),  # The clocks go forward.
        ("2026-10-23T08:30+00:00", "2026-10-26T12:00+00:00", "2026-10-28T22:59+00:00"),  # And back.
    ],
)
def test_deadlines_follow_madrids_business_days_and_clocks(declared, window_ends, port_by):
    at, *expected = map(datetime.fromisoformat, (declared, window_ends, port_by))
    assert [next_day_deadline(at, Calendar()), porting_deadline(at, {"porting_days": 3}, Calendar())] == expected


@pytest.mark.parametrize(
    ("account_type", "from_defaulting_ncm", "receivers"),
    [
        ("isa_agency", False, "gcm icm ncm"),
        ("isa_ptop", False, "gcm icm"),
        ("osa", True, "gcm icm"),
        ("indirect_osa", False, "gcm icm"),
        ("indirect_gosa", True, "gcm icm ncm"),
    ],
)
def test_who_may_receive_each_type_of_account(account_type, from_defaulting_ncm, receivers):
    terms = {"account_type": account_type, "from_defaulting_ncm": from_defaulting_ncm}
    kinds = ("gcm", "icm", "special_icm", "ncm", "proprietary_ncm", "direct_client")
    assert [kind for kind in kinds if may_receive(member_type=kind, **terms)] == receivers.split()
