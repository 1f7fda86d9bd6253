"""Loading files: all of them, or none."""

import hashlib
import mmap
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import chain
from pathlib import Path, PurePath
from typing import Any

from django.db import transaction
from django.utils import timezone

from clearing.core import audit, sql
from clearing.core.attachments import attach
from clearing.core.storing import Tally
from clearing.equity.answers import load_replies
from clearing.formats.camt import read_bookings
from clearing.formats.columns import Conventions
from clearing.formats.documents import Field, Section
from clearing.formats.fix import is_fix, read_reports
from clearing.formats.pieces import PIECE_BYTES, Content, pieces, read_pieces
from clearing.formats.sese import is_reply, read_replies
from clearing.formats.sheets import Sheet, refuse_faults
from clearing.formats.tables import read_table
from clearing.loading.fix import load_reports
from clearing.loading.kind import Kind
from clearing.loading.kinds import KINDS
from clearing.refusals import Refusal
from clearing.treasury.statements import load_statement

PREVIEW_ROWS = 5
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".xml", ".fix")


@dataclass(frozen=True)
class File:
    name: str
    content: Any
    """Bytes or, for a large table on disk, a map of them."""

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for piece in pieces(self.content):
            digest.update(piece)
        return digest.hexdigest()

    @property
    def short_name(self) -> str:
        return PurePath(self.name).name


@dataclass(frozen=True)
class Loaded:
    name: str
    kind: str
    tally: Tally
    ignored_columns: list[str]
    first_rows: Section | None = None


def read_paths(paths: Sequence[Path]) -> list[File]:
    """The files named, and those directly inside the folders named."""
    files = []
    try:
        for path in paths:
            found = sorted(filter(_is_input, path.iterdir())) if path.is_dir() else [path]
            if not found:
                raise Refusal("no_files", f"{path} holds no CSV, TSV, XLSX, XML or FIX file.")
            # A name need not be valid UTF-8, as when it was unpacked from a Windows archive.
            files += [File(bytes(each).decode(errors="replace"), _content(each)) for each in found]
    except OSError as error:
        raise Refusal("unreadable_file", f"{error.filename} cannot be read: {error.strerror}.") from error
    return files


def _content(path: Path) -> Content:
    if path.suffix.lower() not in (".csv", ".tsv") or path.stat().st_size <= PIECE_BYTES:
        return path.read_bytes()
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def _is_input(path: Path) -> bool:
    # Systems and Excel leave hidden and lock files beside the real ones.
    if not path.is_file() or path.name.startswith((".", "~$")):
        return False
    return path.suffix.lower() in SUFFIXES or (path.suffix.lower() == ".txt" and bool(_kinds_in(path.name)))


def _kinds_in(name: str) -> set[str]:
    named = KINDS.keys() & re.findall("[a-z]+", PurePath(name).stem.lower())
    return named - {"fx"} or named  # `FX trades` holds trades.


def is_statement(file: File) -> bool:
    """The bank's or the depository's, in XML. Gateways give such files all manner of names."""
    return file.name.lower().endswith(".xml") or file.content[:200].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<?xml")


def is_trade_feed(file: File) -> bool:
    return file.name.lower().endswith(".fix") or is_fix(file.content[:4096])


def kind_of(name: str, stated: str | None = None) -> Kind:
    """The kind stated, or else the one that a file's name holds as a word: `Trades 15 June.xlsx` holds trades."""
    kinds = {stated} if stated else _kinds_in(name)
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
    now: datetime | None = None,
    preview: bool = False,
) -> list[Loaded]:
    """`announce` is called twice a file: before it is read, and before it is stored. A preview is rolled back."""
    statements = [file for file in files if is_statement(file)]
    feeds = [file for file in files if is_trade_feed(file) and file not in statements]
    tables = [(kind_of(file.name, kind), file) for file in files if file not in statements + feeds]
    tables.sort(key=lambda item: list(KINDS).index(item[0].name))
    answers = [file for file in statements if is_reply(file.content)]
    statements = [file for file in statements if file not in answers]
    sheets, rest, bookings = [], list[Iterator[Sheet]](), []
    for its_kind, file in tables:
        announce(f"Reading {file.short_name}")
        how = (its_kind.columns, conventions or Conventions())
        if its_kind.in_pieces:
            rest.append(read_pieces(file.name, file.content, *how))
        else:
            rest.append(iter([read_table(file.name, file.content[:], *how)]))
        sheets.append(next(rest[-1]))
    refuse_faults(sheets)
    for file in statements:
        announce(f"Reading {file.short_name}")
        bookings.append(read_bookings(file.name, file.content))
    reports = [read_reports(file.name, file.content) for file in feeds]

    replies = [read_replies(file.name, file.content) for file in answers]
    loaded, now = [], now or timezone.now()
    with transaction.atomic():
        sql.lock_books()
        for (its_kind, file), sheet, more in zip(tables, sheets, rest, strict=True):
            announce(f"Storing {file.short_name}")
            first_rows = _first_rows(file, sheet)
            tally = its_kind.load(chain([sheet], more) if its_kind.in_pieces else sheet, actor=actor)
            loaded.append(replace(_record(file, its_kind.name, tally, sheet.ignored, actor), first_rows=first_rows))
        for file, messages in zip(feeds, reports, strict=True):
            announce(f"Storing {file.short_name}")
            loaded.append(_record(file, "trades", load_reports(file.name, messages, now=now, actor=actor), [], actor))
        for file, answered in zip(answers, replies, strict=True):
            announce(f"Storing {file.short_name}")
            attach(name=file.name, content=file.content)
            loaded.append(_record(file, "results", load_replies(answered, now=now), [], actor))
        for file, lines in zip(statements, bookings, strict=True):
            announce(f"Storing {file.short_name}")
            kept = attach(name=file.name, content=file.content)
            tally = load_statement(lines, kept, now=now, actor=actor)
            loaded.append(_record(file, "bank entries", tally, [], actor))
        if preview:
            transaction.set_rollback(True)
    return loaded


def _first_rows(file: File, sheet: Sheet) -> Section:
    shown = sheet.frame.head(PREVIEW_ROWS).drop(sheet.absent)
    fields = [Field(name, "number" if kind.is_numeric() else "text", name) for name, kind in shown.schema.items()]
    return Section("upload", file.short_name, fields, shown.to_dicts())


def _record(file: File, kind: str, tally: Tally, ignored: list[str], actor: str) -> Loaded:
    if tally.added or tally.changed:
        audit.record(actor=actor, action=f"load {kind}", subject=file.short_name, sha256=file.digest, **vars(tally))
    return Loaded(file.name, kind, tally, ignored)
