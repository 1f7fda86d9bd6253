"""Deliveries of shares. Each becomes a trade in the linked equity account, at once or when a suspension allows."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from clearing.contracts.models import Contract, Ratio, Underlying
from clearing.core.queries import calendar, parameters
from clearing.lifecycle.journal import Journal
from clearing.rules.adjustments import adjusted_size
from clearing.rules.flows import FlowKind
from clearing.rules.money import rounded, to_cents
from clearing.trades.models import Delivery, DeliveryStatus


def deliver(journal: Journal, contract: Contract, account_id: int, contracts: int, price: Decimal) -> None:
    """`contracts` is positive for the buyer, and `price` is for one unit of the underlying.

    A basket's price is shared out by its shares' closes. What would be part of a share per contract is paid in cash.
    """
    if not contracts:
        return
    finals, is_basket = journal.finals, contract.underlying_id in journal.finals.quotes.baskets
    for share, held in finals.quotes.parts(contract.underlying):
        close, exact = finals.close_of(share), contract.size * held
        its_price = rounded(price * close / finals.close_of(contract.underlying), 6) if is_basket else price
        each = Decimal(int(exact)) if is_basket else exact
        figures = {"shares": contracts * (exact - each), "close": close, "price": its_price}
        amount = contracts * (exact - each) * (close - its_price)
        journal.pay(
            contract,
            account_id,
            FlowKind.EXERCISE,
            f"Fractions of {share}",
            "{shares} × ({close} − {price})",
            amount,
            **figures,
        )
        if each:
            status = DeliveryStatus.POSTPONED if share.pk in finals.quotes.suspended else DeliveryStatus.TRADED
            _record(journal, contract, account_id, share, contracts, each, its_price, status)


def _record(
    journal: Journal,
    contract: Contract,
    account_id: int,
    share: Underlying,
    contracts: int,
    each: Decimal,
    price: Decimal,
    status: DeliveryStatus,
) -> Delivery:
    delivery = Delivery(
        date=journal.day,
        account_id=account_id,
        contract=contract,
        contracts=contracts,
        underlying=share,
        asset=share.code,
        shares=contracts * each,
        price=price,
        cash=-contracts * to_cents(each * price),
        status=status,
        equity_account_id=journal.delivery_accounts[account_id],
        share_id=journal.shares.get(share.pk),
    )
    journal.deliveries.append(delivery)
    return delivery


def due_date(delivery: Delivery) -> date:
    """When a postponed delivery goes ahead, even if the share is still suspended."""
    return calendar().later(delivery.date, int(parameters(delivery.date)["suspension_days"]))


def release_postponed(journal: Journal) -> None:
    """With the adjustments made meanwhile: the buyer gets what its shares have become, for the same money."""
    waiting = Delivery.objects.filter(status=DeliveryStatus.POSTPONED, outcome=None, date__lt=journal.day)
    deadlines: dict[date, date] = {}
    becomes = cache(lambda share, since: _becomes(share, since, journal.day))
    for old in waiting.select_related("contract__underlying", "underlying").order_by("pk"):
        share, ratio = becomes(old.underlying, old.date)
        each = old.shares / old.contracts
        new_each = each if ratio == 1 else Decimal(max(adjusted_size(each, ratio), 1))
        price, suspension = rounded(old.price * each / new_each, 6), journal.finals.quotes.suspended.get(share.pk)
        if suspension and suspension.cash_price is not None:
            status, shares = DeliveryStatus.CASH, old.contracts * new_each
            figures = {"shares": shares, "cash_price": suspension.cash_price, "price": price}
            what, formula = f"Delivery of {share}, in cash", "{shares} × ({cash_price} − {price})"
            journal.pay(
                old.contract,
                old.account_id,
                FlowKind.EXERCISE,
                what,
                formula,
                shares * (suspension.cash_price - price),
                **figures,
            )
        elif suspension and journal.day < (deadlines.get(old.date) or deadlines.setdefault(old.date, due_date(old))):
            continue
        else:
            status = DeliveryStatus.TRADED
        _record(journal, old.contract, old.account_id, share, old.contracts, new_each, price, status).postponed = old


def _becomes(share: Underlying, since: date, day: date) -> tuple[Underlying, Fraction]:
    ratio = Fraction(1)
    for adjustment in Ratio.objects.filter(date__gt=since, date__lte=day).order_by("date", "pk"):
        if adjustment.underlying_id == share.pk:
            share, ratio = adjustment.successor or share, ratio * adjustment.fraction
    return share, ratio
