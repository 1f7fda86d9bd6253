"""What the valuation of a day reads, and what of it is missing."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from typing import Self

import polars as pl
from django.db.models import QuerySet

from clearing.contracts.models import Contract, Rate
from clearing.core.models import Parameter
from clearing.core.queries import parameters
from clearing.market import currencies
from clearing.market.final_prices import FinalPrices, Missing
from clearing.market.models import SwapPoints
from clearing.market.quotes import Quotes, as_on
from clearing.refusals import Problem
from clearing.risk.models import MarginParameters, Offset
from clearing.rules.families import FAMILIES, FUTURES, OPTIONS, PAIRED, Shape, families_of
from clearing.rules.margin import IntervalType
from clearing.trades.queries import contracts_to_value


def parameters_changed(previous: date, day: date) -> bool:
    dated = (MarginParameters, Offset, Parameter)
    return any(model.objects.filter(date__gt=previous, date__lte=day).exists() for model in dated)


class MarketData:
    """`contracts` are margined by scenarios and `currency_contracts` by history. Those `ending` today need neither."""

    @classmethod
    def of_close(cls, *, day: date, previous: date | None) -> Self:
        return cls(day=day, contracts=contracts_to_value(day=day, previous=previous))

    def __init__(self, *, day: date, contracts: QuerySet[Contract], quotes: Quotes | None = None) -> None:
        self.day, self.quotes = day, quotes or Quotes(day)
        self.finals = FinalPrices(self.quotes)
        self.all = as_on(day, contracts)
        self.unlisted = list(contracts.exclude(terms__date__lte=day))
        self.ending = [contract for contract in self.all if contract.ends_on and contract.ends_on <= day]
        live = [contract for contract in self.all if not contract.ends_on or contract.ends_on > day]
        self.currency_contracts = [contract for contract in live if FAMILIES[contract.family].on_currency]
        self.contracts = [contract for contract in live if not FAMILIES[contract.family].on_currency]
        self.quoted = {contract.pk: self.quotes.quote(contract) for contract in live}

        self.underlyings = list(dict.fromkeys(contract.underlying for contract in self.contracts))
        self.rates = {rate.currency: rate.rate for rate in Rate.objects.in_force(day)}
        self.classes: dict[int, MarginParameters] = {}
        self._take_parameters(day)
        self.dividends = self.quotes.dividends_to_come()

        self._futures_prices = defaultdict(list)
        self._futures = {}
        for future in as_on(day, Contract.objects.filter(family__in=families_of(Shape.FUTURE), expiry__gt=day)):
            price = self._futures[future.pk] = self.quotes.quote(future)[0]
            if price is not None:
                self._futures_prices[future.underlying_id, future.expiry].append(price)

    def _take_parameters(self, day: date) -> None:
        self.settings = parameters(day)
        self.classes = self.classes | {p.underlying_id: p for p in MarginParameters.objects.in_force(day)}
        offsets = Offset.objects.in_force(day).filter(first__in=self.underlyings, second__in=self.underlyings)
        self.offsets = list(offsets.filter(credit__gt=0).order_by("priority"))

    def under(self, day: date) -> Self:
        """The same market with another day's parameters. A class that had none then keeps its own."""
        other = copy(self)
        vars(other).pop("history", None)
        other._take_parameters(day)
        return other

    def price(self, contract: Contract) -> Decimal | None:
        return self.quoted[contract.pk][0]

    def volatility(self, contract: Contract) -> Decimal | None:
        return self.quoted[contract.pk][1]

    def reference(self, contract: Contract) -> Decimal | None:
        """The price that a scenario moves: a future's own, an index option's future's, else the underlying's."""
        if contract.family in FUTURES:
            return self.price(contract)
        return self._futures.get(contract.future_id) if contract.future_id else self.quotes.close(contract.underlying)

    def expiry_price(self, contract: Contract) -> Decimal | None:
        """The mean price of the class's futures for the contract's expiry, else the underlying's close."""
        if contract.expiry is None:
            return self.price(contract)
        prices = self._futures_prices.get((contract.underlying_id, contract.expiry))
        return sum(prices, Decimal()) / len(prices) if prices else self.quotes.close(contract.underlying)

    def euro_rate(self, contract: Contract, price: Decimal) -> Decimal:
        if not FAMILIES[contract.family].on_currency:
            return Decimal(1)
        return currencies.euro_rate(contract.underlying, price=price, day=self.day)

    @cached_property
    def history(self) -> pl.DataFrame:
        pairs = [contract.underlying for contract in self.currency_contracts]
        return currencies.history(pairs, day=self.day, settings=self.settings)

    def gaps(self) -> list[Problem]:
        """Everything that the valuation needs and lacks, each once."""
        return [Problem(reason) for _, reason in sorted(self.lacking().items())]

    def lacking(self) -> dict[str, str]:
        """The same, by the code that lacks it."""
        reasons: dict[str, str] = {}
        for subject, reason in (*self._gaps(), *self._gaps_of_endings(), *self._gaps_of_currencies()):
            reasons.setdefault(subject, f"{subject} {reason}")
        return reasons

    def _gaps(self) -> Iterator[tuple[str, str]]:
        yield from ((contract.code, "is not listed yet") for contract in self.unlisted)
        for contract in self.contracts + self.currency_contracts:
            if self.price(contract) is None and self.volatility(contract) is None:
                yield contract.code, "has no price"
        code_of = cache(lambda pk: Contract.objects.get(pk=pk).code)
        for contract in self.contracts:
            underlying = contract.underlying
            if contract.family in OPTIONS:
                if self.reference(contract) is None:
                    code = code_of(contract.future_id) if contract.future_id else self.quotes.unpriced(underlying)
                    yield code, "has no price, and options are valued on it"
                if self.expiry_price(contract) is None:
                    yield self.quotes.unpriced(underlying), "has no price, which time spreads need"
            if contract.family in OPTIONS + PAIRED and underlying.currency not in self.rates:
                yield underlying.currency, "has no interest rate, which options and rolling futures need"

        in_offsets = {pk for offset in self.offsets for pk in (offset.first_id, offset.second_id)}
        for underlying in self.underlyings:
            if (margin_class := self.classes.get(underlying.pk)) is None:
                yield underlying.code, "has no margin parameters yet"
            elif (
                underlying.pk in in_offsets
                and margin_class.interval_type == IntervalType.PERCENT
                and self.quotes.close(underlying) is None
            ):
                yield self.quotes.unpriced(underlying), "has no price, which its offsets need"

    def _gaps_of_endings(self) -> Iterator[tuple[str, str]]:
        for contract in self.ending:
            try:
                self.euro_rate(contract, self.finals.of(contract).price)
            except Missing as missing:
                yield missing.args

    def _gaps_of_currencies(self) -> Iterator[tuple[str, str]]:
        if not self.currency_contracts:
            return
        rolled = set(SwapPoints.objects.filter(date=self.day).values_list("contract", flat=True))
        yield from ((c.code, "has no swap points for the day") for c in self.currency_contracts if c.pk not in rolled)
        try:
            for contract in self.currency_contracts:
                self.euro_rate(contract, self.price(contract) or Decimal(1))
            self.history  # noqa: B018
        except Missing as missing:
            yield missing.args
