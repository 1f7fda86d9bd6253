"""One underlying's daily moves, from its history and then from the house's own closes. Results are in percent."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_CEILING, Decimal
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np

from clearing.calibration.models import Flag, PastClose
from clearing.contracts.models import Price, Ratio, Underlying
from clearing.core.queries import closed_days, parameters
from clearing.kernels import calibration
from clearing.kernels.arrays import Floats
from clearing.rules.money import CENT

LONGEST_GAP = timedelta(days=7)


def _percent(share: float) -> Decimal | None:
    return None if np.isnan(share) else Decimal(f"{100 * share:.2f}")


@dataclass(frozen=True)
class Proposal:
    interval: Decimal
    """Rounded up."""
    recent: Decimal | None
    floor: Decimal | None
    buffered: bool


class Series:
    def __init__(self, underlying: Underlying, *, until: date) -> None:
        self.confidence = float(parameters(until)["interval_confidence"]) / 100
        past = (
            PastClose.objects.filter(underlying=underlying, date__lte=until).exclude(flag=Flag.FILLER).order_by("date")
        )
        rows = list(past.values_list("date", "close", "flag"))
        since = rows[-1][0] if rows else date.min
        own = Price.objects.filter(
            code=underlying.code, date__gt=since, date__lte=until, date__in=closed_days().values("date")
        )
        rows += [(day, price, None) for day, price in own.order_by("date").values_list("date", "price")]
        ratios = list(Ratio.objects.filter(underlying=underlying, date__gt=since))
        moves = [np.nan] if rows else []
        for (before, old, _), (day, new, flag) in pairwise(rows):
            ratio = float(prod(each.fraction for each in ratios if before < each.date <= day))
            unusable = flag in (Flag.FALSE_JUMP, Flag.STRUCK) or day - before > LONGEST_GAP
            moves.append(float(new / old) / ratio - 1 if old and new and not unusable else np.nan)
        self.dates, self.moves = [row[0] for row in rows], np.array(moves, dtype=np.float64)
        self.days = np.array([day.toordinal() for day in self.dates], dtype=np.int64)

    def proposal(self) -> Proposal | None:
        """None with too little history."""
        found = next(iter(calibration.intervals(self.days, self.moves, self.confidence, only_last=True)), None)
        if found is None:
            return None
        interval = Decimal(f"{100 * found.interval:.8f}").quantize(CENT, ROUND_CEILING)
        return Proposal(interval, _percent(found.recent), _percent(found.floor), found.buffered)

    @cached_property
    def daily_intervals(self) -> Floats:
        found = calibration.intervals(self.days, self.moves, self.confidence)
        return np.array([each.interval if each else np.nan for each in found])

    def coverage(self) -> tuple[int, Decimal | None, Decimal | None]:
        """Days tested out of sample, and the share that was covered for a long and for a short position."""
        days, long, short = calibration.coverage(self.moves, self.daily_intervals)
        return days, _percent(long), _percent(short)

    def largest_rise(self, since: date = date.min, until: date = date.max) -> tuple[date, Decimal | None] | None:
        """Of the interval, within 30 days that end in this span."""
        inside = (self.days >= since.toordinal()) & (self.days <= until.toordinal())
        rises = np.where(inside, calibration.rises(self.days, self.daily_intervals), np.nan)
        return None if np.isnan(rises).all() else (self.dates[int(np.nanargmax(rises))], _percent(np.nanmax(rises)))

    def move_on(self, day: date) -> Decimal | None:
        return _percent(self.moves[self.dates.index(day)]) if day in self.dates else None

    def extremes(self, since: date) -> dict[str, Decimal | None]:
        inside = self.days > since.toordinal()
        found: dict[str, Decimal | None] = {}
        for span, moves in (("1D", self.moves[inside]), ("2D", calibration.two_day(self.moves)[inside])):
            if not np.isnan(moves).all():
                found |= {f"UP-{span}": _percent(np.nanmax(moves)), f"DOWN-{span}": _percent(np.nanmin(moves))}
        return found
