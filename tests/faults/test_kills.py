"""A process is killed while a step has done its work and has not committed. Only the test's own are touched."""

import os
import shutil
import signal
from contextlib import ExitStack, suppress

import psutil
import pytest

from clearing.closing.models import Stage
from tests.books import MON, STANDING, TUE, deposit, prices, trades
from tests.brokers import free_ports, redis_on, start_workers
from tests.processes import Lonja, connect, wait_for

VICTIMS = ("redis", "command", "child", "worker", "postgres")  # At the first stage, the worker has a message waiting.
DEALS = ("SEP,G-DAY,I-OWN,3,18990", "PUT,N-OWN,H-OWN,2,1.5", "CALL,G-OSA,G-ISA,5,750", "FCOIN,G-COIN,I-COIN,1,59000")
BOOK = {
    **STANDING,
    "accounts": STANDING["accounts"] + "\nG-OMNI,G,equity,osa,gross,",
    "scenarios": "scenario,underlying,price_move,vol_move\nDOWN,IDX,-20,0",
    "collateral": deposit(MON, "G", "G-OWN", 5000),
    "exercises": f"date,account,contract,kind,quantity\n{TUE},N-OWN,PUT,exercise,1",
}
DAYS = {
    MON: {"prices": prices(MON), "trades": trades(MON, *DEALS, "SHARE,G-EQ,G-OMNI,100,20")},
    TUE: {"prices": prices(TUE, SEP=19100), "trades": trades(TUE, *DEALS)},
}
FIGURES = """
    SELECT (SELECT array_agg(digest ORDER BY date, member_name) FROM reports_statement),
           (SELECT array_agg((reference, amount)::text ORDER BY reference) FROM settlement_payment),
           (SELECT array_agg(risk ORDER BY date, member_id, segment_id) FROM risk_memberstress),
           (SELECT array_agg(name ORDER BY name) FROM core_outgoing WHERE channel IN ('bank', 'depository')),
           (SELECT count(*) FROM ledger_posting), (SELECT count(*) FROM closing_run)"""
HOLD = """
    CREATE TABLE held AS SELECT unnest(%s::text[]) AS stage;
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        PERFORM set_config('application_name', NEW.stage, true);
        WHILE EXISTS (SELECT FROM held WHERE stage = NEW.stage) LOOP PERFORM pg_sleep(0.02); END LOOP;
        RETURN NEW;
    END $$;
    CREATE TRIGGER hold BEFORE UPDATE OF done_at ON closing_step FOR EACH ROW EXECUTE FUNCTION hold()"""


def ask(home, query):
    with connect(home) as database:
        cursor = database.execute(query)
        return cursor.fetchall() if cursor.description else None


def figures(home):
    return ask(home, FIGURES), sorted(path.name for path in home.glob("outgoing/*/*.xml"))


def open_tuesday(lonja):
    lonja.load(**{kind: rows for kind, rows in BOOK.items() if kind != "exercises"}, **DAYS[MON])
    lonja("close_day", MON)
    lonja.load(**DAYS[TUE], exercises=BOOK["exercises"])


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """Its figures, and a backup from before Tuesday's close."""
    folder = tmp_path_factory.mktemp("undisturbed")
    with Lonja(folder / "home") as lonja, lonja.database():
        open_tuesday(lonja)
        lonja("backup", folder / "backup")
        shutil.rmtree(lonja.home / "outgoing")
        lonja("close_day", TUE)
        return figures(lonja.home), folder / "backup"


def kill_with_children(pid):
    family = [parent := psutil.Process(pid), *parent.children(recursive=True)]
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(family, timeout=30)


class Closing:
    """The command, and for most victims a broker and a worker too."""

    def __init__(self, lonja, server, victim, stack):
        self.lonja, self.server, self.victim, self.stack = lonja, server, victim, stack
        if victim != "command":
            (self.port,) = free_ports(1)
            self.redis = stack.enter_context(redis_on(lonja.home.parent / "redis", self.port))
            lonja.environment["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{self.port}/0"
            (self.worker,) = start_workers(lonja, 1)
        self.command = lonja.start("close_day", TUE)

    def until(self, query, what):
        def holds():
            if self.command.poll():  # It has lost the database or the broker, and is simply run again.
                assert "Traceback" not in self.command.log.read_text(), self.command.log.read_text()
                self.command = self.lonja.start("close_day", TUE)
            # The sweep would wait twenty seconds before it took a message for lost.
            ask(self.lonja.home, _AGE)
            return ask(self.lonja.home, query)

        wait_for(holds, what)

    def kill(self):
        if self.victim == "command":
            kill_with_children(self.command.pid)
            self.command = self.lonja.start("close_day", TUE)
        elif self.victim == "child":
            for child in psutil.Process(self.worker.pid).children():
                child.kill()
        elif self.victim == "worker":
            kill_with_children(self.worker.pid)
            (self.worker,) = start_workers(self.lonja, 1)
        elif self.victim == "redis":
            os.kill(self.redis.pid, signal.SIGKILL)
            self.redis.wait()
            self.redis = self.stack.enter_context(redis_on(self.lonja.home.parent / "redis", self.port))
        else:
            kill_with_children(int((self.server.data / "postmaster.pid").read_text().split()[0]))
            self.server.hold()


_AGE = """UPDATE closing_step SET sent_at = NULL WHERE id IN (
    SELECT id FROM closing_step WHERE done_at IS NULL AND sent_at < now() - interval '2 s' FOR UPDATE SKIP LOCKED)"""


@pytest.mark.parametrize("victim", VICTIMS)
def test_after_each_kill_the_close_ends_as_an_undisturbed_one_does(lonja, undisturbed, victim, is_long):
    """In a short run the victims share the stages between them."""
    expected, backup = undisturbed
    stages = [stage.value for stage in Stage]
    stages = stages if is_long else stages[VICTIMS.index(victim) :: len(VICTIMS)]
    with lonja.database() as server, ExitStack() as stack:
        lonja("restore", backup)
        ask(lonja.home, HOLD % f"ARRAY{stages}")
        closing = Closing(lonja, server, victim, stack)
        for stage in stages:
            waiting = f"SELECT pid FROM pg_stat_activity WHERE application_name = '{stage}'"
            closing.until(waiting, f"the {stage} stage")
            closing.kill()
            ask(lonja.home, f"DELETE FROM held WHERE stage = '{stage}'")
        closing.until("SELECT 1 FROM closing_run HAVING bool_and(status = 'closed')", "the end of the close")
        closing.command.wait(60)
        lonja("close_day", TUE)
        assert figures(lonja.home) == expected
        assert "BROKEN" not in lonja("verify")
        lonja.stop()
