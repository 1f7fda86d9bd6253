"""The open instructions, in memory, while a close or a person changes them. Nothing is stored until the end."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from django.db.models import Q

from clearing.contracts.models import Contract
from clearing.core.queries import calendar, parameters
from clearing.equity.depository import SettlementAccounts
from clearing.equity.models import Counterpart, Discharge, HouseEntry, Purpose, SettlementInstruction, Status
from clearing.equity.queries import IS_OPEN, instructions_on
from clearing.rules.equity import Cause, cash_for, is_at_fault
from clearing.rules.families import SECURITIES
from clearing.rules.money import ZERO

_INHERITED = ("account_id", "contract_id", "half", "trade_date", "trade_id", "root", "outside")


@dataclass(eq=False)
class Open:
    """What is left of an instruction."""

    instruction: SettlementInstruction
    shares: int
    cash: Decimal
    held: int = 0
    reported: str = ""
    buy_in_date: date | None = None
    """Set once it has been withdrawn from the depository."""

    @property
    def cause(self) -> str:
        if self.held:
            return Cause.HELD
        if self.reported or self.shares == self.instruction.shares:
            return self.reported or Cause.UNANSWERED
        return Cause.SHARES if self.shares < 0 else Cause.COUNTERPARTY  # Part of it has settled, and no more is said.

    @property
    def at_fault(self) -> bool:
        return is_at_fault(shares=self.shares, cash=self.cash, cause=self.cause)

    @property
    def price(self) -> Fraction:
        return Fraction(-self.cash) / self.shares


class Pending:
    def __init__(self, day: date, *, by_close: bool = False, only: Q | None = None) -> None:
        self.day, self.calendar, self.settings = day, calendar(), parameters(day)
        self.following, self._stamp = self.calendar.after(day), {"date": day, "by_close": by_close}
        self._items = [
            Open(
                i,
                i.open_shares,
                i.open_cash,
                i.on_hold,
                i.reported,
                i.buy_in_date if i.stood == Status.WITHDRAWN else None,
            )
            for i in instructions_on(day).filter(IS_OPEN, only or Q()).order_by("pk")
        ]
        self.issued: list[SettlementInstruction] = []
        self.discharges: list[Discharge] = []
        self._entries: list[HouseEntry] = []
        self._made_before = SettlementInstruction.objects.filter(date=day).count()

    @property
    def items(self) -> list[Open]:
        return [item for item in self._items if item.shares or item.cash]

    @cached_property
    def securities(self) -> dict[int, Contract]:
        return Contract.objects.filter(family__in=SECURITIES).select_related("underlying").in_bulk()

    @cached_property
    def _accounts(self) -> SettlementAccounts:
        return SettlementAccounts(self.day)

    def issue(
        self, purpose: Purpose, origin: SettlementInstruction | None, shares: int, cash: Decimal, **terms: Any
    ) -> Open | None:
        """It has its origin's account and security, and is due on the next business day, unless `terms` differ."""
        if not (shares or cash):
            return None
        reference = f"LS-{self.day:%Y%m%d}-{self._made_before + len(self.issued) + 1:06}"
        inherited = {name: getattr(origin, name) for name in _INHERITED} if origin else {"root": reference}
        terms = {"settlement_date": self.following, **inherited, **terms}
        terms.setdefault("since", terms["settlement_date"])
        new = SettlementInstruction(reference=reference, purpose=purpose, origin=origin, **self._stamp, **terms)
        new.shares, new.cash, new.currency = shares, cash, self.securities[new.contract_id].underlying.currency
        if origin and new.outside and not new.safekeeping:
            new.participant, new.safekeeping = origin.participant, origin.safekeeping
        elif not new.safekeeping:
            new.participant, new.safekeeping = self._accounts.of(new.account_id)
        self.issued.append(new)
        self._items.append(Open(new, shares, cash, new.held, new.cause))
        return self._items[-1]

    def carry_on(self, purpose: Purpose, item: Open, shares: int, cash: Decimal, **terms: Any) -> Open | None:
        """Issue what takes the place of `item`, or of part of it: as old, as much at fault and as far on hold."""
        old, held = item.instruction, abs(shares) * item.held // abs(item.shares) if item.held else 0
        cause = "" if item.cause in (Cause.HELD, Cause.UNANSWERED) else item.cause
        same = {"settlement_date": old.settlement_date, "since": old.since, "cause": cause, "held": held}
        return self.issue(purpose, old, shares, cash, **(same | terms))

    def discharge(self, item: Open, way: Status, shares: int, cash: Decimal, **more: Any) -> None:
        self.discharges.append(
            Discharge(instruction=item.instruction, way=way, shares=shares, cash=cash, **self._stamp, **more)
        )
        item.shares, item.cash = item.shares - shares, item.cash - cash
        item.held = min(item.held, abs(item.shares))

    def take(self, item: Open, way: Status, shares: int, price: Decimal | None = None) -> Decimal:
        """Discharge some of its shares, and return the cash that went with them."""
        cash = cash_for(shares, shares=item.shares, cash=item.cash)
        self.discharge(item, way, shares, cash, price=price)
        return cash

    def reissue(self, item: Open) -> Open | None:
        """The depository cannot amend an instruction, so what is left goes to it under a new reference."""
        if new := self.carry_on(Purpose.REMAINDER, item, item.shares, item.cash):
            self.discharge(item, Status.REPLACED, item.shares, item.cash)
        return new

    def enter(self, counterpart: Counterpart, contract_id: int, shares: int = 0, cash: Decimal = ZERO) -> None:
        if shares or cash:
            place = {"contract_id": contract_id, "currency": self.securities[contract_id].underlying.currency}
            self._entries.append(HouseEntry(counterpart=counterpart, shares=shares, cash=cash, **place, **self._stamp))

    def store(self) -> None:
        SettlementInstruction.objects.bulk_create(self.issued, batch_size=2000)
        Discharge.objects.bulk_create(self.discharges, batch_size=2000)
        HouseEntry.objects.bulk_create(self._entries, batch_size=2000)
