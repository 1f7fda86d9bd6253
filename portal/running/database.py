"""Setting a database up, and keeping it in step with the code."""

from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from clearing.core import sql
from clearing.refusals import Refusal


def prepare_database() -> None:
    """Set up a new house. An embedded one is upgraded too; one on a shared server waits for its operator."""
    if not pending_migrations():
        return
    sql.execute("SELECT pg_advisory_lock(hashtext('lonja.migrate'))")
    try:
        if pending_migrations():
            if not settings.EMBEDDED_DATABASE and is_in_use():
                raise Refusal("needs_migration", "The database is of an earlier Lonja. Back it up, then run migrate.")
            call_command("migrate", verbosity=0, skip_checks=True)
    finally:
        sql.execute("SELECT pg_advisory_unlock(hashtext('lonja.migrate'))")


def written_migrations() -> set[str]:
    """By their files' names: loading them all would add a quarter of a second to every command."""
    folders = {app.label: Path(app.path, "migrations") for app in apps.get_app_configs()}
    return {f"{label}.{path.stem}" for label, folder in folders.items() for path in folder.glob("[0-9]*.py")}


def applied_migrations() -> set[str]:
    return {f"{label}.{name}" for label, name in MigrationRecorder(connection).applied_migrations()}


def pending_migrations() -> set[str]:
    return written_migrations() - applied_migrations()


def is_in_use() -> bool:
    table = "core_auditevent"
    return table in connection.introspection.table_names() and bool(sql.fetch(f"SELECT 1 FROM {table} LIMIT 1"))
