"""The one reader of input tables."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NoReturn

import polars as pl

from clearing.formats.cells import Unreadable, read_cells
from clearing.formats.columns import Column, Conventions
from clearing.formats.sheets import Sheet
from clearing.refusals import Problem, Refusal


def read_table(name: str, content: bytes, columns: Sequence[Column], conventions: Conventions) -> Sheet:
    """Typed values for `columns`. Faults in cells are left on the sheet, so that all are reported at once."""
    names = {column.name for column in columns}
    try:
        cells = read_cells(content, lambda row: len(names.intersection(map(_heading, row))), conventions.decimal)
    except Unreadable as error:
        _refuse(name, [str(error)])
    header = [_heading(cell or "") for cell in cells.rows.row(cells.header_index)] if len(cells.rows) else []
    _check_header(name, header, columns)

    body = cells.rows.with_row_index("row", offset=1).slice(cells.header_index + 1)
    ignored = [heading for heading in header if heading and heading not in names]
    sheet = Sheet(name, body, cells.point_by_default, absent=names - set(header), ignored=ignored)
    sheet.header_row, sheet.last_row = cells.header_index + 1, len(cells.rows)
    _split(sheet, header, columns)
    values = {column.name: column.parse(sheet, conventions) for column in columns}
    for column in columns:
        if not column.optional:
            sheet.fault_where(column.cell.is_null(), column.name, pl.lit("is empty"))
    given = sheet.frame
    sheet.frame = given.select("row", **values)
    if not sheet.problem_count:
        # The net under every column's own checks: a cell that was filled in never ends up empty.
        for name in values:
            lost = given[name].is_not_null() & sheet.frame[name].is_null()
            sheet.fault_where(pl.lit(lost), name, pl.lit("cannot be read"))
    return sheet


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower())


def _check_header(name: str, header: list[str], columns: Sequence[Column]) -> None:
    names = [column.name for column in columns]
    if not set(header) & set(names):
        _refuse(name, [f"no header row was found; the columns are {', '.join(names)}"])
    faults = [f"the {c.name} column is missing" for c in columns if not c.optional and c.name not in header]
    faults += [f"the {heading} column stands twice" for heading in names if header.count(heading) > 1]
    # Ignoring a misspelt optional column would change figures.
    absent = [column.name for column in columns if column.optional and column.name not in header]
    for heading in filter(None, header):
        alike = get_close_matches(heading, absent) or [name for name in absent if name.startswith(heading)]
        if heading not in names and alike:
            faults.append(f"'{heading}' is no known column; if it is not {alike[0]}, remove it")
    if faults:
        _refuse(name, faults)


def _split(sheet: Sheet, header: list[str], columns: Sequence[Column]) -> None:
    """Turn rows of cells into named columns of trimmed text, without the empty rows."""

    def cell(index: int) -> pl.Expr:
        text = pl.nth(index + 1).str.strip_chars()
        return pl.when(text != "").then(text)

    stray = [cell(index).is_not_null() for index, heading in enumerate(header) if not heading]
    sheet.frame = (
        sheet.frame.lazy()
        .select(
            "row",
            *(
                (cell(header.index(c.name)) if c.name in header else pl.lit(None, pl.String)).alias(c.name)
                for c in columns
            ),
            _stray=pl.any_horizontal(False, *stray),
        )
        .filter(pl.any_horizontal("_stray", *(column.cell.is_not_null() for column in columns)))
        .collect()
        .rechunk()
    )
    sheet.fault_where(pl.col("_stray"), "", pl.lit("has a value under no heading; is a delimiter unquoted?"))


def _refuse(name: str, reasons: list[str]) -> NoReturn:
    raise Refusal("unreadable_file", "Nothing was stored.", [Problem(reason, name) for reason in reasons])
