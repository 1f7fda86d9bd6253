"""The steps from a position's prices and trades to its cash flows, for a reader who wants to check them."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from clearing.formats.documents import show
from clearing.rules.families import FUTURES
from clearing.rules.flows import FlowKind
from clearing.rules.money import ZERO
from clearing.settlement.models import CashFlow, Fee, FlowLine
from clearing.trades.models import Position


@dataclass(frozen=True)
class Line:
    what: str
    rule: str
    figures: str
    amount: Decimal
    """Unrounded."""


@dataclass(frozen=True)
class Working:
    kind: FlowKind
    lines: list[Line]
    amount: Decimal
    """As the close posted it."""


def cash_working(position: Position) -> list[Working]:
    same = {"date": position.date, "account": position.account_id, "contract": position.contract_id}
    posted = dict(CashFlow.objects.filter(**same).values_list("kind", "amount"))
    if position.contract.family in FUTURES:
        steps = {FlowKind.VARIATION_MARGIN: [_in_euros(position, step) for step in _variation_margin(position)]}
    else:
        steps = {FlowKind.PREMIUM: list(_premium(position))}
    for stored in FlowLine.objects.filter(**same).order_by("pk"):
        steps.setdefault(FlowKind(stored.kind), []).append(
            Line(stored.what, stored.rule, stored.figures, stored.amount)
        )
    steps[FlowKind.FEE] = list(_fee(position))
    return [Working(kind, lines, posted.get(kind, ZERO)) for kind, lines in steps.items() if lines]


def line(what: str, formula: str, amount: Decimal, **figures: Decimal | int) -> Line:
    """`formula` names its figures in braces. It is written out once in words and once in numbers."""
    words = {name: name.replace("_", " ") for name in figures}
    return Line(what, formula.format(**words), formula.format(**{n: show(v) for n, v in figures.items()}), amount)


def _in_euros(position: Position, step: Line) -> Line:
    rate = position.mark.rate
    if rate == 1:
        return step
    return Line(step.what, f"{step.rule} / euro rate", f"{step.figures} / {show(rate)}", step.amount / rate)


def _variation_margin(position: Position) -> Iterator[Line]:
    price, size, before = position.mark.price, position.mark.multiplier, position.mark.previous_price or ZERO
    if carried := position.carried:
        formula = "{position} × ({price} − {previous_price}) × {multiplier}"
        figures = {"position": carried, "price": price, "previous_price": before, "multiplier": size}
        yield line("Carried in", formula, carried * (price - before) * size, **figures)
    for what, formula, sign, quantity, value in (
        ("Bought", "({quantity} × {price} − {traded_value}) × {multiplier}", 1, position.bought, position.bought_value),
        ("Sold", "({traded_value} − {quantity} × {price}) × {multiplier}", -1, position.sold, position.sold_value),
    ):
        if quantity or value:
            amount = sign * (quantity * price - value) * size
            yield line(what, formula, amount, quantity=quantity, price=price, traded_value=value, multiplier=size)


def _premium(position: Position) -> Iterator[Line]:
    size, formula = position.mark.multiplier, "{traded_value} × {multiplier}"
    if position.bought_value:
        value = position.bought_value
        yield line("Bought", f"−{formula}", -value * size, traded_value=value, multiplier=size)
    if position.sold_value:
        value = position.sold_value
        yield line("Sold", formula, value * size, traded_value=value, multiplier=size)


def _fee(position: Position) -> Iterator[Line]:
    fee = Fee.objects.in_force(position.date).filter(family=position.contract.family).first()
    quantity, value = position.bought + position.sold, position.bought_value + position.sold_value
    if fee is None or not (quantity or value):
        return
    if fee.per_contract:
        amount = -quantity * fee.per_contract
        yield line("Per contract", "−{quantity} × {fee}", amount, quantity=quantity, fee=fee.per_contract)
    if fee.percent:
        size, formula = position.mark.multiplier, "−{traded_value} × {multiplier} × {fee}%"
        amount = -value * size * fee.percent / 100
        yield _in_euros(
            position, line("On value", formula, amount, traded_value=value, multiplier=size, fee=fee.percent)
        )
