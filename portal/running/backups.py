"""A backup is a zip file with a manifest and one pg_dump snapshot. Documents are in the database, and so in that."""

import json
import os
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import connection
from django.utils import timezone
from psycopg.conninfo import make_conninfo

from clearing.core import audit, sql
from clearing.refusals import Refusal
from portal.embedded.server import binaries
from portal.running.database import applied_migrations, is_in_use, written_migrations

FORMAT = "lonja-backup-1"
MANIFEST, DUMP = "manifest.json", "database.sql"


def back_up(path: Path) -> None:
    """The house can go on working meanwhile. A close that is under way is finished after a restore."""
    if path.exists():
        raise Refusal("file_exists", f"{path} exists, and a backup replaces nothing.")
    if not is_in_use():
        raise Refusal("empty_house", "This house is empty. Is LONJA_HOME or DATABASE_URL the right one?")
    manifest = {"format": FORMAT, "made_at": timezone.now().isoformat(), "migrations": sorted(applied_migrations())}
    left_out = ("--no-owner", "--no-privileges", "--exclude-table-data=django_session|access_cache")
    try:
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".") as draft:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
                with (
                    archive.open(DUMP, "w", force_zip64=True) as dump,
                    _running("pg_dump", *left_out, stdout=subprocess.PIPE) as process,
                ):
                    shutil.copyfileobj(process.stdout, dump)
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)  # So that only a whole backup has the name.
    except OSError as error:
        raise Refusal("cannot_write", f"{path} cannot be written: {error.strerror}.") from error


def restore(path: Path, *, actor: str) -> str:
    """All of it or none, and then any upgrade. Returns when the backup was made."""
    if connection.introspection.table_names():
        raise Refusal("house_exists", "A restore replaces nothing. Name a new LONJA_HOME, or an empty database.")
    with _opened(path) as (archive, manifest):
        if unknown := set(manifest["migrations"]) - written_migrations():
            raise Refusal("later_version", f"{path} is of a later Lonja, which has {min(unknown)}. Upgrade first.")
        with (
            archive.open(DUMP) as dump,
            _running(
                "psql", "-X", "-v", "ON_ERROR_STOP=1", stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
            ) as process,
            suppress(BrokenPipeError),  # It has stopped, and will say why.
            process.stdin,
        ):
            # Servers before 17 do not know this setting, and the rest of the dump suits them.
            process.stdin.write(b"BEGIN;\n" + dump.read(4096).replace(b"SET transaction_timeout = 0;", b""))
            shutil.copyfileobj(dump, process.stdin)
            process.stdin.write(b"COMMIT;\n")
    call_command("migrate", verbosity=0, skip_checks=True)
    sql.execute("ANALYZE")
    audit.record(actor=actor, action="restore", subject=path.name, made_at=manifest["made_at"])
    return manifest["made_at"]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        archive = zipfile.ZipFile(path)
        manifest = json.loads(archive.read(MANIFEST))
        is_whole = manifest["format"] == FORMAT and archive.getinfo(DUMP) and archive.testzip() is None
    except OSError as error:
        raise Refusal("unreadable_file", f"{path} cannot be read: {error.strerror}.") from error
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError):
        is_whole = False
    if not is_whole:
        raise Refusal("unreadable_file", f"{path} is damaged, or is no backup in the format {FORMAT}.")
    with archive:
        yield archive, manifest


@contextmanager
def _running(program: str, *arguments: str, **pipes: Any) -> Iterator[Any]:
    given = connection.get_connection_params()
    environment = os.environ | {"PGPASSWORD": given.pop("password", "")}  # Other users can read arguments.
    address = make_conninfo("", **{name: value for name, value in given.items() if isinstance(value, str | int)})
    with tempfile.TemporaryFile() as errors:
        command = [str(binaries() / program), *arguments, "--no-password", "--dbname", address]
        with subprocess.Popen(command, env=environment, stderr=errors, **pipes) as process:
            yield process
        if process.returncode:
            errors.seek(0)
            raise Refusal("tool_failed", f"{program} failed: {errors.read().decode(errors='replace').strip()}")
