"""The processes behind `serve`."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from clearing.refusals import Refusal

MOST_PARALLEL = 4
# A process that ends sooner than this is taken to be broken, and would only fail again.
SETTLED_SECONDS = 10
STOP_SECONDS = 20


def parallelism() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_PARALLEL)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise Refusal("cannot_listen", f"Cannot listen on {host}:{port}: {error}. Try another --port.") from error


def serve(listener: socket.socket, *, say: Callable[[str], None]) -> None:
    """Run the portal, a worker and the schedule until told to stop. One that dies is started again."""
    celery = ["celery", "--quiet", "-A", "portal"]
    commands = {
        "portal": [
            *("gunicorn", "portal.wsgi", f"--bind=fd://{listener.fileno()}", "--workers=2", "--threads=4"),
            *("--log-level=warning", "--graceful-timeout=5", "--no-control-socket"),
        ],
        "worker": [*celery, "worker", f"--concurrency={parallelism()}", "--without-mingle", "--without-gossip"],
        "schedule": [*celery, "beat"],
    }

    def start(name: str) -> tuple[subprocess.Popen[bytes], float]:
        process = subprocess.Popen(
            [sys.executable, "-m", *commands[name]],
            cwd=Path(__file__).parents[2],  # Where `portal` can be imported from, installed or not.
            pass_fds=[listener.fileno()] if name == "portal" else [],
            stdout=sys.stderr,
        )
        return process, time.monotonic()

    stopping = threading.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(signal_number, lambda *_: stopping.set())
    running = {name: start(name) for name in commands}
    try:
        while not stopping.wait(0.5):
            for name, (process, started) in running.items():
                if process.poll() is None or stopping.is_set():
                    continue
                if time.monotonic() - started < SETTLED_SECONDS:
                    raise Refusal("cannot_serve", f"The {name} could not start; its messages are above.")
                say(f"The {name} ended with status {process.returncode}. Starting it again.")
                running[name] = start(name)
    finally:
        _stop([process for process, _ in running.values()])


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()  # Safe: a step that is cut short rolls back, and is sent again.
            process.wait()
