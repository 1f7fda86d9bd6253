"""Delivering a government bond, with its yearly coupon, into the ten-year future."""

from datetime import date
from decimal import Decimal

from clearing.rules.money import rounded, to_cents

NOTIONAL_YIELD = Decimal("0.06")


def _anniversary(maturity: date, year: int) -> date:
    try:
        return maturity.replace(year=year)
    except ValueError:  # 29 February.
        return date(year, 2, 28)


def _coupon_period(maturity: date, day: date) -> tuple[Decimal, int]:
    """The share of the period that has run on `day`, and the coupons to come after the next."""
    year = day.year + (_anniversary(maturity, day.year) <= day)
    last, following = _anniversary(maturity, year - 1), _anniversary(maturity, year)
    return Decimal((day - last).days) / (following - last).days, maturity.year - year


def accrued_percent(*, coupon: Decimal, maturity: date, day: date) -> Decimal:
    return coupon * _coupon_period(maturity, day)[0]


def conversion_factor(*, coupon: Decimal, maturity: date, delivery: date) -> Decimal:
    """The clean price per unit at a yield of 6%: 0.709321 for the 1.7% of 15 August 2032 on 11 September 2023."""
    run, later = _coupon_period(maturity, delivery)
    growth, rate = 1 + NOTIONAL_YIELD, coupon / 100
    at_next_coupon = sum((rate / growth**year for year in range(later + 1)), 1 / growth**later)
    return rounded(at_next_coupon / growth ** (1 - run) - rate * run, 6)


def invoice(*, nominal: Decimal, price: Decimal, factor: Decimal, accrued: Decimal) -> Decimal:
    """For one contract, so that what the buyers pay is what the sellers get."""
    return to_cents(nominal * (price * factor + accrued) / 100)
