"""Set-based access to PostgreSQL, for work that must not run a query per row."""

from collections.abc import Mapping
from typing import Any

from django.db import connection

Parameters = Mapping[str, Any]


def execute(statement: str, parameters: Parameters | None = None) -> int:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.rowcount


def fetch(query: str, parameters: Parameters | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters)
        return cursor.fetchall()


def lock_books() -> None:
    """Wait for, and hold until commit, the one lock on the house's inputs.

    Whatever decides by which days are closed takes it first, so that nothing slips into a day
    while its close starts. Lock order: this lock, then steps.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("The books can only be locked inside a transaction.")
    execute("SELECT pg_advisory_xact_lock(hashtext('lonja.books'))")
