"""Running the real commands, each in its own process."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg

from portal.embedded.server import Server
from portal.home import private_folder
from tests.books import read_csv, text

ROOT = Path(__file__).parents[1]


class Lonja:
    """The commands of one house. On leaving, whatever it started is stopped."""

    def __init__(self, home, **variables):
        self.home = home
        self.environment = {**os.environ, "LONJA_HOME": str(home), **variables}
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)
        self.command = [sys.executable, str(ROOT / "manage.py")]
        self.started, self.patience = [], 300

    def __enter__(self):
        return self

    def stop(self):
        for process in reversed(self.started):
            process.terminate()
            process.wait(60)

    @contextmanager
    def database(self):
        """Keeps it running between commands."""
        (server := Server(private_folder(self.home))).hold()
        try:
            yield server
        finally:
            server.release()

    def __exit__(self, *_):
        self.stop()
        if (self.home / "postgres" / "data" / "postmaster.pid").exists():
            with self.database():
                pass  # The last to let go stops it.

    def run(self, *arguments):
        command = [*self.command, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, cwd="/", timeout=self.patience)

    def __call__(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    def start(self, *arguments, command=None):
        """Start a command in the background. Its output goes to the file at `log` on the process."""
        log = self.home.parent / f"process-{len(self.started)}.log"
        with log.open("wb") as output:
            command = [*(command or self.command), *map(str, arguments)]
            process = subprocess.Popen(command, env=self.environment, cwd=ROOT, stdout=output, stderr=output)
        process.log = log
        self.started.append(process)
        return process

    def serve(self, command):
        """Start `serve` or `demo` on a free port, and wait for it. Its address is at `url` on the process."""
        process = self.start(command, "--port", 0)
        wait_for(lambda: "Lonja is at" in process.log.read_text() or process.poll() is not None, "the portal", 300)
        assert process.poll() is None, process.log.read_text()
        process.url = re.search(r"http://\S+", process.log.read_text())[0]
        return process

    def load(self, **tables):
        paths = [self.home.parent / f"{kind}.csv" for kind in tables]
        for path, table in zip(paths, tables.values(), strict=True):
            path.write_text(text(table))
        return self("load", *paths)

    def report(self, name, day):
        return read_csv(self("report", name, "--date", day))


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return result


def connect(home):
    given = Server(home).settings()
    return psycopg.connect(host=given["HOST"], dbname=given["NAME"], user=given["USER"], password=given["PASSWORD"])
