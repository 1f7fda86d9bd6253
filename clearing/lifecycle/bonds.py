"""Delivery into the bond future."""

from collections import Counter

from clearing.contracts.models import Contract
from clearing.lifecycle.journal import Journal
from clearing.lifecycle.models import Instruction
from clearing.rules.bonds import accrued_percent, invoice
from clearing.rules.money import pro_rata
from clearing.trades.models import Delivery, DeliveryStatus


def deliver(journal: Journal, contract: Contract, notices: list[Instruction]) -> None:
    """A seller delivers the bonds that it gave notice of, and else the cheapest. Buyers share each bond pro rata."""
    basket = [deliverable for deliverable, _ in journal.finals.basket(contract)]
    shorts, longs = journal.side(contract, short=True), journal.side(contract, short=False)
    sold: dict[int | None, Counter[int]] = {deliverable.bond_id: Counter() for deliverable in basket}
    for notice in notices:
        if quantity := min(notice.quantity, shorts.get(notice.account_id, 0)):
            sold[notice.bond_id][notice.account_id] += quantity
            shorts[notice.account_id] -= quantity
    sold[basket[0].bond_id].update(shorts)

    price, nominal = journal.marks[contract.pk].price, contract.size * 100
    for deliverable in basket:
        bond, sellers = deliverable.bond, +sold[deliverable.bond_id]
        bought = pro_rata(sellers.total(), longs)
        longs = {account_id: left - bought.get(account_id, 0) for account_id, left in longs.items()}
        accrued = accrued_percent(coupon=deliverable.coupon, maturity=bond.maturity or journal.day, day=journal.day)
        each = invoice(nominal=nominal, price=price, factor=deliverable.factor, accrued=accrued)
        journal.deliveries += [
            Delivery(
                date=journal.day,
                account_id=account_id,
                contract=contract,
                contracts=contracts,
                asset=bond.code,
                shares=contracts * nominal,
                price=price * deliverable.factor,
                cash=-contracts * each,
                status=DeliveryStatus.INVOICED,
            )
            for account_id, contracts in (*bought.items(), *((pk, -quantity) for pk, quantity in sellers.items()))
        ]
