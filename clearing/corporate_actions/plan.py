"""What an action would do. The preview and the real thing are this one calculation."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from clearing.contracts.models import Contract, Mark, Price, RegisteredPrice, Terms, Underlying
from clearing.core.queries import calendar, last_closed_day
from clearing.corporate_actions.models import Action, Adjustment, Effect
from clearing.formats.documents import show
from clearing.market.quotes import Quotes, as_on
from clearing.refusals import Refusal
from clearing.rules import adjustments as rules
from clearing.rules.adjustments import ActionKind
from clearing.rules.families import DERIVATIVES, FAMILIES, FUTURES, PAIRED, families_with
from clearing.rules.money import CENT, rounded
from clearing.trades.models import Amendment, AmendmentKind
from clearing.trades.pairs import open_pairs
from clearing.trades.positions import Holdings, carried_in


class Plan:
    """Before the eve has closed, the latest close and positions stand in, and the figures are `indicative`."""

    def __init__(self, action: Action, *, final: bool = False) -> None:
        self.action, self.last, self.eve = action, last_closed_day(), calendar().before(action.date)
        self.indicative = not final and self.last != self.eve
        self.working: list[tuple[str, object]] = []
        self.adjustments: list[Adjustment] = []
        self.effects: list[Effect] = []
        self.amendments: list[Amendment] = []
        self.fair_working: dict[int, list[list[str]]] = {}
        self.event = self._event()
        self.ratio = self.event.ratio
        self.ends = action.kind == ActionKind.DELISTING or self.event.offer is not None
        self.contracts = self._contracts(action.underlying)
        self.held = carried_in([contract.pk for contract in self.contracts])
        self.multiplies = action.kind == ActionKind.SPLIT and self._stays_whole()
        if self.ratio <= 0:
            raise self.refusal("its amount is not less than the share is worth")
        if self.ends:
            self._end()
        elif action.kind == ActionKind.SPIN_OFF:
            self._spin_off()
        else:
            self.working.append(("Ratio K", rounded(self.ratio, 8)))
            for contract in self.contracts:
                self._adjust(contract)

    def refusal(self, reason: str) -> Refusal:
        return Refusal("cannot_adjust", f"Action {self.action} cannot be applied: {reason}.")

    def _event(self) -> rules.Event:
        action, figures = self.action, {}
        if action.kind in rules.NEED_THE_CLOSE:
            share = action.new_underlying or action.underlying
            prices = Price.objects.filter(code=share.code, date__lte=self.eve).order_by("-date")
            latest = (
                prices.values_list("price", flat=True).first() if self.indicative else Quotes(self.eve).close(share)
            )
            close = action.close or latest
            if not close:
                raise self.refusal(f"it needs the close of {share} on {self.eve}")
            figures["close"] = Fraction(close)
            self.working.append((f"Close of {share}", close))
        figures |= {name: Fraction(value) for name in ("before", "after", "amount") if (value := getattr(action, name))}
        return rules.Event(action.kind, **figures)

    def _contracts(self, underlying: Underlying) -> list[Contract]:
        action = self.action
        families = DERIVATIVES if action.kind == ActionKind.DELISTING else families_with("on_share")
        on_it = Terms.objects.in_force(action.date).filter(underlying=underlying).values("contract")
        listed = Contract.objects.filter(pk__in=on_it, family__in=families).exclude(expiry__lt=action.date)
        if action.contract_id:
            listed = listed.filter(pk=action.contract_id) | listed.filter(future=action.contract_id)
        return [c for c in as_on(action.date, listed) if not (c.ends_early and (c.ends_on or date.max) <= action.date)]

    def _stays_whole(self) -> bool:
        """One answer for the share, so that an expiry keeps one size."""
        sides = (n for c in self.contracts if c.family not in PAIRED for held in self.held[c.pk].values() for n in held)
        return all((quantity / self.ratio).denominator == 1 for quantity in sides)

    @cached_property
    def prices(self) -> dict[int, Decimal]:
        ids = [contract.pk for contract in self.contracts]
        prices = dict(Mark.objects.filter(date__in=[self.last], contract__in=ids).values_list("contract", "price"))
        registered = RegisteredPrice.objects.filter(contract__in=ids, date__gt=self.last or date.min).order_by("date")
        return prices | dict(registered.values_list("contract", "price"))

    @cached_property
    def _dividends(self) -> list[tuple[date, Decimal]]:
        to_come = Quotes(self.eve).dividends_to_come()
        return [(d.ex_date, d.amount) for d in to_come if d.confirmed and d.underlying_id == self.action.underlying_id]

    def _unchanged(self, contract: Contract) -> Adjustment:
        terms, price = contract.today, self.prices.get(contract.pk) if contract.family in FUTURES else None
        adjustment = Adjustment(action=self.action, contract=contract, underlying=contract.underlying)
        adjustment.size_before = adjustment.size_after = terms.multiplier
        adjustment.strike_before = adjustment.strike_after = terms.strike
        adjustment.price_before = adjustment.price_after = price
        self.adjustments.append(adjustment)
        return adjustment

    def _adjust(self, contract: Contract) -> None:
        new, definition, ratio = self._unchanged(contract), FAMILIES[contract.family], self.ratio
        new.underlying = self.action.new_underlying or contract.underlying
        if new.strike_before:
            new.strike_after = rules.adjusted_strike(new.strike_before, ratio)
        if new.price_before is not None:
            counted = definition.holds_dividends and self.action.kind not in rules.SCALE_DIVIDENDS
            ahead = (amount for day, amount in self._dividends if day <= (contract.expiry or day)) if counted else ()
            new.price_after = rules.registered_price(new.price_before, ratio, sum(ahead, Decimal()))
        before = after = self.held[contract.pk]
        if definition.paired:
            after = self._scale_pairs(contract, contract, 1 / ratio)
        elif self.multiplies:
            after = {pk: (int(long / ratio), int(short / ratio)) for pk, (long, short) in before.items()}
            for pk, (long, short) in before.items():
                self._amend(contract, pk, long=after[pk][0] - long, short=after[pk][1] - short)
        elif ratio != 1:
            new.size_after = Decimal(rules.adjusted_size(new.size_before, ratio))
        if not before:  # A contract that nobody holds must not stand in the way.
            new.size_after = new.size_after or Decimal(1)
            new.strike_after = new.strike_before and (new.strike_after or CENT)
        if not new.size_after or new.strike_after == 0 or (new.price_after or 0) < 0:
            raise self.refusal(f"{contract} would be left with no size, strike or price")
        self._note(new, before, after)

    def _scale_pairs(self, contract: Contract, into: Contract, factor: Fraction) -> Holdings:
        """Each requester's position is rounded, and its provider takes the other side of that."""
        net: Counter[int] = Counter()
        for pair in open_pairs([contract.pk]):
            new = int(rounded(pair.carried * factor, 0))
            change = new - pair.carried if into == contract else new
            self._amend(into, pair.requester_id, long=change, provider_id=pair.provider_id)
            self._amend(into, pair.provider_id, short=change)
            net.update({pair.requester_id: new, pair.provider_id: -new})
        return {pk: (max(held, 0), max(-held, 0)) for pk, held in net.items()}

    def _amend(self, contract: Contract, account_id: int, *, provider_id: int | None = None, **sides: int) -> None:
        if any(sides.values()):
            shared = {"reference": f"action {self.action}", "kind": AmendmentKind.ADJUSTMENT, "date": self.action.date}
            self.amendments.append(
                Amendment(**shared, contract=contract, account_id=account_id, provider_id=provider_id, **sides)
            )

    def _note(self, adjustment: Adjustment, before: Holdings, after: Holdings) -> None:
        for pk in before | after:
            sides = (*before.get(pk, (0, 0)), *after.get(pk, (0, 0)))
            names = ("long_before", "short_before", "long_after", "short_after")
            if any(sides):
                self.effects.append(
                    Effect(adjustment=adjustment, account_id=pk, **dict(zip(names, sides, strict=True)))
                )

    @cached_property
    def basket(self) -> Underlying:
        """Not yet stored."""
        old, new = self.action.underlying, self.action.new_underlying
        stem = f"{old}+{new}"[:60]
        taken = {code.upper() for code in Underlying.objects.values_list("code", flat=True)}
        code = next(code for code in (stem, *(f"{stem}.{n}" for n in range(2, 99))) if code.upper() not in taken)
        return Underlying(code=code, currency=old.currency)

    def _spin_off(self) -> None:
        share, child = self.event.after / self.event.before, self.action.new_underlying or self.action.underlying
        self.working.append(
            (f"Shares of {child} in the basket, beside one of {self.action.underlying}", rounded(share, 10))
        )
        for contract in self.contracts:
            new, held = self._unchanged(contract), self.held[contract.pk]
            self._note(new, held, held)
            if contract.family not in PAIRED:
                new.underlying = self.basket
            elif any(pair.carried for pair in open_pairs([contract.pk])):
                self._grant(contract, child, share)

    def _grant(self, contract: Contract, child: Underlying, share: Fraction) -> None:
        """The new position starts at a price of nil, so its first variation margin makes up the parent's fall."""
        taken = {adjustment.contract_id for adjustment in self.adjustments}
        into = next((c for c in self._contracts(child) if c.family in PAIRED and c.pk not in taken), None)
        if into is None or carried_in([into.pk])[into.pk] or any(pair.carried for pair in open_pairs([into.pk])):
            raise self.refusal(f"{contract} needs a stock rolling future on {child} that nobody holds yet")
        new = self._unchanged(into)
        new.price_before, new.price_after = None, Decimal()
        self._note(new, {}, self._scale_pairs(contract, into, share * Fraction(contract.size) / Fraction(into.size)))

    def _end(self) -> None:
        from clearing.corporate_actions.fair_values import FairValues  # Loads the kernels.

        offer = self.event.offer
        self.working.append(("Contracts end at", "The day's settlement price" if offer is None else "Fair value"))
        if offer is not None:
            self.working.append(("Value of the offer, a share", rounded(offer, 6)))
        values = FairValues(self.action, None if offer is None else rounded(offer, 10))
        for contract in self.contracts:
            new, held = self._unchanged(contract), self.held[contract.pk]
            new.ends, new.price_after = True, None
            if found := values.of(contract):
                new.price_after, self.fair_working[contract.pk] = found[0], [[k, show(v)] for k, v in found[1]]
            elif held and offer is not None and not self.indicative:
                raise self.refusal(f"{contract} has no volatility or price from before the bid was announced")
            self._note(new, held, {})
