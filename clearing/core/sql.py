"""Set-based access to PostgreSQL, for work that must not run a query per row."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

from django.db import connection, transaction
from django.db.models import Model

Parameters = Mapping[str, Any]
F = TypeVar("F", bound=Callable[..., Any])


def execute(statement: str, parameters: Parameters | None = None) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)


def fetch(query: str, parameters: Parameters | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters)
        return cursor.fetchall()


@contextmanager
def whole_sets() -> Iterator[None]:
    """Plan the statements inside as joins of large sets.

    The statistics know nothing of the day being closed, so the planner expects one row where there
    are a million, and picks nested loops that take minutes. Use it inside a transaction.
    """
    execute("SET LOCAL enable_nestloop = off")
    yield
    execute("SET LOCAL enable_nestloop TO DEFAULT")


def analyse(*models: type[Model]) -> None:
    """Tell the planner about rows just written in bulk, before a page asks for them."""
    execute("SET LOCAL default_statistics_target = 20")  # A small sample tells it enough.
    execute(f"ANALYZE (SKIP_LOCKED) {', '.join(model._meta.db_table for model in models)}")


def lock_books() -> None:
    """Wait for, and hold until commit, the one lock on the house's inputs.

    Whatever decides by which days are closed takes it first, so that nothing slips into a day
    while its close starts. Lock order: this lock, then steps.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("The books can only be locked inside a transaction.")
    execute("SELECT pg_advisory_xact_lock(hashtext('lonja.books'))")


def with_books_locked(operation: F) -> F:
    """Run an operation as one transaction, after any other that checks and then changes the books."""

    @wraps(operation)
    def locked(*args: Any, **kwargs: Any) -> Any:
        with transaction.atomic():
            lock_books()
            return operation(*args, **kwargs)

    return cast(F, locked)
