"""Passing an event on to those who have traded: claims, reverse claims and transformations."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum

from clearing.equity.events import new_security
from clearing.equity.models import Counterpart, Discharge, Election, Purpose, SettlementInstruction, Status
from clearing.equity.pending import Open, Pending
from clearing.equity.prices import Closes
from clearing.formats.documents import show
from clearing.rules.equity import cash_for
from clearing.rules.events import Event, Option, whole_shares
from clearing.rules.money import ZERO, pro_rata, rounded

Parts = dict[Open, int]


def apply_events(pending: Pending, events: list[Event], closes: Closes, previous: date | None) -> None:
    """At its record date an event reaches all that is open. After it, only newly instructed trades."""
    fresh = {instruction.root for instruction in pending.issued}
    for event in (event for event in events if event.record_date <= pending.day):
        is_due = event.record_date > (previous or date.min)
        entitled = {
            item: item.shares
            for item in pending.items
            if item.shares
            and item.instruction.contract_id == event.security_id
            and event.entitles(item.instruction.trade_date)
            and (is_due or event.is_insolvency or item.instruction.root in fresh)
        }
        _Passing(pending, event, closes).run(entitled, reverse=is_due)


def reverse_late_claims(pending: Pending, instruction: SettlementInstruction, shares: int, settled_on: date) -> None:
    """Shares that prove to have settled by a record date got the distribution from the issuer, and need no claim."""
    for claim in instruction.offspring.filter(purpose=Purpose.CLAIM, date__gte=settled_on).order_by("pk"):
        part = Fraction(shares, claim.basis)
        back, cash = -int(claim.shares * part), -rounded(Fraction(claim.cash) * part, 2)
        working = f"{abs(shares):,} of the shares behind {claim} had settled on {show(settled_on)}"
        pending.issue(Purpose.REVERSE_CLAIM, claim, back, cash, working=working)
        pending.enter(Counterpart.ISSUER, claim.contract_id, -back, -cash)


class _Passing:
    def __init__(self, pending: Pending, event: Event, closes: Closes) -> None:
        self.pending, self.event, self.closes = pending, event, closes

    def run(self, entitled: Parts, *, reverse: bool) -> None:
        chosen = self._choices(entitled)
        replaced = {item for option, parts in chosen.items() if option.replaces for item in parts}
        left = {item: (item.shares, item.cash) for item in entitled if item in replaced}
        for option, parts in chosen.items():
            carried = {}
            for item in (item for item in parts if option.replaces):
                shares, cash = left[item]
                carried[item] = cash_for(parts[item], shares=shares, cash=cash)
                left[item] = shares - parts[item], cash - carried[item]
            early = self._settled_early() if reverse and option is self.event.options[0] and not option.replaces else {}
            self._pass_on(option, parts | early, carried)
        for item, (shares, cash) in left.items():
            self.pending.carry_on(Purpose.REMAINDER, item, shares, cash)
            self.pending.discharge(item, Status.REPLACED, item.shares, item.cash)

    def _choices(self, entitled: Parts) -> dict[Option, Parts]:
        """What buyers have elected falls on the sellers pro rata. All the rest takes the issuer's default."""
        (default, *others), left, chosen = self.event.options, dict(entitled), {}
        for option in others:
            elections = Election.objects.filter(option__event=self.event.name, option__option=option.name)
            asked, parts = Counter(dict(elections.values_list("root", "quantity"))), {}
            for item, shares in left.items():
                if shares > 0 and (quantity := min(asked[item.instruction.root], shares)):
                    parts[item] = quantity
                    asked[item.instruction.root] -= quantity
            sellers = {item: -shares for item, shares in left.items() if shares < 0}
            chosen[option] = parts | pro_rata(-min(sum(parts.values()), sum(sellers.values())), sellers)
            left = {item: shares - chosen[option].get(item, 0) for item, shares in left.items()}
        return {**chosen, default: {item: shares for item, shares in left.items() if shares}}

    def _settled_early(self) -> Parts:
        """Trades that are not entitled, but whose buyer has the shares at the record date. They give it back."""
        ex = SettlementInstruction.objects.filter(
            contract=self.event.security_id, trade_date__gte=self.event.ex_date, settlement_date__lte=self.pending.day
        )
        settled = Discharge.objects.filter(instruction__in=ex, way=Status.SETTLED).values_list("instruction")
        totals, found = settled.annotate(Sum("shares")).order_by("instruction"), ex.in_bulk()
        return {Open(found[pk], shares, ZERO): -shares for pk, shares in totals if shares}

    def _pass_on(self, option: Option, parts: Parts, carried: dict[Open, Decimal]) -> None:
        if not parts:
            return
        event, pending = self.event, self.pending
        new = new_security(event, option) if option.ratio else event.security_id
        whole, exact, paid = whole_shares(parts, option.ratio), Fraction(), ZERO
        for item, shares in parts.items():
            proceeds, working = self._proceeds(option, new, shares, whole[item])
            exact, cash = exact + proceeds, rounded(proceeds, 2)
            paid += cash
            purpose = Purpose.CLAIM if event.entitles(item.instruction.trade_date) else Purpose.REVERSE_CLAIM
            purpose, terms = (
                Purpose.TRANSFORMATION if option.replaces else purpose,
                {"basis": shares, "working": working},
            )
            later = {"settlement_date": max(event.payment_date, pending.following)}
            if not whole[item]:
                cash += carried.get(item, ZERO)
            elif purpose == Purpose.REVERSE_CLAIM:
                pending.issue(purpose, item.instruction, whole[item], ZERO, contract_id=new, **terms, **later)
            else:
                dates = {} if option.replaces else later
                pending.carry_on(purpose, item, whole[item], carried.get(item, ZERO), contract_id=new, **terms, **dates)
            pending.issue(purpose, item.instruction, 0, cash, **terms, **later)
        given_up = sum(parts.values()) if option.replaces else 0
        pending.enter(Counterpart.ISSUER, event.security_id, given_up, -rounded(exact, 2))
        pending.enter(Counterpart.ISSUER, new, -sum(whole.values()))
        pending.enter(Counterpart.ROUNDING, event.security_id, cash=rounded(exact, 2) - paid)

    def _proceeds(self, option: Option, new: int, shares: int, whole: int) -> tuple[Fraction, str]:
        """The cash that `shares` bring, fractions included, and how."""
        security, fraction = self.pending.securities[new], shares * option.ratio - whole
        proceeds, steps = shares * Fraction(option.cash), []
        if option.cash or not option.ratio:
            steps.append(f"{show(shares)} × {show(option.cash)} in cash")
        if option.ratio:
            steps.append(f"{show(shares)} × {option.ratio} gives {show(whole)} whole {security}")
        if fraction:
            price = self.closes.of(security) if option.fraction_price is None else option.fraction_price
            proceeds += fraction * Fraction(price)
            steps.append(f"a fraction of {show(rounded(fraction, 6))} × {show(price)} in cash")
        return proceeds, f"{', '.join(filter(None, (self.event.name, option.name)))}: {'; '.join(steps)}"
