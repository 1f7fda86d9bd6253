"""A CSV, TSV or XLSX file as rows of text, numbered as a spreadsheet would show them."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any

import polars as pl

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 3_000_000, 200, 20_000_000
HEADER_SEARCH_ROWS = 50
_TOO_MANY_CELLS = f"it has over {MOST_CELLS:,} cells; split it into several files"
DELIMITERS = ",;\t|"

# Almost any bytes decode as Windows-1252. A run of high bytes is another script, and a UTF-8 accent a mixed file.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|\xc3[\xa0-\xbf]")

HeaderScore = Callable[[Sequence[str]], int]
"""How much a row looks like the header that the reader expects."""


class Unreadable(Exception):
    """The bytes are not what they should be; the message says why."""


@dataclass(frozen=True)
class Cells:
    rows: pl.DataFrame
    """A column for each place in a row. Where a row is shorter, or a cell empty, it may be null."""
    header_index: int
    point_by_default: bool
    """Whether `1.234` has a decimal point unless its column shows otherwise."""


def read_cells(content: bytes, score: HeaderScore, decimal: str | None = None) -> Cells:
    """A workbook's numbers are written with the `decimal` mark that has been stated for its texts."""
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, score, "," if decimal == "comma" else ".")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("this is an old or password-protected Excel file; save it as XLSX or CSV")
    return _from_text(_decode(content), score)


def _best_header(rows: Sequence[Sequence[str]], score: HeaderScore) -> tuple[int, int]:
    """The best score among the first rows, and the first row that has it."""
    scores = [score(row) for row in rows[:HEADER_SEARCH_ROWS]] or [0]
    return max(scores), scores.index(max(scores))


def _decode(content: bytes) -> str:
    head = content[:200]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) // 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    elif content.startswith(codecs.BOM_UTF8):
        encodings = ["utf-8"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and not (encoding == "cp1252" and _NOT_WESTERN.search(content)):
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise Unreadable("this is not text in UTF-8, UTF-16 or Windows-1252, nor an XLSX workbook; save it as UTF-8")


def _from_text(text: str, score: HeaderScore) -> Cells:
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    if text.count("\n") > MOST_ROWS:
        raise Unreadable(f"it has over {MOST_ROWS:,} rows; split it into several files")
    top = text[:100_000].split("\n")[:HEADER_SEARCH_ROWS]
    delimiter = max(DELIMITERS, key=lambda d: _best_header([line.split(d) for line in top], score)[0])
    if text.count(delimiter) > MOST_CELLS:
        raise Unreadable(_TOO_MANY_CELLS)
    rows = _table(_split_quoted(text, delimiter)) if '"' in text else _split_plain(text, delimiter, top)
    first = [[cell or "" for cell in row] for row in rows.head(HEADER_SEARCH_ROWS).rows()]
    return Cells(rows, _best_header(first, score)[1], point_by_default=delimiter == ",")


def _split_plain(text: str, delimiter: str, top: list[str]) -> pl.DataFrame:
    """Bulk files have no quotes and rows of one width, and polars reads those many times faster."""
    width = max(line.count(delimiter) for line in top) + 1
    if MOST_COLUMNS >= top[0].count(delimiter) + 1 == width > 1:
        with suppress(pl.exceptions.PolarsError):
            rows = pl.read_csv(
                text.encode(), has_header=False, separator=delimiter, quote_char=None, infer_schema=False
            )
            if len(rows) == text.count("\n") + (not text.endswith("\n")):
                return rows.rechunk()
    return _table(line.split(delimiter) for line in text.removesuffix("\n").split("\n"))


def _table(rows: Iterable[list[str]]) -> pl.DataFrame:
    """A batch at a time, since Python's strings take ten times the room. Empty cells at a row's end are no columns."""
    rest, frames, count, width = iter(rows), [], 0, 1
    while batch := [_unpadded(row) or [""] for row in islice(rest, 20_000)]:
        count, width = count + len(batch), max(width, *map(len, batch))
        if width > MOST_COLUMNS:
            raise Unreadable(f"a row has over {MOST_COLUMNS} columns")
        if width * count > MOST_CELLS:
            raise Unreadable(_TOO_MANY_CELLS)
        frames.append(pl.DataFrame([pl.Series(str(n), each, pl.String) for n, each in enumerate(zip_longest(*batch))]))
    return pl.concat(frames, how="diagonal", rechunk=True) if frames else pl.DataFrame(schema={"0": pl.String})


def _unpadded(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _split_quoted(text: str, delimiter: str) -> Iterator[list[str]]:
    count = 0
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield row
    except csv.Error as error:
        raise Unreadable(f"row {count + 1} has a quote that is never closed") from error


def _from_workbook(content: bytes, score: HeaderScore, mark: str) -> Cells:
    from clearing.formats.workbooks import TooLarge, open_workbook  # Slow to import.

    try:
        sheets = {sheet.title: _sheet_rows(sheet, mark) for sheet in open_workbook(content).worksheets}
    except TooLarge as error:
        raise Unreadable("the workbook unpacks to more than can be read; save it as CSV") from error
    except Unreadable:
        raise
    except Exception as error:  # A damaged workbook can fail in any layer: zip, XML or cell.
        raise Unreadable("this is not a readable XLSX workbook") from error

    headers = {title: _best_header(rows, score) for title, rows in sheets.items()}
    best = max((points for points, _ in headers.values()), default=0)
    titles = [title for title, (points, _) in headers.items() if points == best]
    if not titles:
        raise Unreadable("the workbook has no sheet")
    if best and len(titles) > 1:
        raise Unreadable(f"sheets {', '.join(titles)} all hold this table; give each its own file")
    return Cells(_table(sheets[titles[0]]), headers[titles[0]][1], point_by_default=False)


def _sheet_rows(sheet: Any, mark: str) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    rows, cells = [], 0
    for row in sheet.iter_rows():
        rows.append(_unpadded([_cell_text(cell, mark) for cell in row]))
        if (cells := cells + len(row)) > MOST_CELLS or len(rows) > MOST_ROWS:
            raise Unreadable(f"sheet {sheet.title} has too many rows or cells; save it as CSV")
    return rows


def _cell_text(cell: Any, mark: str) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")  # The digits that Excel shows.
    if "%" in cell.number_format and '"%"' not in cell.number_format and "\\%" not in cell.number_format:
        return f"{_unambiguous(number * 100, mark)}%"
    return _unambiguous(number, mark)


def _unambiguous(number: Decimal, mark: str) -> str:
    """A fourth decimal keeps 5.921 from being taken for five thousand."""
    text = f"{number.normalize():f}".replace(".", mark)
    return text + "0" if len(text.partition(mark)[2]) == 3 else text
