"""A day's prices as the close sees them: loaded, carried through a suspension, or added up for a basket."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from clearing.contracts.models import Component, Contract, Dividend, Mark, Price, Ratio, Source, Terms, Underlying
from clearing.market.models import Suspension
from clearing.rules.families import FAMILIES, OPTIONS, Shape


def suspensions_on(day: date) -> QuerySet[Suspension]:
    return Suspension.objects.filter(Q(until=None) | Q(until__gt=day), since__lte=day)


def baskets_on(day: date) -> dict[int, list[tuple[Underlying, Decimal]]]:
    """By a basket's id, its shares and how many of each it holds."""
    baskets = defaultdict(list)
    for part in Component.objects.in_force(day).filter(shares__gt=0).select_related("underlying").order_by("pk"):
        baskets[part.basket_id].append((part.underlying, part.shares))
    return dict(baskets)


def as_on(day: date, contracts: QuerySet[Contract]) -> list[Contract]:
    """The contracts listed by `day`, each with its `terms` of that day and on that day's underlying."""
    rows = Terms.objects.filter(contract__in=contracts, date__lte=day).order_by("contract_id", "-date")
    listed, underlyings = [], Underlying.objects.in_bulk()
    for terms in rows.distinct("contract_id").select_related("contract__termination"):
        terms.contract.underlying, terms.contract.today = underlyings[terms.underlying_id], terms
        listed.append(terms.contract)
    return sorted(listed, key=lambda contract: (contract.underlying.code, contract.expiry or date.min, contract.code))


class Quotes:
    def __init__(self, day: date) -> None:
        self.day = day
        self.baskets = baskets_on(day)
        self.suspended = {each.underlying_id: each for each in suspensions_on(day)}

    @cached_property
    def loaded(self) -> dict[str, Price]:
        return {price.code: price for price in Price.objects.filter(date=self.day)}

    def parts(self, underlying: Underlying) -> list[tuple[Underlying, Decimal]]:
        return self.baskets.get(underlying.pk, [(underlying, Decimal(1))])

    def is_suspended(self, underlying: Underlying) -> bool:
        return any(share.pk in self.suspended for share, _ in self.parts(underlying))

    def close(self, underlying: Underlying) -> Decimal | None:
        closes = [(self._close(share), shares) for share, shares in self.parts(underlying)]
        known = [close * shares for close, shares in closes if close is not None]
        return sum(known, Decimal()) if len(known) == len(closes) else None

    def unpriced(self, underlying: Underlying) -> str:
        """The code whose price it lacks."""
        return next((s.code for s, _ in self.parts(underlying) if self._close(s) is None), underlying.code)

    def _close(self, share: Underlying) -> Decimal | None:
        if share.code in self.loaded:
            return self.loaded[share.code].price
        return self._last_closes.get(share.pk)

    @cached_property
    def _last_closes(self) -> dict[int, Decimal | None]:
        """A suspended share's official close stays what it last was, unless it has been adjusted since."""
        closes = {}
        for pk, each in self.suspended.items():
            last = Price.objects.filter(code=each.underlying.code, date__lt=self.day).order_by("date").last()
            if last and not Ratio.objects.filter(underlying=pk, date__gt=last.date, date__lte=self.day).exists():
                closes[pk] = last.price
        return closes

    def quote(self, contract: Contract) -> tuple[Decimal | None, Decimal | None, Source]:
        """A contract's price and volatility, either of which may be missing, and where they come from."""
        if given := self.loaded.get(contract.code):
            return given.price, given.volatility, Source.LOADED
        if FAMILIES[contract.family].shape == Shape.ROLLING:
            return self.close(contract.underlying), None, Source.UNDERLYING
        if self.is_suspended(contract.underlying):
            last = Mark.objects.filter(contract=contract, date__lt=self.day).order_by("date").last()
            # Terms that have changed since would make the old price wrong.
            if last and last.date >= contract.today.date:
                return (None if contract.family in OPTIONS else last.price), last.volatility, Source.CARRIED
        return None, None, Source.LOADED

    def dividends_to_come(self) -> list[Dividend]:
        """In order of underlying and date. A basket's are those of its shares."""
        own = list(Dividend.objects.filter(ex_date__gt=self.day, amount__gt=0))
        of_baskets = [
            Dividend(underlying_id=basket_id, ex_date=d.ex_date, amount=d.amount * shares, confirmed=d.confirmed)
            for basket_id, parts in self.baskets.items()
            for share, shares in parts
            for d in own
            if d.underlying_id == share.pk
        ]
        return sorted(own + of_baskets, key=lambda dividend: (dividend.underlying_id, dividend.ex_date))
