"""What a report is, before it is a page or a file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any, Literal

from clearing.rules.calendar import MADRID
from clearing.rules.money import to_cents
from clearing.rules.terms import Term

Record = Mapping[str, Any]
Kind = Literal["text", "date", "instant", "time", "money", "count", "number", "price"]


@dataclass(frozen=True)
class Field:
    name: str
    """The heading in CSV and JSON, which programs rely on."""
    kind: Kind = "text"
    title: str = ""
    terms: type[Term] | None = None
    source: str = ""
    """The key of its value in a record, when that is not its name."""
    rare: bool = False
    """An amount that pages and PDFs leave out where no row has one."""

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ").capitalize()

    @property
    def key(self) -> str:
        return self.source or self.name

    @property
    def numeric(self) -> bool:
        return self.kind in ("money", "count", "number", "price")

    def plain(self, record: Record) -> str:
        """For programs: decimal point, ISO dates, terms by value."""
        value = record.get(self.key)
        if value is None:
            return ""
        if isinstance(value, datetime):
            return value.astimezone(MADRID).isoformat(timespec="seconds")
        if isinstance(value, Decimal):
            return f"{value:.2f}" if self.kind == "money" else f"{value.normalize():f}"
        return str(value)

    def shown(self, record: Record) -> str:
        """For people: grouped digits, terms by label."""
        value = record.get(self.key)
        if value is None or value == "":
            return ""
        if self.terms:
            return self.terms(value).label
        return show_amount(value) if self.kind in ("money", "price") else show(value)


def show_amount(amount: Decimal) -> str:
    """Two decimals, and more where it has them: showing never rounds."""
    return f"{to_cents(amount):,.2f}".replace("-", "−") if amount == to_cents(amount) else show(amount)


def becomes(before: Decimal | int | None, after: Decimal | int | None) -> str:
    old, new = ("–" if figure is None else show(figure) for figure in (before, after))
    return old if before == after else f"{old} → {new}"


def show_money(amount: Decimal, currency: str) -> str:
    return f"{show_amount(amount)} {currency}"


def show(value: object) -> str:
    if isinstance(value, Term):
        return value.label
    if isinstance(value, datetime):
        local = value.astimezone(MADRID)
        return f"{show(local.date())}, {local:%H:%M}"
    if isinstance(value, date):
        return f"{value.day} {value:%b %Y}"
    if isinstance(value, time):
        return f"{value:%H:%M:%S}"
    if isinstance(value, Decimal | int):
        return f"{Decimal(value).normalize():,f}".replace("-", "−")
    return str(value)


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    fields: Sequence[Field]
    records: Iterable[Record]
    totals: Sequence[str] = ()
    """The fields that a printed table adds up, per currency."""
    implied: Sequence[str] = ()
    """The fields that a printed table leaves out, because the document's heading gives them."""

    def first(self, count: int) -> list[Record]:
        """Where the records can be sliced, the database then sorts for only so many."""
        records = self.records
        return list(records[:count] if hasattr(records, "__getitem__") else islice(records, count))

    def total_rows(self, records: list[Record]) -> list[Record]:
        if not self.totals or len(records) < 2:
            return []
        keys = {field.name: field.key for field in self.fields}
        currency, amounts = keys["currency"], [keys[name] for name in self.totals]
        return [
            {
                currency: code,
                **{key: sum(record[key] for record in records if record[currency] == code) for key in amounts},
            }
            for code in sorted({record[currency] for record in records})
        ]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: Sequence[Section]
    headlines: Sequence[str] = ()
    """The sentences that a reader came for."""
    notes: Sequence[str] = ()
    say: Callable[[str], str] = str
    """How a PDF or a workbook words a text, and `say_cell` a record's field. CSV and JSON are for programs."""
    say_cell: Callable[[Field, Record], str] = Field.shown
