"""The same close on one, two and four workers, through each broker, in a PostgreSQL of its own."""

import hashlib

from tests.benchmarks.measuring import house_with, load_and_close, shown
from tests.brokers import BROKERS, separate_database, start_workers

REPORTS = ("positions", "contract-flows", "margin", "margin-classes", "margin-changes", "stress", "statements")


def closed(folder, workers=0, **variables):
    """A digest of the second day's figures, and how long its close took."""
    with house_with(folder, 0.1, **variables) as (lonja, book):
        start_workers(lonja, workers)
        *_, (_, taken) = (load_and_close(lonja, book, number) for number in (0, 1))
        figures = "".join(lonja("report", name, "--date", book.day(1)) for name in REPORTS)
    return hashlib.sha256(figures.encode()).hexdigest(), taken


def run(folder):
    expected, _ = closed(folder / "alone")
    for name, broker in BROKERS.items():
        with broker(folder / name) as url:
            results = []
            for workers in (1, 2, 4):
                with separate_database(folder / f"database-{name}-{workers}") as database:
                    variables = {"CELERY_BROKER_URL": url, "DATABASE_URL": database, "LONJA_SHARD_ACCOUNTS": "250"}
                    results.append(closed(folder / f"{name}-{workers}", workers, **variables))
        same = "Identical" if all(digest == expected for digest, _ in results) else "DIFFERENT"
        times = ", ".join(shown(taken) for _, taken in results)
        yield f"A tenth of the book on 1, 2 and 4 workers, through {name}", times, "One process, in one shard", same
