"""Exact amounts."""

from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")
ZERO = Decimal("0.00")


def to_cents(amount: Decimal) -> Decimal:
    """Round half away from zero, as PostgreSQL's `round` does: −0.005 is −0.01."""
    return amount.quantize(CENT, ROUND_HALF_UP) + ZERO  # The sum turns −0.00 into 0.00.


def from_kernel(amount: float) -> Decimal:
    """A kernel's result as money.

    Rounding to millionths first removes binary noise, so that a margin of exactly 1.005 becomes 1.01.
    """
    exact = Decimal(f"{amount:.6f}")
    if not exact.is_finite():
        raise ArithmeticError(f"A kernel gave {amount} where an amount was due.")
    return to_cents(exact)
