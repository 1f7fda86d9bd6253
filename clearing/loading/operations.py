"""Loading files: all of them, or none."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from django.db import transaction

from clearing.core import audit, sql
from clearing.core.storing import Tally
from clearing.formats.columns import Conventions
from clearing.formats.sheets import refuse_faults
from clearing.formats.tables import read_table
from clearing.loading.kinds import KINDS, Kind
from clearing.refusals import Refusal

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


@dataclass(frozen=True)
class Loaded:
    name: str
    kind: str
    tally: Tally
    ignored_columns: list[str]


def read_paths(paths: Sequence[Path]) -> list[File]:
    """The files named, and the tables directly inside the folders named."""
    files = []
    try:
        for path in paths:
            found = sorted(filter(_is_table, path.iterdir())) if path.is_dir() else [path]
            if not found:
                raise Refusal("no_files", f"{path} holds no CSV, TSV or XLSX file.")
            files += [File(str(each), each.read_bytes()) for each in found]
    except OSError as error:
        raise Refusal("unreadable_file", f"{error.filename} cannot be read: {error.strerror}.") from error
    return files


def _is_table(path: Path) -> bool:
    # Systems and Excel leave hidden and lock files beside the real ones.
    if not path.is_file() or path.name.startswith((".", "~$")):
        return False
    return path.suffix.lower() in TABLE_SUFFIXES or (path.suffix.lower() == ".txt" and bool(_kinds_in(path.name)))


def _kinds_in(name: str) -> set[str]:
    return KINDS.keys() & re.findall("[a-z]+", PurePath(name).stem.lower())


def kind_of(name: str) -> Kind:
    """The kind that a file's name holds as a word: `Trades 15 June.xlsx` holds trades."""
    kinds = _kinds_in(name)
    if len(kinds) != 1:
        message = f"The name of {name} does not tell its kind. Rename it, or state one of {', '.join(KINDS)}."
        raise Refusal("unknown_kind", message)
    return KINDS[kinds.pop()]


def load_files(
    files: Sequence[File],
    *,
    actor: str,
    kind: str | None = None,
    conventions: Conventions | None = None,
    announce: Callable[[str], None] = lambda step: None,
) -> list[Loaded]:
    """`announce` is called twice a file: before it is read, and before it is stored."""
    queue = [(KINDS[kind] if kind else kind_of(file.name), file) for file in files]
    queue.sort(key=lambda item: list(KINDS).index(item[0].name))
    sheets = []
    for its_kind, file in queue:
        announce(f"Reading {PurePath(file.name).name}")
        sheets.append(read_table(file.name, file.content, its_kind.columns, conventions or Conventions()))
    refuse_faults(sheets)

    loaded = []
    with transaction.atomic():
        sql.lock_books()
        for (its_kind, file), sheet in zip(queue, sheets, strict=True):
            announce(f"Storing {PurePath(file.name).name}")
            tally = its_kind.load(sheet, actor=actor)
            loaded.append(Loaded(file.name, its_kind.name, tally, sheet.ignored))
            if tally.added or tally.changed:
                digest = hashlib.sha256(file.content).hexdigest()
                name = PurePath(file.name).name
                audit.record(actor=actor, action=f"load {its_kind.name}", subject=name, sha256=digest, **vars(tally))
    return loaded
