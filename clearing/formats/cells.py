"""A CSV, TSV or XLSX file as rows of text, numbered as a spreadsheet would show them."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import polars as pl

MOST_UNPACKED_BYTES = 1 << 30
HEADER_SEARCH_ROWS = 50
DELIMITERS = ",;\t|"

# Almost any bytes decode as Windows-1252. A run of high bytes is another script, and a UTF-8 accent a mixed file.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|\xc3[\xa0-\xbf]")

HeaderScore = Callable[[Sequence[str]], int]
"""How much a row looks like the header that the reader expects."""


class Unreadable(Exception):
    """The bytes are not what they should be; the message says why."""


@dataclass(frozen=True)
class Cells:
    rows: pl.Series
    """One list of strings per row."""
    header_index: int
    point_by_default: bool
    """Whether `1.234` has a decimal point unless its column shows otherwise."""


def read_cells(content: bytes, score: HeaderScore) -> Cells:
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, score)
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
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    top = text[:100_000].split("\n")[:HEADER_SEARCH_ROWS]
    delimiter = max(DELIMITERS, key=lambda d: _best_header([line.split(d) for line in top], score)[0])
    if '"' in text:
        rows = pl.Series(_split_quoted(text, delimiter), dtype=pl.List(pl.String))
    else:  # Bulk files have no quotes, and this way is several times faster.
        rows = pl.Series(text.split("\n"), dtype=pl.String).str.split(delimiter)
    header_index = _best_header(rows.head(HEADER_SEARCH_ROWS).to_list(), score)[1]
    return Cells(rows, header_index, point_by_default=delimiter == ",")


def _split_quoted(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise Unreadable(f"row {len(rows) + 1} has a quote that is never closed") from error
    return rows


def _from_workbook(content: bytes, score: HeaderScore) -> Cells:
    # openpyxl, because it tells which cells are formatted as percentages. Slow to import.
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise Unreadable("the workbook unpacks to more than 1 GiB; save it as CSV")
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: _sheet_rows(sheet) for sheet in workbook.worksheets}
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
    rows = pl.Series(sheets[titles[0]], dtype=pl.List(pl.String))
    return Cells(rows, headers[titles[0]][1], point_by_default=False)


def _sheet_rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    rows = [[_cell_text(cell) for cell in row] for row in sheet.iter_rows()]
    width = max(map(len, rows[:HEADER_SEARCH_ROWS]), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")  # The digits that Excel shows.
    if "%" in cell.number_format and '"%"' not in cell.number_format and "\\%" not in cell.number_format:
        return f"{_unambiguous(number * 100)}%"
    return _unambiguous(number)


def _unambiguous(number: Decimal) -> str:
    """A fourth decimal keeps 5.921 from being taken for five thousand."""
    text = f"{number.normalize():f}"
    return text + "0" if len(text.partition(".")[2]) == 3 else text
