"""Two amounts over time, laid out for an SVG."""

import math
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet, Sum

from clearing.core.queries import closed_days
from clearing.reports.models import StatementTotal

DAYS = 30
LEFT, RIGHT, TOP, BOTTOM = 52, 512, 10, 190

Point = tuple[date, Decimal, Decimal]


@dataclass(frozen=True)
class Chart:
    currency: str
    points: list[Point]
    title: str = "Margin and collateral"
    labels: tuple[str, str] = ("Initial margin", "Collateral")

    @cached_property
    def _step(self) -> float:
        """A round distance between grid lines, of which four clear the highest point."""
        rough = max(float(max(max(point[1:]) for point in self.points)), 4) / 4
        size = 10 ** math.floor(math.log10(rough))
        return next(size * times for times in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if size * times >= rough)

    def _y(self, amount: float | Decimal) -> str:
        return f"{BOTTOM - (BOTTOM - TOP) * float(amount) / (4 * self._step):.1f}"

    def _line(self, amounts: list[Decimal]) -> str:
        gap = (RIGHT - LEFT) / (len(amounts) - 1)
        return " ".join(f"{LEFT + i * gap:.1f},{self._y(amount)}" for i, amount in enumerate(amounts))

    @property
    def margin_line(self) -> str:
        return self._line([margin for _, margin, _ in self.points])

    @property
    def collateral_line(self) -> str:
        return self._line([collateral for _, _, collateral in self.points])

    @property
    def grid(self) -> list[tuple[str, str]]:
        return [(self._y(line * self._step), _short(line * self._step)) for line in range(5)]


def margin_charts(totals: QuerySet[StatementTotal], day: date) -> list[Chart]:
    """A chart per currency that has two days or more."""
    days = closed_days().filter(date__lte=day).order_by("-date").values("date")[:DAYS]
    sums = (
        totals.filter(date__in=days).values_list("currency", "date").annotate(Sum("initial_margin"), Sum("collateral"))
    )
    series: dict[str, list[Point]] = {}
    for currency, when, margin, collateral in sums.order_by("currency", "date"):
        series.setdefault(currency, []).append((when, margin, collateral))
    return [Chart(currency, points) for currency, points in series.items() if len(points) > 1]


def _short(amount: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if amount >= size:
            return f"{amount / size:g}{suffix}"
    return f"{amount:g}"
