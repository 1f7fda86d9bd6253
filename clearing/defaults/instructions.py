"""Closing out a defaulter's unsettled securities. The house stands in for it at the depository."""

from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from clearing.approvals.proposable import Summary, proposable
from clearing.defaults.models import Case
from clearing.defaults.records import decided, managing_day, post_entry
from clearing.defaults.standings import closable
from clearing.equity.buy_ins import through_broker
from clearing.equity.depository import send
from clearing.equity.models import SettlementInstruction, Status
from clearing.equity.pending import Pending
from clearing.formats.documents import show, show_money
from clearing.ledger.models import Book
from clearing.ledger.operations import Line
from clearing.refusals import Refusal


@proposable
def close_instruction(
    *,
    case: Case,
    instruction: SettlementInstruction,
    price: Decimal | None = None,
    bic: str = "",
    safekeeping: str = "",
    now: datetime,
    actor: str,
) -> Summary:
    """A broker buys or sells its shares at once. Whatever cash is left goes to the account's close-out balance."""
    day, account = managing_day(case, now), instruction.account
    pending = Pending(day, only=Q(pk=instruction.pk))
    if not closable(case, account, now).is_direct or not pending.items:
        raise Refusal("not_open", f"{instruction} is not open, or its clearer still answers for it.")
    (item,), facts = pending.items, {"Account": account.code}
    if item.shares:
        if price is None or not safekeeping:
            raise Refusal("broker_needed", "Give the broker's price, BIC and account for the shares.")
        facts["With the broker"] = (
            f"{'Sell' if item.shares > 0 else 'Buy'} {abs(item.shares):,} {instruction.contract} at {show(price)}"
        )
        through_broker(pending, item, abs(item.shares), price, bic, safekeeping)
    cash = sum((left.cash for left in pending.items if not left.shares), Decimal("0.00"))
    for left in (left for left in pending.items if not left.shares):
        pending.discharge(left, Status.SET_OFF, 0, left.cash)
    pending.store()
    send(cancelled=[instruction], made=[left.instruction for left in pending.items])
    lines = [
        Line(Book.CLOSE_OUT, instruction.currency, cash, case.member_id, account.pk),
        Line(Book.DEPOSITORY, instruction.currency, -cash),
    ]
    post_entry(case, day, f"set off {instruction}", lines)
    facts["Gain" if cash > 0 else "Loss"] = show_money(abs(cash), instruction.currency)
    return decided(case, f"Close out instruction {instruction}", facts, now, actor)
