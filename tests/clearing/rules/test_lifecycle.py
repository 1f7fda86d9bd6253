"""The published figures, and the calendar's."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from clearing.rules.adjustments import Event, adjusted_size, adjusted_strike, registered_price
from clearing.rules.bonds import accrued_percent, conversion_factor
from clearing.rules.calendar import Calendar
from clearing.rules.expiries import ExpiryRule, expiry_date, last_trading_day, strikes_around
from clearing.rules.families import FAMILIES
from clearing.rules.final_prices import minute_starts, minute_values
from clearing.rules.money import pro_rata, rounded


def event(kind, **figures):
    return Event(kind, **{name: Fraction(str(value)) for name, value in figures.items()})


@pytest.mark.parametrize(
    ("what", "ratio", "strikes", "sizes"),
    [
        (event("consolidation", before=100, after=21), "4.76190476", ("1.00", "4.76"), (500, 105)),
        (
            event("rights", amount=(Fraction("5.921") - Fraction("4.85")) / 11, close=5.921),
            "0.98355622",
            ("5.00", "4.92"),
            (100, 102),
        ),
        (event("special_dividend", amount=0.32, close=15.262), "0.97903289", ("10.00", "9.79"), (500, 511)),
        (event("issuer_bid", before=1000, after=900, amount=12, close=10), "0.97777778", ("9.00", "8.80"), (100, 102)),
        (event("issuer_bid", before=1000, after=900, amount=10, close=10), "1", ("9.00", "9.00"), (100, 100)),
        (event("mixed_bid", before=2, after=1, amount=20, close=10), "0.66666667", ("15.00", "10.00"), (100, 150)),
    ],
)
def test_ratios_strikes_and_sizes(what, ratio, strikes, sizes):
    assert (what.offer, rounded(what.ratio, 8)) == (None, Decimal(ratio))
    assert (str(adjusted_strike(Decimal(strikes[0]), what.ratio)), adjusted_size(sizes[0], what.ratio)) == (
        strikes[1],
        sizes[1],
    )


def test_a_mixed_bid_with_under_a_third_in_shares_is_a_cash_bid():
    assert event("mixed_bid", before=2, after=1, amount=20.01, close=10).offer == Fraction("15.005")


def test_halves_round_away_from_zero_and_a_dividend_is_not_scaled():
    assert (adjusted_strike(Decimal("0.25"), Fraction(1, 2)), adjusted_size(25, Fraction(2))) == (Decimal("0.13"), 13)
    assert registered_price(Decimal(20), Fraction(2, 3), Decimal("0.4")) == Decimal("13.2")


@pytest.mark.parametrize(
    ("delivery", "coupon", "maturity", "factor"),
    [
        ("2023-09-11", "1.7", "2032-08-15", "0.709321"),
        ("2022-09-12", "0.5", "2028-02-15", "0.751436"),
        ("2023-03-10", "0", "2032-02-15", "0.594076"),
    ],
)
def test_eurexs_published_conversion_factors(delivery, coupon, maturity, factor):
    days = {"delivery": date.fromisoformat(delivery), "maturity": date.fromisoformat(maturity)}
    assert str(conversion_factor(coupon=Decimal(coupon), **days)) == factor


@pytest.mark.parametrize("maturity", [date(2036, 4, 30), date(2035, 9, 10), date(2035, 9, 11), date(2036, 2, 29)])
def test_factor_and_accrued_interest_agree_with_quantlib(maturity):
    day, end = ql.Date(10, 9, 2027), ql.Date(maturity.day, maturity.month, maturity.year)
    schedule = ql.Schedule(
        end - ql.Period(12, ql.Years),
        end,
        ql.Period(ql.Annual),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
    basis = ql.ActualActual(ql.ActualActual.ISMA, schedule)
    bond, terms = ql.FixedRateBond(0, 100, schedule, [0.0345], basis), {"coupon": Decimal("3.45"), "maturity": maturity}
    clean = ql.BondFunctions.cleanPrice(bond, 0.06, basis, ql.Compounded, ql.Annual, day) / 100
    assert float(conversion_factor(**terms, delivery=date(2027, 9, 10))) == pytest.approx(clean, abs=5e-7)
    assert float(accrued_percent(**terms, day=date(2027, 9, 10))) == pytest.approx(bond.accruedAmount(day), abs=1e-9)


@pytest.mark.parametrize(
    ("rule", "cycle", "within", "expiry"),
    [
        ("third_friday", "monthly", "2025-04-01", "2025-04-17"),
        ("third_friday", "monthly", "2026-05-31", "2026-05-15"),
        ("third_friday", "weekly", "2026-03-30", "2026-04-02"),
        ("third_friday", "daily", "2026-06-17", "2026-06-17"),
        ("last_friday", "monthly", "2026-07-01", "2026-07-31"),
        ("last_friday", "monthly", "2026-12-01", "2026-12-24"),
        ("tenth", "monthly", "2026-09-30", "2026-09-10"),
        ("tenth", "monthly", "2023-09-01", "2023-09-11"),
    ],
)
def test_expiry_dates(rule, cycle, within, expiry):
    assert (
        str(expiry_date(rule=ExpiryRule(rule), cycle=cycle, within=date.fromisoformat(within), calendar=Calendar()))
        == expiry
    )


def test_the_bond_stops_trading_two_business_days_early_and_strikes_stay_above_zero():
    assert last_trading_day(date(2023, 9, 11), 2, Calendar()) == date(2023, 9, 7)
    assert strikes_around(Decimal("0.6"), gap=Decimal("0.5"), count=5) == [0.5, 1, 1.5, 2, 2.5]


def test_the_crypto_hour_is_in_utc_whatever_the_season():
    window = FAMILIES["crypto_future"].window
    assert [minute_starts(window, day)[::60] for day in (date(2026, 6, 26), date(2026, 11, 27))] == [
        [time(17), time(18)],
        [time(16), time(17)],
    ]


def test_each_minute_takes_its_first_new_value_or_else_the_last_before_it():
    starts = [time(16, minute) for minute in range(15, 20)]
    ticks = [(time(16, 14, 50), 1), (time(16, 16), 2), (time(16, 16, 30), 3), (time(16, 18, 59), 4), (time(16, 19), 5)]
    assert [minute.value for minute in minute_values(ticks, starts)] == [1, 2, 3, 4]
    assert minute_values(ticks[1:], starts) is minute_values(ticks[:3], starts) is None


def test_pro_rata_as_published():
    weights = {"A": 1, "B": 1, "C": 1, "D": 0}
    assert (pro_rata(100, weights), pro_rata(-100, weights)) == (
        {"A": 34, "B": 33, "C": 33},
        {"A": -34, "B": -33, "C": -33},
    )


@given(st.lists(st.integers(0, 10**9), min_size=1).filter(any), st.data())
def test_pro_rata_adds_up_and_stays_within_one_of_the_exact_share(weights, data):
    total = data.draw(st.integers(0, sum(weights)))
    shares = pro_rata(total, dict(enumerate(weights)))
    assert sum(shares.values()) == total
    assert all(abs(shares.get(i, 0) - Fraction(total * weight, sum(weights))) < 1 for i, weight in enumerate(weights))
