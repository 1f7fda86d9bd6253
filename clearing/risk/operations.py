"""Loading risk parameters."""

from clearing.contracts.models import Underlying
from clearing.contracts.operations import list_underlyings
from clearing.core.queries import first_open_date
from clearing.core.storing import Directory, Tally, store_dated
from clearing.formats.sheets import Sheet
from clearing.risk.models import MarginParameters, Offset, StressMove
from clearing.rules.margin import IntervalType


def load_underlyings(sheet: Sheet, *, actor: str) -> Tally:
    """A column that is left out keeps its value, so a file of new intervals cannot zero the rest."""
    underlyings, first_open = list_underlyings(sheet, actor=actor), first_open_date()
    rows = []
    for row in sheet.rows():
        underlying = underlyings.get(row.code)
        values = {name: getattr(row, name) or 0 for name in ("vol_shift", "spread_factor", "spread_minimum")}
        values |= {name: getattr(row, name) for name in ("interval", "interval_type", "daily_volume")}
        versions = MarginParameters.objects.filter(underlying=underlying, date__lte=row.date or first_open)
        if before := versions.order_by("date").last():
            values |= {name: getattr(before, name) for name in sheet.absent & values.keys()}
        if values["vol_shift"] >= 100:
            sheet.fault(row, "vol_shift", "must be below 100 percent")
        if row.interval_type == IntervalType.PERCENT and row.interval > 100:
            sheet.fault(row, "interval", "is over 100 percent; is it in points?")
        rows.append((row, {"underlying": underlying, **values}))
    return store_dated(sheet, MarginParameters, rows, actor=actor)


def load_offsets(sheet: Sheet, *, actor: str) -> Tally:
    """A row replaces the offset of its priority. A credit of zero ends it."""
    underlyings = Directory(Underlying.objects.all())
    rows = []
    for row in sheet.rows():
        first, second = underlyings.find(sheet, row, "first"), underlyings.find(sheet, row, "second")
        if first is None or second is None:
            continue
        if first == second:
            sheet.fault(row, "second", "an offset joins two different classes")
        if first.currency != second.currency:
            sheet.fault(row, "second", f"{second} is in {second.currency} and {first} in {first.currency}")
        if row.credit > 100:
            sheet.fault(row, "credit", "must be at most 100 percent")
        figures = {name: getattr(row, name) for name in ("priority", "first_delta", "second_delta", "credit")}
        rows.append((row, {"first": first, "second": second, **figures}))
    return store_dated(sheet, Offset, rows, actor=actor)


def load_scenarios(sheet: Sheet, *, actor: str) -> Tally:
    underlyings = Directory(Underlying.objects.all())
    rows = []
    for row in sheet.rows():
        moves = {name: getattr(row, name) for name in ("price_move", "vol_move")}
        for name, move in moves.items():
            if move < -100:
                sheet.fault(row, name, "cannot fall by more than 100 percent")
        if underlying := underlyings.find(sheet, row, "underlying"):
            rows.append((row, {"scenario": row.scenario, "underlying": underlying, **moves}))
    return store_dated(sheet, StressMove, rows, actor=actor)
