from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Event

import pytest
from django.db import connection, transaction

from clearing.checks.queries import verify
from clearing.closing.models import Run
from clearing.core import sql
from tests.books import MON, trades
from tests.processes import wait_for

DEAL = "SEP,G-OWN,I-OWN,1,18990"


def in_thread(pool, work):
    def run():
        try:
            return work()
        finally:
            connection.close()

    return pool.submit(run)


def test_two_closes_at_once_make_one_close(committed_house):
    committed_house.open_day(MON, DEAL)
    with ThreadPoolExecutor() as pool:
        closes = [in_thread(pool, lambda: committed_house.close(MON, threads=2)) for _ in range(2)]
    assert [close.result() for close in closes] == [Run.objects.get(date=date(2026, 6, 15))] * 2
    assert committed_house.figures("payments", MON, "clearing_member", "amount") == {"G": -8900, "I": -9100}
    assert [finding for finding in verify() if finding.faults] == []


@pytest.mark.parametrize(("locking", "settled"), [(True, 200), (False, 100)], ids=["lock on", "lock off: it is lost"])
def test_a_trade_that_is_being_stored_as_the_close_starts_is_settled(committed_house, monkeypatch, locking, settled):
    house, stored, may_commit = committed_house, Event(), Event()
    house.open_day(MON, DEAL)
    if not locking:
        monkeypatch.setattr(sql, "lock_books", lambda: None)

    def slow_load():
        with transaction.atomic():
            house.load(trades=trades(MON, DEAL))
            stored.set()
            may_commit.wait(120)

    with ThreadPoolExecutor() as pool:
        load = in_thread(pool, slow_load)
        stored.wait(120)
        close = in_thread(pool, lambda: house.close(MON))
        wait_for(lambda: close.done() or sql.fetch("SELECT 1 FROM pg_locks WHERE NOT granted"), "the close")
        may_commit.set()
    load.result(), close.result()
    assert house.flows(MON)["G-OWN variation_margin"] == settled
