from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from clearing.closing.models import Run
from clearing.core import sql
from tests.books import MON, trades
from tests.threads import in_thread, overlap

DEAL = "SEP,G-OWN,I-OWN,1,18990"


def test_two_closes_at_once_make_one_close(committed_house):
    committed_house.open_day(MON, DEAL)
    with ThreadPoolExecutor() as pool:
        closes = [in_thread(pool, lambda: committed_house.close(MON, threads=2)) for _ in range(2)]
    assert [close.result() for close in closes] == [Run.objects.get(date=date(2026, 6, 15))] * 2
    assert committed_house.figures("payments", MON, "member", "amount") == {"G": -8900, "I": -9100}
    assert committed_house.faults() == []


@pytest.mark.parametrize(("locking", "settled"), [(True, 200), (False, 100)], ids=["lock on", "lock off: it is lost"])
def test_a_trade_that_is_being_stored_as_the_close_starts_is_settled(committed_house, monkeypatch, locking, settled):
    house = committed_house
    house.open_day(MON, DEAL)
    if not locking:
        monkeypatch.setattr(sql, "lock_books", lambda: None)
    assert overlap(lambda: house.load(trades=trades(MON, DEAL)), lambda: house.close(MON)) is None
    assert house.flows(MON)["G-OWN variation_margin"] == settled
