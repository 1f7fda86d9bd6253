"""The order in which a default's loss is borne."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from itertools import groupby
from typing import Any, TypeVar

from clearing.rules.money import ZERO, pro_rata
from clearing.rules.terms import Term

K = TypeVar("K")


class Layer(Term):
    DEFAULTER_MARGIN = "defaulter_margin", "The defaulter's margin"
    DEFAULTER_INDIVIDUAL = "defaulter_individual", "Its individual and extraordinary funds"
    DEFAULTER_FUND = "defaulter_fund", "Its fund contribution"
    HOUSE_FIRST = "house_first", "The house's first tranche"
    FUND = "fund", "The survivors' contributions"
    HOUSE_SECOND = "house_second", "The house's second tranche"
    ASSESSMENT = "assessment", "Assessments"
    CONTINUITY = "continuity", "Continuity contributions"
    VOLUNTARY = "voluntary", "Voluntary contributions"
    UNCOVERED = "uncovered"


OWN_LAYERS = (Layer.DEFAULTER_MARGIN, Layer.DEFAULTER_INDIVIDUAL, Layer.DEFAULTER_FUND)


class Bidding(IntEnum):
    """After an auction, contributions are used in this order."""

    NO_BID = 0
    LOST = 1
    WON = 2


@dataclass(frozen=True)
class Source:
    """Money that a layer can take: at most `room`, in proportion to `weight` among those of its layer and rank."""

    layer: Layer
    holder: Any
    room: Decimal
    weight: Decimal = Decimal(1)
    rank: int = 0


def allocate(loss: Decimal, sources: Iterable[Source], *, reverse: bool = False) -> list[tuple[Source, Decimal]]:
    """What each source bears. Ties go by the order given, and what none can bear is left out.

    With 10m of the defaulter's, tranches of 1m and 0.5m, and survivors that hold 6m, 3m and 1m, a loss of 24.5m
    ends in assessments of 1.8m, 0.9m and 0.3m. In `reverse`, it says who is repaid from a recovery.
    """

    def turn(source: Source) -> tuple[int, int]:
        return list(Layer).index(source.layer), source.rank

    borne = []
    for _, peers in groupby(sorted(sources, key=turn, reverse=reverse), key=turn):
        group = dict(enumerate(peers))
        shares = share_out(loss, {n: s.weight for n, s in group.items()}, {n: s.room for n, s in group.items()})
        borne += [(group[n], amount) for n, amount in shares.items()]
        loss -= sum(shares.values(), ZERO)
    return borne


def share_out(amount: Decimal, weights: Mapping[K, Decimal], room: Mapping[K, Decimal]) -> dict[K, Decimal]:
    """Pro rata, to the cent. What one has no room for falls on the others, while any has room."""
    most = {key: int(room[key] * 100) for key, weight in weights.items() if weight > 0 and room[key] > 0}
    shares = dict.fromkeys(most, 0)
    while left := min(int(amount * 100), sum(most.values())) - sum(shares.values()):
        able = {key: int(weights[key] * 100) for key in most if shares[key] < most[key]}
        for key, cents in pro_rata(left, able).items():
            shares[key] = min(shares[key] + cents, most[key])
    return {key: Decimal(cents).scaleb(-2) for key, cents in shares.items() if cents}


def tear_up_shares(quantity: int, held: Mapping[K, int]) -> dict[K, int]:
    """Whole contracts, pro rata to opposite positions. `held` has the most recent first, and it takes the remainder.

    10 over 7, 7 and 7 is 4, 3 and 3. Nobody takes more than it holds.
    """
    whole = sum(held.values())
    quantity = min(quantity, whole)
    shares = {key: quantity * size // whole for key, size in held.items()}
    for key, size in held.items():
        shares[key] += min(quantity - sum(shares.values()), size - shares[key])
    return {key: share for key, share in shares.items() if share}
