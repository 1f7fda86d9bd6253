"""The words of initial margin, and the call that follows from it."""

from decimal import Decimal

from clearing.rules.money import ZERO
from clearing.rules.terms import Term

PRICE_STEPS = tuple(range(-5, 6))
"""Price moves, in fifths of the interval."""

SCENARIOS = tuple((step, shift) for shift in (-1, 1) for step in PRICE_STEPS)
"""Each scenario's price step and the sign of its volatility shift, in the order that breaks ties."""


class IntervalType(Term):
    PERCENT = "percent"
    POINTS = "points"


class Shift(Term):
    DOWN = "down"
    UP = "up"


class Portfolio(Term):
    """A net account is margined whole; a gross account's longs and shorts apart."""

    NET = "net"
    LONGS = "longs"
    SHORTS = "shorts"


def margin_call(*, initial_margin: Decimal, collateral: Decimal, already_called: Decimal) -> Decimal:
    """What is still to be called. An unpaid call stays due, so it is not called again.

    Margin 12,000 against 2,000 of collateral, with 7,000 called yesterday and unpaid: 3,000.
    """
    return max(ZERO, initial_margin - collateral - already_called)
