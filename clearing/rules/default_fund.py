"""Sizing the default fund, and sharing it out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import TypeVar

from clearing.rules.money import ZERO, rounded, to_cents
from clearing.rules.parameters import Settings

K = TypeVar("K")

WORST_DAYS = 5


def two_largest(risks: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    """Each risk comes under its group's name, or else its member's. No member's gain lowers its group's risk."""
    parties: dict[str, Decimal] = defaultdict(Decimal)
    for party, risk in risks:
        parties[party] += max(risk, ZERO)
    return dict(sorted(parties.items(), key=lambda item: (-item[1], item[0]))[:2])


def fund_size(cover: Decimal, settings: Settings) -> Decimal:
    """20m and 9m give 31,900,000."""
    return to_cents(max(cover * settings["fund_factor"] / 100, settings["fund_floor"]))


def exposure(worst_days: list[Decimal]) -> Decimal:
    return rounded(Fraction(sum(worst_days, ZERO)) / len(worst_days), 2) if worst_days else ZERO


@dataclass(frozen=True)
class Allocation:
    first_share: Decimal
    """Of the whole size. Under the member's minimum, it adds nothing."""
    percent: Decimal
    """Its part of what the minimums leave."""
    unrounded: Decimal
    additional: Decimal


def allocate(
    size: Decimal, exposures: Mapping[K, Decimal], minimums: Mapping[K, Decimal], step: Decimal
) -> dict[K, Allocation]:
    """An addition of one step or less is waived, and any other is rounded up to a step."""
    weights = {key: Fraction(weight) for key, weight in (exposures if any(exposures.values()) else minimums).items()}
    if not any(weights.values()):
        weights = dict.fromkeys(weights, Fraction(1))
    first = {key: Fraction(size) * weight / sum(weights.values()) for key, weight in weights.items()}
    staying = {key: weight for key, weight in weights.items() if weight and first[key] >= minimums[key]}
    rest, result = Fraction(max(size - sum(minimums.values()), ZERO)), {}
    for key in weights:
        part = staying[key] / sum(staying.values()) if key in staying else Fraction()
        additional = step * ceil(rest * part / Fraction(step)) if rest * part > step else ZERO
        result[key] = Allocation(
            rounded(first[key], 2), rounded(100 * part, 6), rounded(rest * part, 2), to_cents(additional)
        )
    return result
