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
    """A basket that has no move of its own moves as its shares do."""
    by_name: dict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    for move in StressMove.objects.in_force(day):
        by_name[move.scenario][move.underlying_id] = float(move.price_move / 100), float(move.vol_move / 100)
    quotes = quotes or (Quotes(day) if by_name else None)
    for basket_id, parts in quotes.baskets.items() if quotes else ():
        worth = {share.pk: float((quotes.close(share) or 0) * shares) for share, shares in parts} if quotes else {}
        for moves in by_name.values() if any(worth.values()) else ():
            price, volatility = (
                sum(moves.get(pk, (0, 0))[i] * value for pk, value in worth.items()) / sum(worth.values())
                for i in (0, 1)
            )
            moves.setdefault(basket_id, (price, volatility))
    return [Scenario(name, by_name[name]) for name in sorted(by_name)]


def euro_rates(day: date) -> dict[str, Decimal]:
    """The latest units to a euro. The funds are in euros, and a currency that has no rate counts one for one."""
    latest = ExchangeRate.objects.filter(date__lte=day).order_by("currency", "-date").distinct("currency")
    return defaultdict(lambda: Decimal(1), {**dict(latest.values_list("currency", "rate")), EURO: Decimal(1)})
