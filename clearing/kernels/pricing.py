"""Option values and deltas. Time is calendar days / 360 and the rate is continuous."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.lanes import LANES, in_every_lane, larger, load, store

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
    reduced, block = np.empty(prices.shape[1]), np.empty((3 * options.steps + 6) * LANES)
    skipped = -np.int64(block.ctypes.data // 8) % LANES  # So that no row straddles two cache lines.
    room = block[skipped : skipped + len(block) - LANES].reshape(-1, LANES)
    for i in range(len(prices)):
        sign, strike, rate = options.sign[i], options.strike[i], options.rate[i]
        years = options.days[i] / YEAR_DAYS
        dividends = 0.0 if options.model[i] == BLACK_76 else _dividends_ahead(options, i, 0)
        for k in range(len(reduced)):
            reduced[k] = max(prices[i, k] - dividends, LOWEST_PRICE)
        if options.model[i] == BINOMIAL and years > 0:
            _tree(options, i, reduced, volatilities[i], values[i], deltas[i], room)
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
def _tree(
    options: Options, i: int, spots: Floats, volatilities: Floats, value: Floats, delta: Floats, room: Floats
) -> None:
    """Cox-Ross-Rubinstein, a scenario to a lane. `room` holds the levels, then the nodes, then three rows more."""
    steps, width, sign = options.steps, len(spots), options.sign[i]
    dt, nodes, spare = options.days[i] / YEAR_DAYS / steps, 2 * steps + 1, 3 * steps + 2
    growth, root = math.exp(options.rate[i] * dt), math.sqrt(dt)
    rests = np.empty(steps)  # What exercise adds to a level.
    for step in range(steps):
        rests[step] = sign * (_dividends_ahead(options, i, step) - options.strike[i])

    for first in range(0, width, LANES):
        for lane in range(LANES):
            k = min(first + lane, width - 1)
            room[steps, lane], room[spare, lane] = sign * spots[k], math.exp(max(volatilities[k], 1e-9) * root)
            u = room[spare, lane]
            p = min(max((growth - 1 / u) / (u - 1 / u), 0.0), 1.0)
            room[spare + 1, lane], room[spare + 2, lane] = p / growth, (1 - p) / growth
        factor, up, down = load(room, spare), load(room, spare + 1), load(room, spare + 2)
        higher = lower = load(room, steps)
        inverse = in_every_lane(1.0) / factor
        for m in range(1, steps + 1):  # Row r is sign × spot × u^(r − steps).
            higher, lower = higher * factor, lower * inverse
            store(room, steps + m, higher)
            store(room, steps - m, lower)
        nothing, less_strike = in_every_lane(0.0), in_every_lane(-sign * options.strike[i])
        for j in range(steps + 1):
            store(room, nodes + j, larger(load(room, 2 * j) + less_strike, nothing))

        lowest, highest = _worth_something(room, steps, sign, rests[0] == -sign * options.strike[i])
        for step in range(steps - 1, -1, -1):
            if step == 0:
                for lane in range(min(LANES, width - first)):
                    rise = room[nodes + 1, lane] - room[nodes, lane]
                    delta[first + lane] = sign * rise / (room[steps + 1, lane] - room[steps - 1, lane])
            start = max(lowest - (steps - step), 0)
            rest, below = in_every_lane(rests[step]), load(room, nodes + start)
            for j in range(start, min(step, highest) + 1):
                above = load(room, nodes + j + 1)
                store(room, nodes + j, larger(up * above + down * below, load(room, steps - step + 2 * j) + rest))
                below = above
        for lane in range(min(LANES, width - first)):
            value[first + lane] = room[nodes, lane]


@njit(cache=True, inline="always")
def _worth_something(room: Floats, steps: int, sign: float, has_no_dividend: bool) -> tuple[int, int]:
    """The lowest and highest last node with a payoff in some lane. A node that leads to none of those stays at zero.

    But for a call before a dividend, which may be worth exercising where it could not end in the money.
    """
    for ends in range(steps + 1 if sign < 0 or has_no_dividend else 0):
        j = ends if sign > 0 else steps - ends
        for lane in range(LANES):
            if room[2 * steps + 1 + j, lane] != 0:
                return (j, steps) if sign > 0 else (0, j)
    return 0, steps
