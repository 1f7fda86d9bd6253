"""A member's own positions or cash against the house's: only the breaks."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from clearing.formats import columns
from clearing.formats.documents import Document, Field, Section, show
from clearing.formats.tables import read_table
from clearing.reports import daily
from clearing.reports.definition import Question, Report
from clearing.rules.flows import FlowKind
from clearing.rules.terms import Term


class Break(Term):
    DIFFERENT = "different", "Differs"
    ONLY_YOURS = "only_yours", "Only in your file"
    ONLY_HOUSE = "only_house", "Only with the house"


@dataclass(frozen=True)
class Comparison:
    report: Report
    key: tuple[columns.Column, ...]
    figures: tuple[columns.Number, ...]


COMPARISONS = {
    "positions": Comparison(
        daily.POSITIONS,
        (columns.Code("account"), columns.Code("contract")),
        (columns.Number("long", places=0), columns.Number("short", places=0)),
    ),
    "cash": Comparison(
        daily.CASH_FLOWS,
        (
            columns.Code("account"),
            columns.Choice("kind", FlowKind, optional=True),
            columns.Currency("currency", optional=True),
        ),
        (columns.Number("amount", places=2, digits=15, sign="any"),),
    ),
}


def reconcile(question: Question, kind: str, name: str, content: bytes, conventions: columns.Conventions) -> Document:
    """Rows with the same key are added up. With no `kind` column, cash is compared by account."""
    comparison = COMPARISONS[kind]
    report, figures = comparison.report, [column.name for column in comparison.figures]
    sheet = read_table(name, content, (*comparison.key, *comparison.figures), conventions)
    sheet.check()
    key = [column.name for column in comparison.key if column.name != "kind" or "kind" not in sheet.absent]
    rows = [{name: row[report.field(name).key] for name in (*key, *figures)} for row in report.rows(question)]
    spelt = {row[name].upper(): row[name] for row in rows for name in key}

    house, yours = (defaultdict[tuple[str, ...], list[Decimal]](lambda: [Decimal()] * len(figures)) for _ in "hy")
    for side, records in ((house, rows), (yours, sheet.frame.iter_rows(named=True))):
        for record in records:
            given = (record[name] or ("EUR" if name == "currency" else "") for name in key)
            totals = side[tuple(spelt.get(text.upper(), text) for text in given)]
            totals[:] = [total + record[name] for total, name in zip(totals, figures, strict=True)]

    breaks, compared = [], sorted(house.keys() | yours.keys())
    for place in compared:
        why = Break.ONLY_YOURS if place not in house else Break.ONLY_HOUSE if place not in yours else Break.DIFFERENT
        if house[place] != yours[place]:
            record = {**dict(zip(key, place, strict=True)), "break": why.value}
            for figure, theirs, own in zip(figures, house[place], yours[place], strict=True):
                record |= {f"your_{figure}": own, f"house_{figure}": theirs, f"{figure}_difference": own - theirs}
            breaks.append(record)
    fields = [*(Field(name, terms=report.field(name).terms) for name in key), Field("break", terms=Break)]
    for figure in figures:
        names = (f"your_{figure}", f"house_{figure}", f"{figure}_difference")
        fields += [Field(name, "money" if kind == "cash" else "number") for name in names]
    headline = f"Breaks: {len(breaks):,} of {len(compared):,} rows." if breaks else f"All {len(compared):,} rows agree."
    return Document(
        "Breaks", f"{name}, {show(question.day)}", [Section("breaks", "Breaks", fields, breaks)], [headline]
    )
