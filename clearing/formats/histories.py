"""Daily closes as data vendors export them, and the ECB's table of exchange rates."""

import re
from dataclasses import replace

import polars as pl

from clearing.formats.cells import Unreadable, read_cells
from clearing.formats.columns import Conventions, Day, Number
from clearing.formats.sheets import Sheet
from clearing.refusals import Problem, Refusal

_HEADINGS = {
    "date": ("date", "fecha"),
    "close": ("close", "último", "ultimo", "cierre", "price"),
    "volume": ("volume", "vol.", "volumen"),
}
_EMPTY = ["", "null", "n/a", "nan", "-"]
_COMMA_DECIMAL = r"^-?[\d.]+,\d{1,2}[%KMB]?$"


def read_history(name: str, content: bytes, conventions: Conventions, *, column: str = "") -> Sheet:
    """Date, close and whether nothing traded, oldest first. A row with no price has a close of null.

    `column` is one more name that the closes may stand under, such as a currency's.
    """
    headings = {**_HEADINGS, "close": (*_HEADINGS["close"], *filter(None, [column.lower()]))}
    wanted = {heading for names in headings.values() for heading in names}
    try:
        cells = read_cells(content, lambda row: len(wanted.intersection(map(_plain, row))), conventions.decimal)
    except Unreadable as error:
        raise _refusal(name, str(error)) from error
    header = [_plain(cell or "") for cell in cells.rows.row(cells.header_index)] if len(cells.rows) else []
    at = {key: next((header.index(each) for each in names if each in header), None) for key, names in headings.items()}
    if missing := [key for key in ("date", "close") if at[key] is None]:
        raise _refusal(name, f"it has no {missing[0]} column; that is headed {', '.join(headings[missing[0]])}")
    body = cells.rows.with_row_index("row", offset=1).slice(cells.header_index + 1)
    every_cell = pl.concat(body.get_columns()[1:]).str.strip_chars()
    # The closes alone can be ambiguous, as 11,489 is. A volume or a percentage beside them seldom is.
    if not conventions.decimal and (every_cell.str.contains(_COMMA_DECIMAL).mean() or 0) > 0.1:  # type: ignore[operator]
        conventions = replace(conventions, decimal="comma")

    def cell(key: str) -> pl.Expr:
        text = pl.nth((at[key] or 0) + 1).str.strip_chars()
        return pl.when(~text.str.to_lowercase().is_in(_EMPTY) & (at[key] is not None)).then(text).alias(key)

    midnight = cell("date").str.replace(r"[T ]00:00:00(Z|[+-]\d\d:?\d\d)$", "")
    width = max(n for n, heading in enumerate(header) if heading) + 1
    stray = pl.any_horizontal(False, *(pl.col(n).str.strip_chars() != "" for n in cells.rows.columns[width:]))
    frame = body.select("row", midnight, cell("close"), cell("volume"), stray=stray)
    sheet = Sheet(
        name, frame.filter(pl.col("date").is_not_null() | pl.col("close").is_not_null()), cells.point_by_default
    )
    sheet.fault_where(pl.col("stray"), "", pl.lit("has a value under no heading; is a delimiter unquoted?"))
    sheet.fault_where(pl.col("date").is_null(), "date", pl.lit("is empty"))
    day, close = Day("date").parse(sheet, conventions), Number("close", places=20, digits=8).parse(sheet, conventions)
    sheet.check()
    idle = pl.col("volume").str.contains(r"^0+([.,]0*)?$").fill_null(value=False)
    sheet.frame = sheet.frame.select("row", date=day, close=close.round(8).cast(pl.Decimal(38, 10)), idle=idle).sort(
        "date"
    )
    sheet.drop_repeats("date")
    sheet.check()
    return sheet


def _plain(cell: str) -> str:
    return re.sub(r"\s+", " ", cell.strip().strip('"').strip().lower())


def _refusal(name: str, reason: str) -> Refusal:
    return Refusal("unreadable_file", "Nothing was stored.", [Problem(reason, name)])
