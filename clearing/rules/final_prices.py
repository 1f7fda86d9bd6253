"""The arithmetic of a contract's last price."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import pairwise
from zoneinfo import ZoneInfo

from clearing.rules.calendar import MADRID
from clearing.rules.expiries import third_friday
from clearing.rules.families import Right, Window


@dataclass(frozen=True)
class Minute:
    start: time
    published: time
    value: Decimal


def minute_starts(window: Window, day: date) -> list[time]:
    """In Madrid time, with the window's end as the last."""
    first = datetime.combine(day, time(window.hour, window.minute), ZoneInfo(window.zone))
    return [(first + timedelta(minutes=n)).astimezone(MADRID).time() for n in range(window.minutes + 1)]


def minute_values(ticks: Sequence[tuple[time, Decimal]], starts: Sequence[time]) -> list[Minute] | None:
    """Each minute's first new value, or else the last one before it. `ticks` are in order of time.

    None if they begin too late or stop before the last minute: a file cut short must not pass for a quiet index.
    """
    times = [when for when, _ in ticks]
    if not ticks or times[0] >= starts[1] or times[-1] < starts[-2]:
        return None
    minutes = []
    for start, end in pairwise(starts):
        first = bisect_left(times, start)
        minutes.append(Minute(start, *ticks[first if first < len(times) and times[first] < end else first - 1]))
    return minutes


def dividend_period_start(expiry: date) -> date:
    """The period takes in the ex-dates after this day."""
    return third_friday(expiry.year - 1, 12)


def intrinsic_value(*, right: str, strike: Decimal, price: Decimal) -> Decimal:
    return max(price - strike if right == Right.CALL else strike - price, Decimal())
