"""When contracts expire, and which strikes are listed."""

from calendar import FRIDAY, monthrange
from datetime import date
from decimal import Decimal

from clearing.rules.calendar import DAY, Calendar
from clearing.rules.terms import Term

LEAST_STRIKES = 5


class Cycle(Term):
    MONTHLY = "monthly"
    WEEKLY = "weekly"
    DAILY = "daily"
    NON_STANDARD = "non_standard", "Non-standard"


class ExpiryRule(Term):
    THIRD_FRIDAY = "third_friday"
    LAST_FRIDAY = "last_friday"
    TENTH = "tenth"


def third_friday(year: int, month: int) -> date:
    return date(year, month, 15 + (FRIDAY - date(year, month, 15).weekday()) % 7)


def expiry_date(*, rule: ExpiryRule, cycle: str, within: date, calendar: Calendar) -> date:
    """Of the month, week or day that `within` lies in. April 2025's is the 17th: the 18th was Good Friday."""
    if cycle == Cycle.WEEKLY:
        day = within + (FRIDAY - within.weekday()) * DAY
    elif cycle != Cycle.MONTHLY:
        return within
    elif rule == ExpiryRule.TENTH:
        return calendar.after(within.replace(day=9))
    elif rule == ExpiryRule.LAST_FRIDAY:
        last = within.replace(day=monthrange(within.year, within.month)[1])
        day = last - (last.weekday() - FRIDAY) % 7 * DAY
    else:
        day = third_friday(within.year, within.month)
    return calendar.before(day + DAY)


def last_trading_day(expiry: date, lag: int, calendar: Calendar) -> date:
    for _ in range(lag):
        expiry = calendar.before(expiry)
    return expiry


def strikes_around(price: Decimal, *, gap: Decimal, count: int) -> list[Decimal]:
    """Whole multiples of the gap, centred on the price and all above zero."""
    lowest = max(round(price / gap) - count // 2, 1)
    return [(lowest + step) * gap for step in range(count)]
