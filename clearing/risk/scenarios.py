"""The stress scenarios in force on a day."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from clearing.market.models import ExchangeRate
from clearing.market.quotes import Quotes
from clearing.risk.models import StressMove
from clearing.rules.collateral import EURO


@dataclass(frozen=True)
class Scenario:
    name: str
    moves: dict[int, tuple[float, float]]
    """By underlying, the relative moves of price and volatility. One that is not named stays where it is."""

    def times(self, multiple: float) -> "Scenario":
        """Volatility moves no further than the scenario says."""
        return Scenario(
            self.name, {pk: (price * multiple, volatility) for pk, (price, volatility) in self.moves.items()}
        )


def scenarios_on(day: date, quotes: Quotes | None = None) -> list[Scenario]:
    by_name: dict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    for move in StressMove.objects.in_force(day):
        by_name[move.scenario][move.underlying_id] = float(move.price_move / 100), float(move.vol_move / 100)
    if not by_name:
        return []
    quotes = quotes or Quotes(day)
    return [Scenario(name, with_baskets(by_name[name], quotes)) for name in sorted(by_name)]


def with_baskets(moves: dict[int, tuple[float, float]], quotes: Quotes) -> dict[int, tuple[float, float]]:
    """A basket that has no move of its own moves as its shares do."""
    for basket_id, parts in quotes.baskets.items():
        worth = {share.pk: float((quotes.close(share) or 0) * shares) for share, shares in parts}
        if whole := sum(worth.values()):
            price, volatility = (sum(moves.get(pk, (0, 0))[i] * value for pk, value in worth.items()) for i in (0, 1))
            moves.setdefault(basket_id, (price / whole, volatility / whole))
    return moves


def euro_rates(day: date) -> dict[str, Decimal]:
    """The latest units to a euro. The funds are in euros, and a currency that has no rate counts one for one."""
    latest = ExchangeRate.objects.filter(date__lte=day).order_by("currency", "-date").distinct("currency")
    return defaultdict(lambda: Decimal(1), {**dict(latest.values_list("currency", "rate")), EURO: Decimal(1)})
