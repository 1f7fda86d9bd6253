from collections.abc import Collection
from datetime import date

from clearing.core.models import DayStatus, Holiday, Parameter, Segment
from clearing.core.queries import first_open_date
from clearing.core.storing import Tally, closed_reason, store, store_dated
from clearing.formats.sheets import Sheet
from clearing.rules.calendar import CalendarCode
from clearing.rules.parameters import SETTINGS


def load_parameters(sheet: Sheet, *, actor: str) -> Tally:
    rows = []
    for row in sheet.rows():
        name = row.name.lower()
        if (setting := SETTINGS.get(name)) is None:
            sheet.fault(row, "name", f"{row.name} is not one of {', '.join(SETTINGS)}")
        elif fault := setting.fault(row.value):
            sheet.fault(row, "value", f"{name} {fault}")
        elif row.segment and not setting.per_segment:
            sheet.fault(row, "segment", f"{name} holds for the whole house; leave the segment empty")
        else:
            segment = Segment(code=row.segment) if row.segment else None
            rows.append((row, {"name": name, "segment": segment, "value": row.value}))
    return store_dated(sheet, Parameter, rows, actor=actor)


def amend_calendars(sheet: Sheet, *, actor: str, busy_days: Collection[date]) -> Tally:
    """`busy_days` have trades or expiries. Shutting one would leave those unsettled for ever."""
    first_open = first_open_date()
    stored = set(Holiday.objects.values_list("calendar", "date", "status"))
    rows = []
    for row in sheet.rows():
        calendar, status = row.calendar or CalendarCode.XMAD, row.status or DayStatus.CLOSED
        if row.date < first_open and (calendar, row.date, status) not in stored:
            sheet.fault(row, "date", closed_reason(row.date))
        elif (calendar, status) == (CalendarCode.XMAD, DayStatus.CLOSED) and row.date in busy_days:
            sheet.fault(row, "date", f"{row.date} already has trades or an expiry")
        rows.append((row, {"calendar": calendar, "date": row.date, "name": row.name, "status": status}))
    return store(sheet, Holiday, rows, key=("calendar", "date"), actor=actor)
