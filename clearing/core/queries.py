from datetime import date, datetime, time
from decimal import Decimal

from django.db.models import Max, QuerySet

from clearing.core.models import ALWAYS, ClearingDay, DayStatus, Holiday, Parameter
from clearing.refusals import Refusal
from clearing.rules.calendar import DAY, MADRID, Calendar, CalendarCode, payment_day
from clearing.rules.membership import SegmentCode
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


def business_date(now: datetime | None = None) -> date:
    """The day whose close will be the first to count what is done now."""
    first_open = first_open_date()
    return current_business_day(now.astimezone(MADRID).date() if now and first_open == ALWAYS else first_open)


def require_no_close_running() -> None:
    if day := ClearingDay.objects.filter(closed_at=None).first():
        raise Refusal("close_in_progress", f"The close of {day.date} is under way. Try again when it has ended.")


def parameters(day: date, segment: str | None = None) -> dict[str, Decimal]:
    """Every setting on `day`: the segment's own value, else the house's, else the default."""
    return parameters_by_segment(day)[segment]


def parameters_by_segment(day: date) -> dict[str | None, dict[str, Decimal]]:
    stored = list(Parameter.objects.in_force(day))
    house = {name: setting.default_on(day) for name, setting in SETTINGS.items()}
    house |= {p.name: p.value for p in stored if p.segment_id is None}
    return {level: house | {p.name: p.value for p in stored if p.segment_id == level} for level in (None, *SegmentCode)}


def payment_deadline(day: date, hour: str = "payment_hour") -> datetime:
    """When the payments of the close of `day` fall due, at the parameter that `hour` names."""
    due = payment_day(day, trading=calendar(), payments=calendar(CalendarCode.XECB))
    return datetime.combine(due, time(int(parameters(day)[hour])), MADRID)
