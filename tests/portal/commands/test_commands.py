import json
import os
import socket
import subprocess
import sys
import zipfile

import pytest

from tests.books import MON, STANDING, TUE, prices, trades
from tests.brokers import BROKERS, free_ports, separate_database, start_workers
from tests.processes import ROOT, Lonja, connect, wait_for

DAY = {"prices": prices(MON), "trades": trades(MON, "SEP,G-OWN,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010")}
PAYMENTS = {"G": "-27100.00", "H": "-17800.00", "I": "-9100.00"}


def payments(lonja):
    return {row["member"]: row["amount"] for row in lonja.report("payments", MON)}


@pytest.fixture
def held(lonja):
    """The house's database, kept running between its commands."""
    lonja.load(**STANDING, **DAY)
    with lonja.database():
        yield


def test_results_go_to_standard_output_and_refusals_to_standard_error_without_a_traceback(lonja, held, tmp_path):
    assert "close_day Close a business day" in " ".join(lonja("--help").split())
    assert lonja("close_day", MON) == f"{MON} is closed.\n"
    assert lonja("close_day", MON) == f"{MON} is already closed.\n"
    summary = json.loads(lonja("report", "statement", "--date", MON, "--member", "G", "--format", "json"))[0]
    assert summary["net"] == PAYMENTS["G"]
    assert lonja.run("report", "margin", "--date", MON, "--format", "pdf").stdout.startswith(b"%PDF")
    assert len(lonja("create_user", "a@example.com", "--member", "G").strip()) == 23

    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in [
            (("close_day", TUE), "SEP has no price"),
            (("close_day", "tomorrow"), "not a date"),
            (("load", tmp_path / "trades-missing.csv"), "No such file"),
            (("report", "margin", "--date", TUE), "not a closed day"),
            (("serve", "--port", taken.getsockname()[1]), "Try another --port"),
        ]:
            done = lonja.run(*arguments)
            assert (done.returncode > 0, done.stdout) == (True, b"")
            assert cause in done.stderr.decode()
            assert b"Traceback" not in done.stderr

    with connect(lonja.home) as database:
        database.execute("SET session_replication_role = replica; UPDATE settlement_payment SET amount = 1")
    damaged = lonja.run("verify")
    assert damaged.returncode == 1
    assert b"BROKEN  Payments are the sum of their parts" in damaged.stdout


def test_the_schedule_finishes_a_close_that_was_killed_while_posting(lonja, held):
    with connect(lonja.home) as database:
        database.execute("LOCK settlement_payment")  # Holds the close after its postings and before its payment.
        closing = lonja.start("close_day", MON)
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'settlement_payment'::regclass"
        wait_for(lambda: database.execute(waiting).fetchone(), "the payments stage")
        closing.kill()
        closing.wait()
    lonja.start("serve", "--port", 0)
    with connect(lonja.home) as database:
        wait_for(lambda: database.execute("SELECT 1 FROM closing_run WHERE status = 'closed'").fetchone(), "the sweep")
    assert payments(lonja) == PAYMENTS
    assert "BROKEN" not in lonja("verify")


@pytest.mark.parametrize("broker", BROKERS)
def test_real_workers_on_a_real_broker_close_the_day_in_a_database_named_by_url(tmp_path, broker):
    with BROKERS[broker](tmp_path / "broker") as url, separate_database(tmp_path / "database") as database:
        variables = {"CELERY_BROKER_URL": url, "DATABASE_URL": database, "LONJA_SHARD_ACCOUNTS": "2"}
        with Lonja(tmp_path / "home", **variables) as lonja:
            lonja.load(**STANDING, **DAY)
            workers = start_workers(lonja, 2)
            lonja("close_day", MON)
            assert payments(lonja) == PAYMENTS
            assert "BROKEN" not in lonja("verify")
            assert all("succeeded" in worker.log.read_text() for worker in workers)
            assert not (lonja.home / "postgres").exists()


def test_a_broker_that_is_away_is_named(lonja):
    lonja.environment["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{free_ports(1)[0]}/0"
    assert b"CELERY_BROKER_URL is not available" in lonja.run("close_day", MON).stderr


def test_the_wheel_holds_the_pages_and_runs_away_from_the_checkout(lonja, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert "lonja = portal.cli:main" in next(site.glob("*.dist-info/entry_points.txt")).read_text()

    lonja.environment["PYTHONPATH"] = str(site)
    lonja.command = [sys.executable, "-c", "from portal.cli import main; main()"]
    assert str(site / "portal" / "static") in lonja("findstatic", "css/frame.css")
    render = "from django.template.loader import render_to_string as r; print(r('404.html'))"
    assert "Nothing here" in lonja("shell", "-c", render)


def test_a_file_whose_name_is_in_another_code_page_loads(lonja, tmp_path):
    path = tmp_path / os.fsdecode("rates año.csv".encode("cp1252"))
    path.write_text("date,currency,rate\n2026-06-15,EUR,2")
    assert "1 added" in lonja("load", path)
