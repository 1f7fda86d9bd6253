from datetime import date, datetime, time
from decimal import Decimal

from django.db.models import Max, QuerySet

from clearing.core.models import ALWAYS, ClearingDay, DayStatus, Holiday, Parameter
from clearing.refusals import Refusal
from clearing.rules.calendar import DAY, MADRID, Calendar, CalendarCode, payment_day
from clearing.rules.parameters import SETTINGS


def calendar(code: str = CalendarCode.XMAD) -> Calendar:
    amendments = Holiday.objects.filter(calendar=code)
    return Calendar(code, {h.date: h.name if h.status == DayStatus.CLOSED else None for h in amendments})


def closed_days() -> QuerySet[ClearingDay]:
    return ClearingDay.objects.filter(closed_at__isnull=False)


def last_closed_day() -> date | None:
    return closed_days().aggregate(day=Max("date"))["day"]


def is_closed(day: date) -> bool:
    return closed_days().filter(date=day).exists()


def require_closed(day: date) -> None:
    if not is_closed(day):
        last = last_closed_day()
        hint = f"The last closed day is {last}." if last else "No day has been closed yet."
        raise Refusal("day_not_closed", f"{day} is not a closed day. {hint}")


def first_open_date() -> date:
    """The earliest date that can still take a trade, a price or a change: after every close that has started."""
    last = ClearingDay.objects.aggregate(day=Max("date"))["day"]
    return last + DAY if last else ALWAYS


def current_business_day(today: date) -> date:
    """The first business day from `today` on that is still open."""
    return calendar().after(max(today, first_open_date()) - DAY)


def parameters(day: date, segment: str | None = None) -> dict[str, Decimal]:
    """Every setting on `day`: the segment's own value, else the house's, else the default."""
    values = {name: Decimal(setting.default) for name, setting in SETTINGS.items()}
    stored = list(Parameter.objects.in_force(day))
    for level in (None, segment):
        values |= {p.name: p.value for p in stored if p.segment_id == level}
    return values


def payment_deadline(day: date) -> datetime:
    """When the payments of the close of `day` fall due."""
    due = payment_day(day, trading=calendar(), payments=calendar(CalendarCode.XECB))
    return datetime.combine(due, time(int(parameters(day)["payment_hour"])), MADRID)
