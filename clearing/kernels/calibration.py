"""Intervals and stress moves from past prices. A move is relative, and NaN where the prices cannot be trusted."""

from math import ceil, log
from typing import NamedTuple

import numpy as np

from clearing.kernels.arrays import Floats, Ints

JUMP, IMPOSSIBLE = log(1.3), log(3)
UNDONE_WITHIN, UNDONE_SHARE = 3, 0.75
YEAR, TEN_YEARS = 365, 3652
BUFFER = 1.25
LEAST_MOVES = 250


def find_jumps(closes: Floats) -> tuple[Ints, Ints]:
    """Where the price jumps falsely, and where it jumps by over 30% and may really have.

    A false jump trebles the price or takes two thirds off, or is over 30% and mostly undone within three days.
    """
    steps = np.diff(np.log(closes), prepend=np.log(closes[:1]))
    false = np.abs(steps) > IMPOSSIBLE
    for at in np.flatnonzero(np.abs(steps) > JUMP).tolist():
        undone = [
            later
            for later in range(at + 1, min(at + 1 + UNDONE_WITHIN, len(steps)))
            if -steps[later] / steps[at] > UNDONE_SHARE
        ]
        if undone and not false[at]:
            false[[at, undone[0]]] = True
    return np.flatnonzero(false), np.flatnonzero((np.abs(steps) > JUMP) & ~false)


def two_day(moves: Floats) -> Floats:
    """Each day's, over that day and the one before."""
    return np.concatenate([[np.nan], (1 + moves[1:]) * (1 + moves[:-1]) - 1])[: len(moves)]


class Interval(NamedTuple):
    interval: float
    recent: float
    """The last year's quantile."""
    floor: float
    """That of ten years, or of all that there is."""
    buffered: bool
    """With under ten years of history, a quarter is added to the recent figure as well."""


def _quantile(sizes: Floats, confidence: float) -> float:
    """The smallest size that at least `confidence` of them do not exceed."""
    rank = max(ceil(round(len(sizes) * confidence, 9)), 1) - 1
    return float(np.partition(sizes, rank)[rank]) if len(sizes) else 0.0


def intervals(days: Ints, moves: Floats, confidence: float, *, only_last: bool = False) -> list[Interval | None]:
    """For each day, from the two-day moves up to it and from nothing later. `days` are ordinals."""
    sizes = np.abs(two_day(moves))
    known, sizes = days[~np.isnan(sizes)], sizes[~np.isnan(sizes)]
    result: list[Interval | None] = []
    for day in days[-1:] if only_last else days:
        oldest, year, end = np.searchsorted(known, [day - TEN_YEARS, day - YEAR, day], side="right")
        recent, floor = (_quantile(sizes[start:end], confidence) for start in (year, oldest))
        buffered = bool(day - days[0] < TEN_YEARS)
        found = Interval(max(recent * (BUFFER if buffered else 1), floor), recent, floor, buffered)
        result.append(found if end - oldest >= LEAST_MOVES else None)
    return result


class Coverage(NamedTuple):
    days: int
    long: float
    short: float


def coverage(moves: Floats, interval: Floats) -> Coverage:
    """How often each day's interval held the worse of the next two days, for a long and for a short position."""
    ahead, held = np.stack([moves[1:-1], two_day(moves)[2:]]), interval[:-2]
    tested = ~np.isnan(ahead).any(axis=0) & ~np.isnan(held)
    if not tested.any():
        return Coverage(0, np.nan, np.nan)
    long, short = (float((worst[tested] <= held[tested]).mean()) for worst in (-ahead.min(axis=0), ahead.max(axis=0)))
    return Coverage(int(tested.sum()), long, short)


def rises(days: Ints, interval: Floats) -> Floats:
    """Each day's interval over the lowest of the 30 calendar days before it, less one."""
    starts = np.searchsorted(days, days - 30)
    lowest = np.array([np.fmin.reduce(interval[start : at + 1]) for at, start in enumerate(starts)])
    return interval / np.where(lowest > 0, lowest, np.nan) - 1
