import json
import shutil
import socket
import subprocess
import sys
import zipfile

import psycopg
import pytest

from portal.embedded.server import Server
from tests.books import MON, STANDING, TUE, prices, trades
from tests.processes import ROOT, Lonja, wait_for

DAY = {"prices": prices(MON), "trades": trades(MON, "SEP,G-OWN,I-OWN,1,18990", "SEP,N-OWN,H-OWN,2,19010")}
PAYMENTS = {"G": "-27100.00", "H": "-17800.00", "I": "-9100.00"}


def payments(lonja):
    return {row["member"]: row["amount"] for row in lonja.report("payments", MON)}


def connect(home):
    given = Server(home).settings()
    return psycopg.connect(host=given["HOST"], dbname=given["NAME"], user=given["USER"], password=given["PASSWORD"])


@pytest.fixture
def held(lonja):
    """The house's database, kept running between its commands."""
    lonja.load(**STANDING, **DAY)
    server = Server(lonja.home)
    server.hold()
    yield server
    server.release()


def test_results_go_to_standard_output_and_refusals_to_standard_error_without_a_traceback(lonja, held, tmp_path):
    assert "close_day    Close a business day" in lonja("--help")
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


@pytest.mark.parametrize("by", ["running it again", "the schedule of serve"])
def test_a_close_that_is_killed_while_posting_is_finished(lonja, held, by):
    with connect(lonja.home) as database:
        database.execute("LOCK settlement_payment")  # Holds the close after its postings and before its payment.
        closing = lonja.start("close_day", MON)
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'settlement_payment'::regclass"
        wait_for(lambda: database.execute(waiting).fetchone(), "the payments stage")
        closing.kill()
        closing.wait()
    if by == "running it again":
        lonja("close_day", MON)
    else:
        lonja.start("serve", "--port", 0)
        with connect(lonja.home) as database:
            closed = "SELECT 1 FROM closing_run WHERE status = 'closed'"
            wait_for(lambda: database.execute(closed).fetchone(), "the sweep")
    assert payments(lonja) == PAYMENTS
    assert "BROKEN" not in lonja("verify")


def test_a_real_worker_on_a_real_redis_closes_the_day_in_a_database_named_by_url(held, tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with connect(held.home) as database:
        database.autocommit = True
        database.execute("CREATE DATABASE elsewhere")
    given = held.settings()
    variables = {
        "CELERY_BROKER_URL": f"redis://127.0.0.1:{port}/0",
        "DATABASE_URL": f"postgresql://{given['USER']}:{given['PASSWORD']}@/elsewhere?host={given['HOST']}",
    }
    with Lonja(tmp_path / "other", **variables) as lonja:
        lonja.load(**STANDING, **DAY)
        assert b"CELERY_BROKER_URL is not available" in lonja.run("close_day", MON).stderr
        redis = lonja.start("--port", port, "--bind", "127.0.0.1", "--save", "", command=["redis-server"])
        wait_for(lambda: "Ready to accept" in redis.log.read_text(), "Redis")
        worker = lonja.start("-A", "portal", "worker", "-c", 2, "-l", "info", command=[sys.executable, "-m", "celery"])
        lonja("close_day", MON)
        assert payments(lonja) == PAYMENTS
        assert "BROKEN" not in lonja("verify")
        # Valuation, balance and seal; three stages for each of three clearers; four statements.
        assert worker.log.read_text().count("succeeded") >= 3 + 9 + 4
        assert not (lonja.home / "postgres").exists()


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
