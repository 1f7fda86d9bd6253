"""What one account would need and pay, with other trades, prices or parameters. Nothing is stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clearing.contracts.models import Contract, Underlying
from clearing.core.queries import last_closed_day, require_closed
from clearing.explaining.books import NO_ACCOUNT, Book
from clearing.explaining.valuing import Outcome, Prices
from clearing.formats.documents import Document, Field, Section, show, show_money
from clearing.kernels.portfolios import Margins
from clearing.members.models import Account
from clearing.refusals import Refusal
from clearing.risk.models import AccountMargin, StressRegime
from clearing.risk.scenarios import Scenario, scenarios_on, with_baskets
from clearing.rules.families import SECURITIES
from clearing.rules.money import ZERO
from clearing.rules.terms import Term
from clearing.settlement.models import AccountSettlement


class Deal(NamedTuple):
    contract: Contract
    quantity: int
    price: Decimal | None = None
    """None is the settlement price."""


class Move(NamedTuple):
    """In percent. With no underlying, of all that no other move names."""

    underlying: Underlying | None
    price: Decimal
    volatility: Decimal


@dataclass(frozen=True)
class WhatIf:
    day: date
    account: Account | None = None
    open_trades: bool = False
    gross: bool = False
    """For a book with no account."""
    positions: Sequence[Deal] = field(default_factory=list)
    trades: Sequence[Deal] = field(default_factory=list)
    moves: Sequence[Move] = field(default_factory=list)
    scenario: str = ""
    terms_on: date | None = None


class Figure(Term):
    MARGIN = "initial_margin"
    COVER = "cover", "Collateral, with the calls already made"
    CALL = "margin_call"
    CASH = "cash", "Variation margin and premiums"
    NET = "net", "Received (+) or paid (−)"


class Cover(NamedTuple):
    """What stands against margin once a close's calls and returns are paid, and what a stress regime adds to it."""

    held: Margins
    raised: Margins


def cover_after(day: date, accounts: Sequence[Account]) -> Cover:
    cover = Cover(defaultdict(Decimal), defaultdict(Decimal))
    for row in AccountMargin.objects.filter(date=day, account__in=accounts):
        cover.held[row.account_id, row.currency] = row.collateral + row.already_called + row.call
        cover.raised[row.account_id, row.currency] = row.at_stress
    for share in AccountSettlement.objects.filter(date=day, account__in=accounts).exclude(margin_return=0):
        cover.held[share.account_id, share.currency] -= share.margin_return
    return cover


def figures(outcome: Outcome, cover: Cover) -> dict[tuple[str, Figure], Decimal]:
    """By currency, over the accounts. One account's surplus never covers another."""
    totals: dict[tuple[str, Figure], Decimal] = defaultdict(lambda: ZERO)
    for key in sorted({*outcome.margins, *outcome.cash, *cover.held}):
        margin, cash = outcome.margins[key] + cover.raised[key], outcome.cash[key]
        call = max(margin - cover.held[key], ZERO)
        for figure, amount in zip(Figure, (margin, cover.held[key], call, cash, cash - call), strict=True):
            totals[key[1], figure] += amount
    return totals


def simulate(asked: WhatIf) -> Document:
    day, accounts = asked.day, [asked.account] if asked.account else []
    require_closed(day)
    if asked.open_trades and day != last_closed_day():
        raise Refusal("not_the_last_close", "The trades since a close can be added only to the last one.")
    start = Book.with_open_trades(day, accounts) if asked.open_trades else Book.at_close(day, accounts)
    start.gross |= {NO_ACCOUNT} if asked.gross else set()
    prices = Prices(day, start.contract_ids | {deal.contract.pk for deal in (*asked.positions, *asked.trades)})
    holder = asked.account.pk if asked.account else NO_ACCOUNT
    for contract, quantity, _ in asked.positions:
        start.add(holder, contract, quantity, prices.price(contract) if contract.family in SECURITIES else None)
    book = start.copy()
    for contract, quantity, price in asked.trades:
        if asked.account and contract.segment_id != asked.account.segment_id:
            raise Refusal("wrong_contract", f"{asked.account} cannot hold {contract}, which is of another segment.")
        book.add(holder, contract, quantity, prices.price(contract) if price is None else price)
    outcomes = prices.outcome(start), prices.outcome(book, _scenario(asked, prices), asked.terms_on)
    return _document(asked, outcomes, cover_after(day, accounts))


def _scenario(asked: WhatIf, prices: Prices) -> Scenario | None:
    """A move that is typed in takes the place of the stress scenario's."""
    moves: dict[int, tuple[float, float]] = {}
    if asked.scenario:
        known = {scenario.name: scenario for scenario in scenarios_on(asked.terms_on or asked.day)}
        if asked.scenario not in known:
            raise Refusal("unknown_scenario", f"{asked.scenario} was not in force on {asked.terms_on or asked.day}.")
        moves = dict(known[asked.scenario].moves)
    for move in sorted(asked.moves, key=lambda move: move.underlying is not None):
        moved = [move.underlying.pk] if move.underlying else Underlying.objects.values_list("pk", flat=True)
        moves |= dict.fromkeys(moved, (float(move.price / 100), float(move.volatility / 100)))
    return Scenario(asked.scenario, with_baskets(moves, prices.closes.quotes)) if moves else None


_COMPARED = (Field("start", "money", "At the start"), Field("simulated", "money"), Field("difference", "money"))


def _compared(start: Decimal, simulated: Decimal) -> dict[str, Decimal]:
    return {"start": start + ZERO, "simulated": simulated + ZERO, "difference": simulated - start + ZERO}


def _document(asked: WhatIf, outcomes: tuple[Outcome, Outcome], cover: Cover) -> Document:
    before, after = (figures(outcome, cover) for outcome in outcomes)
    currencies, codes = (
        sorted({key[0] for key in (*before, *after)}),
        dict(Underlying.objects.values_list("pk", "code")),
    )
    summary = [
        {"figure": figure.value, **_compared(before[currency, figure], after[currency, figure]), "currency": currency}
        for currency in currencies
        for figure in Figure
    ]
    classes = [
        {"underlying": codes[key[0]], **_compared(*(each.classes[key] for each in outcomes)), "currency": key[1]}
        for key in sorted({*outcomes[0].classes, *outcomes[1].classes}, key=lambda key: codes[key[0]])
    ]
    headlines = []
    for currency in currencies:
        margin, net = show_money(after[currency, Figure.MARGIN], currency), after[currency, Figure.NET]
        size = show_money(abs(net), currency)
        cash = f"You would pay {size}." if net < 0 else f"You would receive {size}." if net else "No cash would move."
        headlines.append(f"Margin would be {margin}. {cash}")
    notes = ["Fees, deferrals and the passing of time are left out, and collateral keeps its value."]
    if asked.account and StressRegime.objects.filter(segment=asked.account.segment_id, until__gte=asked.day):
        notes.append("Margins are at stress. What that added at the close is kept as it was, and not worked out again.")
    return Document(
        "Simulation",
        f"{asked.account or 'No account'}, at the close of {show(asked.day)}",
        [
            Section("summary", "Summary", (Field("figure", terms=Figure), *_COMPARED, Field("currency")), summary),
            Section("classes", "Margin by class", (Field("underlying"), *_COMPARED, Field("currency")), classes),
        ],
        headlines or ["There is nothing to margin."],
        notes,
    )
