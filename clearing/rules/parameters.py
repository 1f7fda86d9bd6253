"""The figures that the house may change from a date, with their defaults."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Setting:
    meaning: str
    default: int
    least: int = 0
    most: int = 10**12
    whole: bool = False
    per_segment: bool = False

    def fault(self, value: Decimal) -> str | None:
        if not self.least <= value <= self.most:
            return f"must be from {self.least:,} to {self.most:,}"
        if self.whole and value != int(value):
            return "must be a whole number"
        return None


LARGE_POSITION_TIERS = (1, 2, 3)

SETTINGS = {
    "payment_hour": Setting("Hour at which payments fall due, Madrid time", 9, most=23, whole=True),
    "close_hour": Setting("Hour from which the schedule closes the day, Madrid time", 21, most=23, whole=True),
    "tree_steps": Setting("Steps of the binomial tree", 50, least=2, most=2000, whole=True),
    "large_position_1": Setting("Percent of daily volume from which widening 1 applies", 100, least=1),
    "large_position_2": Setting("Percent of daily volume from which widening 2 applies", 150, least=1),
    "large_position_3": Setting("Percent of daily volume from which widening 3 applies", 200, least=1),
    "widening_1": Setting("Percent added to the interval of a large position", 22, most=1000),
    "widening_2": Setting("Percent added to the interval of a larger position", 41, most=1000),
    "widening_3": Setting("Percent added to the interval of the largest positions", 58, most=1000),
    "house_first": Setting("The house's first tranche in a default, in euros", 0, per_segment=True),
    "house_second": Setting("The house's second tranche in a default, in euros", 0, per_segment=True),
}
