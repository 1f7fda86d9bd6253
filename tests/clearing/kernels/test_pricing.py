import csv
import itertools
import math

import numpy as np
import pytest
import QuantLib as ql

from clearing.kernels.pricing import BINOMIAL, BLACK_76, BLACK_SCHOLES, Options, imply_volatilities, value_options

CALL, PUT = 1.0, -1.0
RATE = 0.0235
TODAY = ql.Date(15, 6, 2026)


def option(model, sign, strike, days, dividends=(), steps=50):
    return Options(
        *(np.array([value]) for value in (model, sign, float(strike), days, RATE, 0, len(dividends))),
        np.array([day for day, _ in dividends], dtype=np.int64),
        np.array([amount for _, amount in dividends], dtype=float),
        steps,
    )


def value(terms, price, volatility):
    values, deltas = value_options(terms, np.array([[price]]), np.array([[volatility]]))
    return values[0, 0], deltas[0, 0]


def quantlib(sign, strike, days, price, volatility, dividends, *, american):
    ql.Settings.instance().evaluationDate = TODAY
    basis = ql.Actual360()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(price)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, RATE, basis)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, basis)),
    )
    schedule = ql.DividendVector([TODAY + day for day, _ in dividends], [amount for _, amount in dividends])
    exercise = ql.AmericanExercise(TODAY, TODAY + days) if american else ql.EuropeanExercise(TODAY + days)
    priced = ql.VanillaOption(ql.PlainVanillaPayoff(int(sign), strike), exercise)
    if american:
        engine = ql.FdBlackScholesVanillaEngine
        scheme = ql.FdmSchemeDesc.Douglas()
        priced.setPricingEngine(engine(process, schedule, 1500, 600, 0, scheme, False, -1.0, engine.Escrowed))
    else:
        priced.setPricingEngine(ql.AnalyticDividendEuropeanEngine(process, schedule))
    return priced.NPV(), priced.delta()


def test_the_worked_figures_of_the_rules():
    dividend = [(90, 0.40)]
    assert value(option(BINOMIAL, PUT, 20, 180, dividend), 20, 0.3) == pytest.approx((1.773947, -0.480914), abs=5e-7)
    assert value(option(BLACK_SCHOLES, PUT, 20, 180, dividend), 20, 0.3)[0] == pytest.approx(1.746032, abs=5e-7)
    assert value(option(BLACK_76, CALL, 19000, 90), 19000, 0.2)[0] == pytest.approx(753.2363, abs=5e-5)


@pytest.mark.parametrize(
    ("sign", "strike", "days"), list(itertools.product([CALL, PUT], [15000, 19000, 23000], [4, 400]))
)
def test_black_76_agrees_with_quantlib(sign, strike, days):
    years = days / 360
    payoff = ql.PlainVanillaPayoff(int(sign), strike)
    black = ql.BlackCalculator(payoff, 19000, 0.22 * math.sqrt(years), math.exp(-RATE * years))
    expected = (black.value(), black.deltaForward())
    assert value(option(BLACK_76, sign, strike, days), 19000, 0.22) == pytest.approx(expected, abs=1e-8)


STOCK_CASES = list(itertools.product([CALL, PUT], [16, 20, 25], [(), ((50, 0.6), (230, 0.6))]))


@pytest.mark.parametrize(("sign", "strike", "dividends"), STOCK_CASES)
def test_black_scholes_agrees_with_quantlib(sign, strike, dividends):
    expected = quantlib(sign, strike, 300, 20, 0.3, dividends, american=False)
    assert value(option(BLACK_SCHOLES, sign, strike, 300, dividends), 20, 0.3) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("sign", "strike", "dividends"), STOCK_CASES)
def test_a_fine_tree_meets_quantlibs_escrowed_finite_differences(sign, strike, dividends):
    expected = quantlib(sign, strike, 300, 20, 0.3, dividends, american=True)
    assert value(option(BINOMIAL, sign, strike, 300, dividends, 2000), 20, 0.3) == pytest.approx(expected, abs=1e-3)


def test_every_published_ibex_delta_is_met_within_0_007(shared_data):
    with (shared_data / "meff" / "ibex-deltas.csv").open() as file:
        rows = list(csv.DictReader(file))
    # The bulletin leaves a delta of zero blank.
    strike, days, forward, volatility, published = (
        np.array([float(row[name] or 0) for row in rows])
        for name in ("strike", "days", "forward_inferred", "vol_pct", "meff_delta")
    )
    none = np.zeros(len(rows), np.int64)
    sign = np.array([CALL if row["right"] == "C" else PUT for row in rows])
    options = Options(none + BLACK_76, sign, strike, days.astype(np.int64), none + RATE, none, none, none, strike, 50)
    deltas = value_options(options, forward[:, None], volatility[:, None] / 100)[1][:, 0]
    assert len(rows) == 12_535
    assert np.abs(deltas - published).max() <= 0.007


@pytest.mark.parametrize("model", [BLACK_SCHOLES, BINOMIAL])
def test_a_dividend_counts_up_to_expiry_and_no_further(model):
    plain, on_expiry, after = (value(option(model, PUT, 20, 90, d), 20, 0.3)[0] for d in ([], [(90, 1)], [(91, 1)]))
    assert after == plain < on_expiry


@pytest.mark.parametrize("model", [BLACK_76, BLACK_SCHOLES, BINOMIAL])
def test_an_option_is_worth_its_payoff_on_its_last_day(model):
    assert value(option(model, PUT, 20, 0), 17, 0.3) == (3, -1)
    assert value(option(model, CALL, 20, 0), 17, 0.3) == (0, 0)


def test_a_scenario_that_takes_the_share_below_zero_leaves_a_put_worth_its_strike():
    assert value(option(BINOMIAL, PUT, 20, 90), -3, 0.3)[0] == pytest.approx(20)


def test_a_volatility_is_implied_from_a_price_that_allows_one():
    put, share = option(BINOMIAL, PUT, 20, 180, [(90, 0.40)]), np.array([20.0])
    assert imply_volatilities(put, share, np.array([1.773947]), 0.01)[0] == pytest.approx(0.3, abs=1e-6)
    assert np.isnan(imply_volatilities(put, share, np.array([25.0]), 0.01)[0])
    assert np.isnan(imply_volatilities(put, np.array([10.0]), np.array([9.0]), 0.01)[0])
