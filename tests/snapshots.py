"""Building the same books for hundreds of tests takes minutes. They are built once, and copied back in."""

from functools import wraps

from django.apps import apps
from django.db import connection

_saved = {}


def once(key, build):
    """Leave the clearing house's tables as `build` did the first time. Call it inside a test's transaction."""
    with connection.cursor() as cursor:
        if key not in _saved:
            build()
            tables = [
                m._meta.db_table for m in apps.get_models() if m._meta.managed and m.__module__.startswith("clearing")
            ]
            cursor.execute(" UNION ALL ".join(f"SELECT '{t}' WHERE EXISTS (SELECT FROM {t})" for t in tables))
            _saved[key] = {}
            for (table,) in cursor.fetchall():
                with cursor.copy(f"COPY {table} TO STDOUT") as copy:
                    _saved[key][table] = b"".join(copy)
            return
        cursor.execute("SET LOCAL session_replication_role = replica")  # Past the guards.
        cursor.execute("".join(f"DELETE FROM {table};" for table in _saved[key]))
        for table, rows in _saved[key].items():
            with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                copy.write(rows)
        cursor.execute("SET LOCAL session_replication_role TO DEFAULT")


def built_once(fixture):
    """For a fixture that only adds to the books of the house that it is given, and returns that house."""

    @wraps(fixture)
    def restored(**given):
        once(fixture, lambda: fixture(**given))
        return next(iter(given.values()))

    return restored
