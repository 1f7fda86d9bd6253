"""Seeing a close through to its end, for a caller that waits."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date
from queue import Empty, SimpleQueue

from django.db import connection

from clearing.closing.models import Run, RunStatus
from clearing.closing.operations import perform_step, start_close
from clearing.closing.queries import failed_steps, ready_steps
from clearing.refusals import Problem, Refusal

POLL_SECONDS = 0.1

Watcher = Callable[[Run], None]


def close_day(day: date, *, actor: str, threads: int = 1, watch: Watcher = lambda run: None) -> Run:
    """Close the day in this process. Threads help because PostgreSQL and the kernels hold no GIL."""

    def advance(run: Run) -> None:
        if not _perform_stage(run, threads, watch):
            time.sleep(POLL_SECONDS)  # Another process holds what is left of this stage.

    return _see_through(start_close(day=day, actor=actor), advance, watch)


def close_day_on_workers(day: date, *, actor: str, watch: Watcher) -> Run:
    from clearing.closing.tasks import send_ready_steps  # Loads Celery.

    def advance(run: Run) -> None:
        send_ready_steps(run.pk)
        time.sleep(POLL_SECONDS)

    return _see_through(start_close(day=day, actor=actor), advance, watch)


def _see_through(run: Run, advance: Callable[[Run], None], watch: Watcher) -> Run:
    while run.status == RunStatus.RUNNING:
        if failed := list(failed_steps(run)):
            message = f"The close of {run.date} is held up. Mend the cause, then run it again."
            raise Refusal("step_failed", message, [Problem(f"{step}: {step.error}") for step in failed])
        advance(run)
        run.refresh_from_db()
        watch(run)
    if run.status == RunStatus.STOPPED:
        raise run.refusal
    return run


def _perform_stage(run: Run, threads: int, watch: Watcher) -> bool:
    """Take each ready step once, and say whether any was free."""
    ids = list(ready_steps(run.pk).values_list("pk", flat=True))
    if threads == 1:
        return sum(map(perform_step, ids)) > 0
    waiting: SimpleQueue[int] = SimpleQueue()
    for step_id in ids:
        waiting.put(step_id)
    with ThreadPoolExecutor(threads) as pool:
        workers = [pool.submit(_drain, waiting) for _ in ids[:threads]]
        while wait(workers, timeout=0.25).not_done:
            watch(run)
    return sum(worker.result() for worker in workers) > 0


def _drain(waiting: SimpleQueue[int]) -> int:
    taken = 0
    try:
        while True:
            taken += perform_step(waiting.get_nowait())
    except Empty:
        return taken
    finally:
        connection.close()  # This thread's own.
