"""Margin by historical simulation."""

import math
from fractions import Fraction

import numpy as np

from clearing.kernels.arrays import Floats


def two_day_returns(rates: Floats) -> Floats:
    """Overlapping, from a row a day and a column a pair."""
    return rates[2:] / rates[:-2] - 1


def tail_size(scenarios: int, confidence: Fraction) -> int:
    """13 of 2,560 at 99.5%."""
    return max(math.ceil(scenarios * (1 - confidence / 100)), 1)


def contributions(gains: Floats, units: Floats, *, at_risk: int, shortfall: int) -> Floats:
    """Each position's share of the larger of two figures: the `at_risk`th worst loss, and the mean of the worst few.

    `gains` has a row a scenario and a column a position, for one unit. The shares add up to the margin.
    """
    losses = -gains * units
    totals = losses.sum(axis=1)
    worst = np.argsort(-totals, kind="stable")
    if totals[worst[at_risk - 1]] >= totals[worst[:shortfall]].mean():
        return losses[worst[at_risk - 1]]
    return losses[worst[:shortfall]].mean(axis=0)
