"""What books would need and gain at a closed day's prices, moved or not, on the close's own kernels."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

import polars as pl

from clearing.contracts.models import Contract
from clearing.equity.margin import by_account, margin_lots
from clearing.equity.prices import Closes
from clearing.explaining.books import Book
from clearing.kernels.portfolios import CLASS_MARGIN, Arrays, Margins, account_margins, as_holdings, scan_holdings
from clearing.refusals import Problem, Refusal
from clearing.risk.market_data import MarketData
from clearing.risk.scenarios import Scenario
from clearing.risk.valuation import Valuation
from clearing.rules.collateral import EURO
from clearing.rules.families import FAMILIES, FUTURES, SECURITIES
from clearing.rules.money import ZERO, from_kernel, to_cents

_POSITION = {**dict.fromkeys(("account_id", "contract_id", "long", "short"), pl.Int64), "gross": pl.Boolean}


@dataclass(frozen=True)
class Outcome:
    margins: Margins
    cash: Margins
    """Variation margin and premiums. Positive is received."""
    classes: dict[tuple[int, str], Decimal]
    """Margin by underlying and currency, before any portfolio is brought up to zero."""


class Prices:
    def __init__(self, day: date, contract_ids: Collection[int]) -> None:
        self.day, self.contracts = day, Contract.objects.select_related("underlying").in_bulk(contract_ids)
        self.closes = Closes(day)
        derivatives = Contract.objects.filter(pk__in=contract_ids).exclude(family__in=SECURITIES)
        self.data = MarketData(day=day, contracts=derivatives, quotes=self.closes.quotes)
        problems = [Problem(f"{contract} has ended") for contract in self.data.ending] or self.data.gaps()
        if problems:
            raise self._refusal(problems)

    def _refusal(self, problems: list[Problem]) -> Refusal:
        return Refusal("not_priced", f"This cannot be valued at the close of {self.day}.", problems)

    @cached_property
    def _unmoved(self) -> Valuation:
        return Valuation(self.data)

    @cached_property
    def _settlement(self) -> dict[int, Decimal]:
        own = {contract.pk: self.data.price(contract) or ZERO for contract in self.data.currency_contracts}
        return own | {pk: valued[0] for pk, valued in self._unmoved.valued().items()}

    def price(self, contract: Contract) -> Decimal:
        try:
            return self.closes.of(contract) if contract.family in SECURITIES else self._settlement[contract.pk]
        except Refusal as refusal:
            raise self._refusal(refusal.problems) from refusal

    def outcome(self, book: Book, scenario: Scenario | None = None, terms_on: date | None = None) -> Outcome:
        """`terms_on` is the day whose margin parameters apply."""
        moves = {pk: Decimal(repr(price)) for pk, (price, _) in scenario.moves.items()} if scenario else {}
        try:
            unsettled = margin_lots(book.lots, self.contracts, self.closes.moved(moves), terms_on=terms_on)
            arrays = self._arrays(scenario, terms_on)
        except Refusal as refusal:
            raise self._refusal(refusal.problems) from refusal
        rows = [(*key, held.long, held.short, key[0] in book.gross) for key, held in book.held.items()]
        scanned = scan_holdings(arrays, as_holdings(pl.DataFrame(rows, _POSITION, orient="row")))

        margins, classes = (
            defaultdict(Decimal, account_margins(scanned)),
            defaultdict[tuple[int, str], Decimal](Decimal),
        )
        for key, margin in by_account(unsettled).items():
            margins[key] += margin
        for pk, currency, total in scanned.group_by("underlying_id", "currency").agg(CLASS_MARGIN.sum()).iter_rows():
            classes[pk, currency] += from_kernel(total)
        for row in unsettled:
            classes[row.contract.underlying_id, row.currency] += to_cents(row.margin)
        return Outcome(margins, self._cash(book, moves), classes)

    def _arrays(self, scenario: Scenario | None, terms_on: date | None) -> Arrays:
        if scenario is None and terms_on is None:
            return self._unmoved.arrays()
        return Valuation(self.data.under(terms_on or self.day), scenario).arrays()

    def _cash(self, book: Book, moves: dict[int, Decimal]) -> Margins:
        cash: Margins = defaultdict(Decimal)
        terms = {}
        for contract in self.data.all:
            price = self._settlement[contract.pk] if contract.family in FUTURES else ZERO
            moved = price * max(1 + moves.get(contract.underlying_id, ZERO), ZERO)
            currency = EURO if FAMILIES[contract.family].on_currency else contract.underlying.currency
            terms[contract.pk] = price, moved, contract.size / self.data.euro_rate(contract, moved or price), currency
        for (account_id, contract_id), held in book.held.items():
            price, moved, size, currency = terms[contract_id]
            gain = (held.long - held.short) * moved - held.carried * price - held.spent
            cash[account_id, currency] += to_cents(gain * size)
        return cash
