"""A document as a workbook: a sheet per section, with real numbers and dates."""

import io
from typing import Any

import xlsxwriter

from clearing.formats.documents import Document, Field, Section
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID

LAST_ROW = 1_048_575
_NUMBER_FORMATS = {
    "money": "#,##0.00",
    "count": "#,##0",
    "number": "General",
    "price": "#,##0.00########",
    "date": "yyyy-mm-dd",
    "instant": "yyyy-mm-dd hh:mm",
    "time": "hh:mm:ss",
}


def write(document: Document) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"title": document.title, "subject": document.subtitle, "author": "Lonja"})
        for section in document.sections:
            _write_section(book, section, document)
        about = book.add_worksheet(document.say("About"))
        about.set_column(0, 0, 120)
        for row, line in enumerate([document.title, document.subtitle, *document.headlines, *document.notes]):
            about.write_string(row, 0, document.say(line))
    return out.getvalue()


def _write_section(book: Any, section: Section, document: Document) -> None:
    sheet = book.add_worksheet(document.say(section.title)[:31])
    styles = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _NUMBER_FORMATS.items()}
    for column, field in enumerate(section.fields):
        align = "right" if field.numeric else "left"
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF0", "align": align})
        sheet.set_column(
            column, column, max(len(label := document.say(field.label)) + 4, 24 if field.kind == "text" else 17)
        )
        sheet.write_string(0, column, label, heading)
    row = 0
    for row, record in enumerate(section.records, start=1):
        if row > LAST_ROW:
            raise Refusal("too_many_rows", f"{section.title} has more rows than a sheet holds. Use CSV.")
        for column, field in enumerate(section.fields):
            if (value := record.get(field.key)) is not None and field.kind == "text":
                sheet.write_string(row, column, document.say_cell(field, record))  # Never as a formula.
            elif value is not None:
                _write_figure(sheet, row, column, field, value, styles[field.kind])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(section.fields) - 1)


def _write_figure(sheet: Any, row: int, column: int, field: Field, value: Any, style: Any) -> None:
    if field.numeric:
        sheet.write_number(row, column, value, style)
    else:
        sheet.write_datetime(row, column, value.astimezone(MADRID) if field.kind == "instant" else value, style)
