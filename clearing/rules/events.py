"""Corporate events, as they bear on trades that have not settled."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from clearing.rules.money import pro_rata
from clearing.rules.terms import Term

K = TypeVar("K")


class EventKind(Term):
    DISTRIBUTION = "distribution"
    REORGANISATION = "reorganisation"
    INSOLVENCY = "insolvency"


@dataclass(frozen=True)
class Option:
    """What one share brings. A distribution of nothing is the choice not to take part."""

    name: str
    kind: str
    cash: Decimal = Decimal()
    ratio: Fraction = Fraction()
    security_id: int | None = None
    fraction_price: Decimal | None = None

    @property
    def replaces(self) -> bool:
        return self.kind != EventKind.DISTRIBUTION


@dataclass(frozen=True)
class Event:
    name: str
    security_id: int
    ex_date: date
    record_date: date
    payment_date: date
    options: tuple[Option, ...]
    """The issuer's default comes first."""

    @property
    def is_insolvency(self) -> bool:
        return self.options[0].kind == EventKind.INSOLVENCY

    def entitles(self, trade_date: date) -> bool:
        return trade_date < self.ex_date or self.is_insolvency


def whole_shares(quantities: Mapping[K, int], ratio: Fraction) -> dict[K, int]:
    """Sellers deliver whole shares, rounded down, and buyers share exactly what there is. The rest is paid in cash.

    Rounding each by itself could leave the house owing a share: 1 for 2 on sales of 1 and 1, and a purchase of 2.
    """
    sales = {key: int(quantity * ratio) for key, quantity in quantities.items() if quantity < 0}
    purchases = {key: quantity for key, quantity in quantities.items() if quantity > 0}
    available = int(sum(quantities.values()) * ratio) - sum(sales.values())
    return dict.fromkeys(quantities, 0) | sales | (pro_rata(max(available, 0), purchases) if purchases else {})
