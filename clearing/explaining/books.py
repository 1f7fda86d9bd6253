"""Positions that can be changed at will, to see what margin they would need."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Self

from django.db.models import Q

from clearing.contracts.models import Contract, Terms
from clearing.equity.margin import Lots, lots_with_open_trades, no_lots, stored_lots
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.risk.models import EquityMargin
from clearing.rules.equity import Half
from clearing.rules.families import SECURITIES
from clearing.rules.membership import Registration
from clearing.trades.models import Amendment, AmendmentKind, Position
from clearing.trades.positions import projected_days
from clearing.trades.queries import OPEN

NO_ACCOUNT = 0


@dataclass
class Held:
    long: int = 0
    short: int = 0
    carried: int = 0
    """Long less short that stands at the day's settlement price."""
    spent: Decimal = Decimal()
    """Quantity × price of the purchases since, less that of the sales."""


@dataclass
class Book:
    held: dict[tuple[int, int], Held] = field(default_factory=dict)
    """By account and contract."""
    lots: Lots = field(default_factory=no_lots)
    gross: set[int] = field(default_factory=set)

    @classmethod
    def at_close(cls, day: date, accounts: Sequence[Account]) -> Self:
        theirs = Q(date=day, account__in=accounts)
        positions = Position.objects.filter(OPEN, theirs).values_list("account", "contract", "long", "short")
        held = {(pk, contract): Held(long, short, long - short) for pk, contract, long, short in positions}
        return cls(held, stored_lots(EquityMargin.objects.filter(theirs)), _gross(accounts))

    @classmethod
    def with_open_trades(cls, last: date, accounts: Sequence[Account]) -> Self:
        held = {
            (row.account_id, row.contract_id): Held(row.long, row.short, row.carried, row.bought_value - row.sold_value)
            for row in projected_days(accounts, date.max)
        }
        since = Q(date__gt=last, contract__in={contract for _, contract in held})
        if Terms.objects.filter(since) or Amendment.objects.filter(since, kind=AmendmentKind.ADJUSTMENT):
            message = "A contract here is new or has been adjusted since the close. Leave out the trades since."
            raise Refusal("not_priced", message)
        return cls(held, lots_with_open_trades(accounts), _gross(accounts))

    @property
    def contract_ids(self) -> set[int]:
        return {key[1] for key in self.held} | {key[1] for key in self.lots}

    def copy(self) -> Self:
        return deepcopy(self)

    def add(self, account_id: int, contract: Contract, quantity: int, price: Decimal | None) -> None:
        """Buy, or sell if negative. With no price, a derivative is taken as carried in, and costs nothing."""
        is_gross = account_id in self.gross
        if contract.family in SECURITIES:
            half = Half.NET if not is_gross else Half.PURCHASES if quantity > 0 else Half.SALES
            for lot in self.lots[account_id, contract.pk, half][::2]:  # It is due on the second day.
                lot.shares += quantity
                lot.cash -= quantity * (price or 0)
            return
        held = self.held.setdefault((account_id, contract.pk), Held())
        held.long, held.short = held.long + max(quantity, 0), held.short + max(-quantity, 0)
        if not is_gross:
            held.long, held.short = max(held.long - held.short, 0), max(held.short - held.long, 0)
        if price is None:
            held.carried += quantity
        else:
            held.spent += quantity * price


def _gross(accounts: Sequence[Account]) -> set[int]:
    return {account.pk for account in accounts if account.registration == Registration.GROSS}
