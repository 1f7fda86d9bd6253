"""Reading a table of any size in bounded memory."""

import mmap
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TypeVar

import polars as pl

from clearing.formats.columns import Column, Conventions
from clearing.formats.sheets import Sheet
from clearing.formats.tables import read_table
from clearing.refusals import Problem, Refusal

PIECE_BYTES = 32 << 20
Content = bytes | mmap.mmap
T = TypeVar("T")


def one_ahead(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """Each job's result. The next job runs on another thread while the caller uses it."""
    with ThreadPoolExecutor(1) as thread:
        before = None
        for job in jobs:
            coming = thread.submit(job)
            if before:
                yield before.result()
            before = coming
        if before:
            yield before.result()


def pieces(content: Content) -> Iterator[bytes]:
    """Cut after line ends outside quotes. A workbook and UTF-16, which have zero bytes, stay whole."""
    start, size = 0, PIECE_BYTES // 8  # Small at first, so that storing starts soon.
    while True:
        end = len(content) if b"\0" in content[:200] else content.find(b"\n", start + size) + 1 or len(content)
        piece = content[start:end]
        is_quoted = b'"' in piece and piece.count(b'"') % 2
        while is_quoted and end < len(content):
            after = content.find(b'"', end) + 1 or len(content)
            after = content.find(b"\n", after) + 1 or len(content)
            is_quoted, end = (is_quoted + content[end:after].count(b'"')) % 2, after
        yield piece if len(piece) == end - start else content[start:end]
        if isinstance(content, mmap.mmap):
            content.madvise(mmap.MADV_DONTNEED)  # Or the whole file would come to count as memory in use.
        size = min(2 * size, PIECE_BYTES)
        if (start := end) == len(content):
            return


def read_pieces(name: str, content: Content, columns: Sequence[Column], conventions: Conventions) -> Iterator[Sheet]:
    """A column has one format in all of them."""
    heading, formats, rows = list[bytes](), dict[str, str](), 0

    def read(piece: bytes) -> Sheet:
        sheet = read_table(name, b"".join([*heading, piece]), columns, conventions)
        if not heading:
            heading.extend(piece[:100_000].splitlines(keepends=True)[: sheet.header_row])
        return sheet

    for sheet in one_ahead(partial(read, piece) for piece in pieces(content)):
        shift = rows and rows - sheet.header_row
        rows = sheet.last_row + shift
        sheet.frame = sheet.frame.with_columns(pl.col("row") + shift)
        sheet.problems = [replace(problem, row=problem.row and problem.row + shift) for problem in sheet.problems]
        for column, found in sheet.formats.items():
            if formats.setdefault(column, found) != found:
                reason = f"is written in two ways: {formats[column]} at first, and {found} further on"
                raise Refusal("invalid_rows", "Nothing was stored.", [Problem(reason, name, column=column)])
        yield sheet
