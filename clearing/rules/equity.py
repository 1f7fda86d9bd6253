"""The words and arithmetic of the equity segment. Shares and cash are from the holder's side: positive is received."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from fractions import Fraction

from clearing.rules.calendar import Calendar
from clearing.rules.membership import AccountType
from clearing.rules.money import rounded
from clearing.rules.parameters import Settings
from clearing.rules.terms import Term

LATE_FROM, LATE_UNTIL = time(17, 35), time(20)
"""A special trade reported in these hours is novated only once its margin is posted."""

MAY_HOLD = (
    *(AccountType.OSA, AccountType.INDIRECT_OSA, AccountType.INDIRECT_GOSA),
    *(AccountType.INTERMEDIARY_AGENCY, AccountType.INTERMEDIARY_PTOP),
)
"""Where one client's missing shares could be taken from another's."""


class TradeKind(Term):
    MARKET = "market"
    OFF_MARKET = "off_market", "Off-market"
    SPECIAL = "special"


class Half(Term):
    """A net account is settled and margined whole; a gross account's purchases and sales apart."""

    NET = "net"
    PURCHASES = "purchases"
    SALES = "sales"


class Cause(Term):
    SHARES = "shares", "Lack of shares"
    CASH = "cash", "Lack of cash"
    HELD = "held", "Held"
    COUNTERPARTY = "counterparty", "Waits for the house"
    OTHER = "other"
    UNANSWERED = "unanswered", "No answer yet"


class News(Term):
    """What the depository can say of an instruction."""

    SETTLED = "settled"
    FAILED = "failed"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    NOTED = "noted"


class View(Term):
    ALL = "all", "Everything"
    WITHOUT_NEXT = "without_next", "Without the next day's"
    WITHOUT_SECOND = "without_second", "Without the second day's"


def settlement_date(trade_date: date, settings: Settings, calendar: Calendar) -> date:
    """`settings` are the trade date's. Friday 8 and Monday 11 October 2027 both settle on the 12th."""
    return calendar.later(trade_date, int(settings["settlement_days"]))


def is_at_fault(*, shares: int, cash: Decimal, cause: str) -> bool:
    """Silence is nobody's fault, and a buyer can lack only cash."""
    if cause in (Cause.UNANSWERED, Cause.COUNTERPARTY):
        return False
    return shares < 0 or (cash < 0 and (cause == Cause.CASH or not shares))


def cash_for(part: int, *, shares: int, cash: Decimal) -> Decimal:
    """The cash that goes with `part` of an instruction's shares."""
    return rounded(Fraction(cash) * part / shares, 2)


def cash_price(*, close: Decimal, sale: Fraction, purchase: Fraction, settings: Settings) -> Decimal:
    """A close of 10.00, a sale at 12.50 and a purchase at 9.00 give 12.50."""
    return rounded(max(Fraction(close * settings["cash_settlement_price"] / 100), sale, purchase), 6)


@dataclass
class Lot:
    shares: Decimal = Decimal()
    cash: Decimal = Decimal()

    def __sub__(self, other: "Lot") -> "Lot":
        return Lot(self.shares - other.shares, self.cash - other.cash)

    def loss(self, close: Decimal) -> Decimal:
        return -(self.shares * close + self.cash)

    def margin(self, close: Decimal, move: Decimal) -> Decimal:
        """1,000 bought at 10.00, with a close of 9.80 and a move of 0.98, need 1,180."""
        return self.loss(close) + abs(self.shares) * move


def views(everything: Lot, next_day: Lot, second_day: Lot) -> dict[View, Lot]:
    """What is left if one day's instructions settle and the rest do not."""
    return {
        View.ALL: everything,
        View.WITHOUT_NEXT: everything - next_day,
        View.WITHOUT_SECOND: everything - second_day,
    }
