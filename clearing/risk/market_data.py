"""What the valuation of a day reads, and what of it is missing."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Self

from django.db.models import QuerySet

from clearing.contracts.models import Contract, Dividend, Price, Rate, Terms
from clearing.core.queries import parameters
from clearing.refusals import Problem
from clearing.risk.models import MarginParameters, Offset
from clearing.rules.families import FUTURES, OPTIONS
from clearing.rules.margin import IntervalType
from clearing.trades.queries import contracts_to_value


class MarketData:
    @classmethod
    def of_close(cls, *, day: date, previous: date | None) -> Self:
        return cls(day=day, contracts=contracts_to_value(day=day, previous=previous))

    def __init__(self, *, day: date, contracts: QuerySet[Contract]) -> None:
        self.day = day
        self.contracts = list(
            contracts.select_related("underlying", "future").order_by("underlying__code", "expiry", "code")
        )
        self.underlyings = list(dict.fromkeys(contract.underlying for contract in self.contracts))
        self.terms = {t.contract_id: t for t in Terms.objects.filter(contract__in=contracts).in_force(day)}
        self.prices = {price.code: price for price in Price.objects.filter(date=day)}
        self.rates = {rate.currency: rate.rate for rate in Rate.objects.in_force(day)}
        self.settings = parameters(day)
        self.classes = {p.underlying_id: p for p in MarginParameters.objects.in_force(day)}
        offsets = Offset.objects.in_force(day).filter(first__in=self.underlyings, second__in=self.underlyings)
        self.offsets = list(offsets.filter(credit__gt=0).order_by("priority"))
        self.dividends = list(
            Dividend.objects.filter(ex_date__gt=day, amount__gt=0).order_by("underlying_id", "ex_date")
        )
        self._futures_prices = defaultdict(list)
        futures = Contract.objects.filter(family__in=FUTURES, expiry__gte=day)
        for code, underlying_id, expiry in futures.values_list("code", "underlying", "expiry"):
            if (price := self.price(code)) is not None:
                self._futures_prices[underlying_id, expiry].append(price)

    def price(self, code: str) -> Decimal | None:
        return self.prices[code].price if code in self.prices else None

    def reference_code(self, contract: Contract) -> str:
        """Whose price a scenario moves: a future's own, an index option's future's, else the underlying's."""
        if contract.family in FUTURES:
            return contract.code
        return contract.future.code if contract.future else contract.underlying.code

    def expiry_price(self, contract: Contract) -> Decimal | None:
        """The mean price of the class's futures for the contract's expiry, else the underlying's close."""
        prices = self._futures_prices.get((contract.underlying_id, contract.expiry))
        return sum(prices, Decimal()) / len(prices) if prices else self.price(contract.underlying.code)

    def gaps(self) -> list[Problem]:
        """Everything that the valuation needs and lacks, each once."""
        reasons: dict[str, str] = {}
        for subject, reason in self._gaps():
            reasons.setdefault(subject, f"{subject} {reason}")
        return [Problem(reasons[subject]) for subject in sorted(reasons)]

    def _gaps(self) -> Iterator[tuple[str, str]]:
        for contract in self.contracts:
            if contract.code not in self.prices:
                yield contract.code, "has no price"
        for contract in self.contracts:
            underlying = contract.underlying
            if self.price(self.reference_code(contract)) is None:
                yield self.reference_code(contract), "has no price, and options are valued on it"
            if contract.family in OPTIONS:
                if underlying.currency not in self.rates:
                    yield underlying.currency, "has no interest rate, which options need"
                if self.expiry_price(contract) is None:
                    yield underlying.code, "has no price, which time spreads need"
        in_offsets = {pk for offset in self.offsets for pk in (offset.first_id, offset.second_id)}
        for underlying in self.underlyings:
            if (margin_class := self.classes.get(underlying.pk)) is None:
                yield underlying.code, "has no margin parameters yet"
            elif (
                underlying.pk in in_offsets
                and margin_class.interval_type == IntervalType.PERCENT
                and self.price(underlying.code) is None
            ):
                yield underlying.code, "has no price, which its offsets need"
