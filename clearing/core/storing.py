"""What the loaders of reference data share: look-ups by code, and storing rows so that a repeat is harmless."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar

from django.db import models

from clearing.core import audit
from clearing.core.models import Dated
from clearing.core.queries import first_open_date
from clearing.formats.sheets import Row, Sheet

M = TypeVar("M", bound=models.Model)
Values = Mapping[str, Any]


@dataclass
class Tally:
    added: int = 0
    changed: int = 0
    skipped: int = 0

    def __str__(self) -> str:
        return f"{self.added} added, {self.changed} changed, {self.skipped} skipped"


def closed_reason(day: date) -> str:
    return f"{day} is a closed day, or lies before one"


class Directory(Generic[M]):
    """Stored objects by code, in any letter case."""

    def __init__(self, objects: models.QuerySet[M]) -> None:
        self._noun = objects.model._meta.verbose_name
        self._by_code: dict[str, M] = {}
        for item in objects:
            self.add(item)

    def add(self, item: M) -> M:
        self._by_code[item.serializable_value("code").upper()] = item
        return item

    def get(self, code: str) -> M | None:
        return self._by_code.get(code.upper())

    def find(self, sheet: Sheet, row: Row, column: str) -> M | None:
        """What the cell names. An unknown code is a fault of the row; an empty cell is none."""
        code = getattr(row, column)
        found = self.get(code) if code else None
        if code and found is None:
            sheet.fault(row, column, f"{self._noun} {code} is not known")
        return found


def differences(stored: object, values: Values) -> dict[str, list[Any]]:
    """Each field that differs, with its stored and its given value."""
    pairs = {name: [getattr(stored, name), value] for name, value in values.items()}
    return {name: [_plain(value) for value in pair] for name, pair in pairs.items() if pair[0] != pair[1]}


def refuse_change(sheet: Sheet, row: Row, what: str, changes: Values) -> None:
    """Make a fault of the first of `differences`, for things that a file may not alter."""
    for name, (stored, given) in changes.items():
        reason = f"{what} is already stored with {name} {stored or 'empty'}, not {given or 'empty'}"
        sheet.fault(row, name, reason)
        return


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return str(value) if isinstance(value, models.Model) else value


class _Writer:
    def __init__(self, sheet: Sheet, model: type[models.Model], key: Sequence[str], actor: str) -> None:
        self.sheet, self.model, self.key, self.actor = sheet, model, key, actor
        self.tally = Tally()
        self._seen: dict[tuple[Any, ...], tuple[Row, Values]] = {}
        self._added: list[models.Model] = []
        self._changed: list[models.Model] = []
        self._events: list[tuple[str, Values]] = []

    def stored(self) -> Iterable[Any]:
        relations = [field.name for field in self.model._meta.fields if field.is_relation]
        objects = self.model._default_manager.all()
        return objects.select_related(*relations) if relations else objects

    def is_repeat(self, row: Row, values: Values, *key: Any) -> bool:
        first, given = self._seen.setdefault(key, (row, values))
        if first is row:
            return False
        if given != values:
            self.sheet.fault(row, "", f"row {first.row} gives other values for the same entry")
        self.tally.skipped += 1
        return True

    def put(self, values: Values, *, before: Any, replace: bool) -> None:
        subject = " ".join(str(values[name]) for name in self.key if values[name] is not None)
        if before is None:
            self.tally.added += 1
            self._events.append((subject, {name: _plain(value) for name, value in values.items()}))
        else:
            self.tally.changed += 1
            self._events.append((subject, differences(before, values)))
        if replace:
            self._changed.append(self.model(pk=before.pk, **values))
        else:
            self._added.append(self.model(**values))

    def finish(self) -> Tally:
        self.sheet.check()
        self.model._default_manager.bulk_create(self._added, batch_size=2000)
        for item in self._changed:
            item.save(force_update=True)
        audit.record_many(actor=self.actor, action=f"set {self.model._meta.verbose_name}", changes=self._events)
        return self.tally


def store(
    sheet: Sheet, model: type[models.Model], rows: Iterable[tuple[Row, Values]], *, key: Sequence[str], actor: str
) -> Tally:
    """Add the rows whose key is new, update those that differ and skip the rest."""
    writer = _Writer(sheet, model, key, actor)
    stored = {tuple(getattr(item, name) for name in key): item for item in writer.stored()}
    for row, values in rows:
        identity = tuple(values[name] for name in key)
        if writer.is_repeat(row, values, *identity):
            continue
        before = stored.get(identity)
        if before and not differences(before, values):
            writer.tally.skipped += 1
        else:
            writer.put(values, before=before, replace=before is not None)
    return writer.finish()


def store_dated(sheet: Sheet, model: type[Dated], rows: Iterable[tuple[Row, Values]], *, actor: str) -> Tally:
    """Store each row as a version from its `date`, or without one from the first open date.

    A version for an open date can be replaced. One that would reach back into a closed day is a fault.
    """
    writer = _Writer(sheet, model, model.KEY, actor)
    first_open = first_open_date()
    history: dict[tuple[Any, ...], dict[date, Any]] = defaultdict(dict)
    for item in writer.stored():
        history[tuple(getattr(item, name) for name in model.KEY)][item.date] = item
    for row, values in rows:
        identity = tuple(values[name] for name in model.KEY)
        day = row.date or first_open
        if writer.is_repeat(row, values, *identity, day):
            continue
        versions = history[identity]
        before: Any = versions.get(max((since for since in versions if since <= day), default=day))
        unchanged = before is not None and not differences(before, values)
        # A dated row for an open day is kept even so: another row of this file may change what precedes it.
        if unchanged and (before.date == day or row.date is None or day < first_open):
            writer.tally.skipped += 1
        elif day < first_open:
            sheet.fault(row, "date", closed_reason(day))
        else:
            writer.put({**values, "date": day}, before=before, replace=day in versions)
    return writer.finish()
