"""Two transactions at once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

from django.db import connection, transaction

from clearing.core import sql
from clearing.refusals import Refusal
from tests.processes import wait_for


def in_thread(pool, work):
    def run():
        try:
            return work()
        finally:
            connection.close()

    return pool.submit(run)


def overlap(first, second):
    """Start `second` while `first` has done its work and not committed. Returns its refusal's name, if any."""
    worked, may_commit = Event(), Event()

    def slowly():
        with transaction.atomic():
            try:
                first()
            finally:
                worked.set()
            may_commit.wait(120)

    with ThreadPoolExecutor() as pool:
        earlier = in_thread(pool, slowly)
        worked.wait(120)
        later = in_thread(pool, second)
        wait_for(lambda: later.done() or sql.fetch("SELECT 1 FROM pg_locks WHERE NOT granted"), "the second")
        may_commit.set()
    earlier.result()
    try:
        later.result()
    except Refusal as refusal:
        return refusal.name
    return None
