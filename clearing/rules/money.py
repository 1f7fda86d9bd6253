"""Exact amounts."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import TypeVar

K = TypeVar("K")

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


def rounded(exact: Fraction | Decimal, places: int) -> Decimal:
    """Half away from zero, with no step through a limited precision."""
    scaled = Fraction(exact) * 10**places
    whole = int(abs(scaled) + Fraction(1, 2))
    return Decimal(whole if scaled >= 0 else -whole).scaleb(-places)


def pro_rata(total: int, weights: Mapping[K, int]) -> dict[K, int]:
    """Whole shares that add up exactly, by largest remainder. Ties go by the order of `weights`; zeros are left out.

    100 over 1:1:1:0 is 34, 33 and 33. A negative total gives the mirror.
    """
    if not total:
        return {}
    whole = sum(weights.values())
    parts = {key: divmod(abs(total) * weight, whole) for key, weight in weights.items()}
    left = abs(total) - sum(share for share, _ in parts.values())
    extra = set(sorted(parts, key=lambda key: -parts[key][1])[:left])
    shares = {key: share + (key in extra) for key, (share, _) in parts.items()}
    return {key: share if total > 0 else -share for key, share in shares.items() if share}
