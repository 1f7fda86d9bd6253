"""The closing prices of securities."""

from collections.abc import Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Self

from clearing.contracts.models import Contract
from clearing.market.quotes import Quotes
from clearing.refusals import Problem, Refusal
from clearing.rules.families import STOCKS


class Closes:
    def __init__(self, day: date, otherwise: Mapping[int, Decimal | None] | None = None) -> None:
        """`otherwise` has, by security, a price for one that has none on the day."""
        self.day, self.quotes, self._otherwise = day, Quotes(day), otherwise or {}
        self._moves: Mapping[int, Decimal] = {}

    def moved(self, moves: Mapping[int, Decimal]) -> Self:
        """By each underlying's relative move."""
        other = copy(self)
        other._moves = moves
        return other

    def find(self, security: Contract) -> Decimal | None:
        close = self._quoted(security)
        close = self._otherwise.get(security.pk) if close is None else close
        move = self._moves.get(security.underlying_id)
        return close * max(1 + move, Decimal()) if close and move else close

    def _quoted(self, security: Contract) -> Decimal | None:
        """Its own price or, for a share or an ETF, its underlying's. A warrant is not worth what its share is."""
        if given := self.quotes.loaded.get(security.code):
            return given.price
        is_underlying = security.family in STOCKS or security.code == security.underlying.code
        return self.quotes.close(security.underlying) if is_underlying else None

    def of(self, security: Contract) -> Decimal:
        if (close := self.find(security)) is None:
            raise missing(self.day, [f"{security} has no price, and trades in it have not settled"])
        return close


def missing(day: date, reasons: list[str]) -> Refusal:
    message = f"{day} cannot close until these are loaded. Nothing was posted."
    return Refusal("missing_prices", message, [Problem(reason) for reason in sorted(set(reasons))])
