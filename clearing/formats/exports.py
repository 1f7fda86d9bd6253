"""A document as a file."""

import csv
import io
import json
from collections.abc import Iterator
from importlib import import_module

from clearing.formats.documents import Document, Field, Record

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
}

_SECTION = Field("section")
_FORMULA_STARTS = ("=", "+", "-", "@")


def export(document: Document, file_format: str) -> bytes:
    if file_format == "csv":
        return _csv(document)
    if file_format == "json":
        return _json(document)
    # Their libraries are slow to import, and most reports are asked for as CSV.
    return import_module(f"clearing.formats.{file_format}").write(document)


def json_record(fields: list[Field], record: Record) -> dict[str, str | int | None]:
    """Amounts are decimal strings, so that no reader turns them into floats."""
    return {f.name: record.get(f.key) if f.kind == "count" else f.plain(record) or None for f in fields}


def _flat(document: Document) -> Iterator[tuple[list[Field], Record]]:
    """Every record with its fields. Several sections become one table with a `section` column."""
    several = len(document.sections) > 1
    for section in document.sections:
        fields = [_SECTION, *section.fields] if several else list(section.fields)
        for record in section.records:
            yield fields, {**record, "section": section.name} if several else record


def _csv(document: Document) -> bytes:
    names = ["section"] if len(document.sections) > 1 else []
    names += dict.fromkeys(field.name for section in document.sections for field in section.fields)
    out = io.StringIO()
    writer = csv.DictWriter(out, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({f.name: _csv_cell(f, record) for f in fields} for fields, record in _flat(document))
    return out.getvalue().encode()


def _csv_cell(field: Field, record: Record) -> str:
    text = field.plain(record)
    # A spreadsheet would run such a name as a formula.
    return f"'{text}" if field.kind == "text" and text.startswith(_FORMULA_STARTS) else text


def _json(document: Document) -> bytes:
    lines = (json.dumps(json_record(fields, record), ensure_ascii=False) for fields, record in _flat(document))
    return ("[\n" + ",\n".join(lines) + "\n]\n").encode()
