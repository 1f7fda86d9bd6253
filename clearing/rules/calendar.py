"""Business days."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import holidays

from clearing.rules.terms import Term

MADRID = ZoneInfo("Europe/Madrid")
DAY = timedelta(days=1)


def parse_day(text: str) -> date:
    """An ISO date as typed in a command or an address. The error's message is fit to show."""
    try:
        day = date.fromisoformat(text)
    except ValueError as error:
        raise ValueError(f"{text} is not a date such as 2026-06-15.") from error
    if not 1900 <= day.year < 2200:
        raise ValueError(f"{text} is not a date between 1900 and 2199.")
    return day


def add_months(day: date, months: int) -> date:
    """Three months before 31 May is the last day of February."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


class CalendarCode(Term):
    XMAD = "XMAD", "Madrid trading days"
    XECB = "XECB", "TARGET payment days"


# Madrid did not trade on 24 and 31 December of these years; the holidays package has it open.
_MADRID_SHUT_AT_YEAR_END = (2008, 2009, 2010, 2021)


@cache
def published_holidays(code: str, year: int) -> dict[date, str]:
    days = dict(holidays.financial_holidays(str(code), years=year, language="en_US"))
    if code == CalendarCode.XMAD and year in _MADRID_SHUT_AT_YEAR_END:
        days |= {date(year, 12, 24): "Christmas Eve", date(year, 12, 31): "New Year's Eve"}
    return days


@dataclass(frozen=True)
class Calendar:
    """Weekdays less the published holidays, as amended by the house.

    An amendment gives the reason why a day is shut, or None to open it.
    """

    code: str = CalendarCode.XMAD
    amendments: Mapping[date, str | None] = field(default_factory=dict)

    def shut_for(self, day: date) -> str | None:
        """Why `day` is no business day: "Good Friday" for 18 April 2025."""
        if day in self.amendments:
            return self.amendments[day]
        if day.weekday() >= 5:
            return ("Saturday", "Sunday")[day.weekday() - 5]
        return published_holidays(self.code, day.year).get(day)

    def after(self, day: date) -> date:
        return self._first_open(day + DAY, DAY)

    def before(self, day: date) -> date:
        return self._first_open(day - DAY, -DAY)

    def later(self, day: date, business_days: int) -> date:
        for _ in range(business_days):
            day = self.after(day)
        return day

    def count(self, since: date, until: date) -> int:
        """The business days after `since`, up to and with `until`."""
        return sum(not self.shut_for(since + (n + 1) * DAY) for n in range((until - since).days))

    def _first_open(self, day: date, step: timedelta) -> date:
        while self.shut_for(day):
            day += step
        return day


def payment_day(day: date, *, trading: Calendar, payments: Calendar) -> date:
    """The first business day after `day` on which money can move too."""
    due = trading.after(day)
    while payments.shut_for(due):
        due = trading.after(due)
    return due
