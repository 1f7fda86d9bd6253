"""The closing prices of securities."""

from datetime import date
from decimal import Decimal

from clearing.contracts.models import Contract
from clearing.market.quotes import Quotes
from clearing.refusals import Problem, Refusal
from clearing.rules.families import STOCKS


class Closes:
    def __init__(self, day: date) -> None:
        self.day, self.quotes = day, Quotes(day)

    def find(self, security: Contract) -> Decimal | None:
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
