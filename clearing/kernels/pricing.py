"""Option values and deltas. Time is calendar days / 360 and the rate is continuous."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from clearing.kernels.arrays import Floats, Ints

BLACK_76, BLACK_SCHOLES, BINOMIAL = range(3)

YEAR_DAYS = 360.0
LOWEST_VOLATILITY = 1e-4
HIGHEST_VOLATILITY = 10.0
# A scenario can take a price to zero or below, where no lognormal model is defined.
LOWEST_PRICE = 1e-9


class Options(NamedTuple):
    """One entry per option. Option i's dividends are entries `dividends_from[i]` up to `dividends_to[i]`."""

    model: Ints
    sign: Floats  # +1 for a call, −1 for a put
    strike: Floats
    days: Ints
    rate: Floats
    dividends_from: Ints
    dividends_to: Ints
    dividend_days: Ints
    dividend_amounts: Floats
    steps: int


def value_options(options: Options, prices: Floats, volatilities: Floats) -> tuple[Floats, Floats]:
    """Values and deltas at each option's row of reference prices and volatilities.

    An American put with share and strike at 20, 30%, 180 days, 2.35% and a dividend of 0.40 in 90 days
    is worth 1.773947, with a delta of −0.480914.
    """
    # One memory layout means one compiled version.
    prices, volatilities = np.array(prices, float, order="C"), np.array(volatilities, float, order="C")
    return _value_options(options, prices, volatilities)


def imply_volatilities(options: Options, prices: Floats, premiums: Floats, tolerance: Floats | float) -> Floats:
    """The volatility that gives each premium; NaN where none comes within `tolerance` of it.

    Bisection, because a tree's value has kinks and flat stretches that throw faster methods.
    """
    low = np.full(len(prices), LOWEST_VOLATILITY)
    high = np.full(len(prices), HIGHEST_VOLATILITY)
    for _ in range(44):
        middle = (low + high) / 2
        excess = value_options(options, prices[:, None], middle[:, None])[0][:, 0] - premiums
        low, high = np.where(excess > 0, low, middle), np.where(excess > 0, middle, high)
    return np.where(np.abs(excess) <= tolerance, middle, np.nan)


@njit(cache=True, nogil=True, error_model="numpy")
def _value_options(options: Options, prices: Floats, volatilities: Floats) -> tuple[Floats, Floats]:
    values, deltas = np.empty(prices.shape), np.empty(prices.shape)
    reduced = np.empty(prices.shape[1])
    for i in range(len(prices)):
        sign, strike, rate = options.sign[i], options.strike[i], options.rate[i]
        years = options.days[i] / YEAR_DAYS
        dividends = 0.0 if options.model[i] == BLACK_76 else _dividends_ahead(options, i, 0)
        for k in range(len(reduced)):
            reduced[k] = max(prices[i, k] - dividends, LOWEST_PRICE)
        if options.model[i] == BINOMIAL and years > 0:
            _tree(options, i, reduced, volatilities[i], values[i], deltas[i])
            continue
        discount = math.exp(-rate * years)
        growth = 1.0 if options.model[i] == BLACK_76 else 1.0 / discount
        for k in range(len(reduced)):
            value, delta = _black(sign, reduced[k] * growth, strike, volatilities[i, k] * math.sqrt(years))
            values[i, k], deltas[i, k] = value * discount, delta * discount * growth
    return values, deltas


@njit(cache=True, error_model="numpy")
def _black(sign: float, forward: float, strike: float, deviation: float) -> tuple[float, float]:
    """Undiscounted value, and delta to the forward."""
    if deviation <= 0:
        payoff = sign * (forward - strike)
        return (payoff, sign) if payoff > 0 else (0.0, 0.0)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    n1 = math.erfc(-sign * d1 / math.sqrt(2.0)) / 2
    n2 = math.erfc(-sign * (d1 - deviation) / math.sqrt(2.0)) / 2
    return sign * (forward * n1 - strike * n2), sign * n1


@njit(cache=True, error_model="numpy")
def _dividends_ahead(options: Options, i: int, step: int) -> float:
    """The value at a step of the dividends that go ex strictly after it, and by expiry."""
    total, days = 0.0, options.days[i]
    for d in range(options.dividends_from[i], options.dividends_to[i]):
        # Whole numbers, so that a dividend exactly on a node is never ahead of it by rounding.
        ahead = options.dividend_days[d] * options.steps - step * days
        if ahead > 0 and options.dividend_days[d] <= days:
            years = ahead / options.steps / YEAR_DAYS
            total += options.dividend_amounts[d] * math.exp(-options.rate[i] * years)
    return total


@njit(cache=True, error_model="numpy")
def _tree(options: Options, i: int, spots: Floats, volatilities: Floats, value: Floats, delta: Floats) -> None:
    """Cox-Ross-Rubinstein. The scenarios are the innermost loop, which the compiler vectorises."""
    steps, width, sign = options.steps, len(spots), options.sign[i]
    dt = options.days[i] / YEAR_DAYS / steps
    growth = math.exp(options.rate[i] * dt)
    up, down = np.empty(width), np.empty(width)
    levels = np.empty((2 * steps + 1, width))  # sign × spot × u^(row − steps)
    for k in range(width):
        u = math.exp(max(volatilities[k], 1e-9) * math.sqrt(dt))
        p = min(max((growth - 1 / u) / (u - 1 / u), 0.0), 1.0)
        up[k], down[k] = p / growth, (1 - p) / growth
        levels[steps, k] = sign * spots[k]
        for m in range(1, steps + 1):
            levels[steps + m, k] = levels[steps + m - 1, k] * u
            levels[steps - m, k] = levels[steps - m + 1, k] / u

    later, now = np.empty((steps + 1, width)), np.empty((steps + 1, width))
    for j in range(steps + 1):
        for k in range(width):
            later[j, k] = max(levels[2 * j, k] - sign * options.strike[i], 0.0)
    for step in range(steps - 1, -1, -1):
        if step == 0:
            for k in range(width):
                delta[k] = sign * (later[1, k] - later[0, k]) / (levels[steps + 1, k] - levels[steps - 1, k])
        rest = sign * (_dividends_ahead(options, i, step) - options.strike[i])
        for j in range(step + 1):
            level, above, below, node = levels[steps - step + 2 * j], later[j + 1], later[j], now[j]
            for k in range(width):
                node[k] = max(up[k] * above[k] + down[k] * below[k], level[k] + rest)
        later, now = now, later
    for k in range(width):
        value[k] = later[0, k]
