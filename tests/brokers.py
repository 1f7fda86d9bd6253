"""A broker, workers and a PostgreSQL of a test's own, all on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from portal.embedded.server import Server
from portal.home import private_folder
from tests.processes import wait_for


def free_ports(count):
    with ExitStack() as probes:
        return [probes.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


@contextmanager
def running(folder, command, ready, **variables):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    folder.mkdir(exist_ok=True)
    log = folder / f"{Path(command[0]).name}.log"
    with log.open("wb") as output:
        options = {"stdout": output, "stderr": output, "cwd": folder, "start_new_session": True}
        process = subprocess.Popen(list(map(str, command)), env={**os.environ, **variables}, **options)
    try:
        wait_for(lambda: ready in log.read_text() or process.poll() is not None, command[0])
        assert process.poll() is None, log.read_text()
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)  # Its own session, which holds nothing worth a clean end.
        process.wait()


def redis_on(folder, port):
    return running(folder, ["redis-server", "--port", port, "--bind", "127.0.0.1", "--save", ""], "Ready to accept")


@contextmanager
def redis(folder):
    (port,) = free_ports(1)
    with redis_on(folder, port):
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def rabbitmq(folder):
    """Debian's package, started by its inner script so that it takes no system user and no system folder."""
    port, names, peers = free_ports(3)
    variables = {
        **{"HOME": str(folder), "RABBITMQ_MNESIA_BASE": str(folder / "data"), "RABBITMQ_LOGS": "-"},
        **{"RABBITMQ_LOG_BASE": str(folder), "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins")},
        **{"RABBITMQ_NODENAME": "bench@localhost", "RABBITMQ_NODE_IP_ADDRESS": "127.0.0.1"},
        **{"RABBITMQ_NODE_PORT": str(port), "RABBITMQ_DIST_PORT": str(peers), "ERL_EPMD_PORT": str(names)},
        **{
            "ERL_EPMD_ADDRESS": "127.0.0.1",
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-kernel inet_dist_use_interface {127,0,0,1}",
        },
    }
    with (
        running(folder, ["epmd", "-d"], "epmd running", **variables),
        running(folder, ["/usr/lib/rabbitmq/bin/rabbitmq-server"], "startup complete", **variables),
    ):
        yield f"amqp://guest:guest@127.0.0.1:{port}//"


BROKERS = {"Redis": redis, "RabbitMQ": rabbitmq}


@contextmanager
def separate_database(folder):
    """A server that the house under test knows only by its address."""
    (server := Server(private_folder(folder))).hold()
    given = server.settings()
    try:
        yield f"postgresql://{given['USER']}:{given['PASSWORD']}@/postgres?host={given['HOST']}"
    finally:
        server.release()


def start_workers(lonja, count, children=1):
    command = [
        sys.executable,
        "-m",
        "celery",
        "-A",
        "portal",
        "worker",
        "-l",
        "info",
        "--without-mingle",
        "--without-gossip",
    ]
    workers = [lonja.start("-c", children, "-n", f"worker{n}@localhost", command=command) for n in range(count)]
    wait_for(lambda: all("ready." in worker.log.read_text() for worker in workers), "the workers")
    return workers
