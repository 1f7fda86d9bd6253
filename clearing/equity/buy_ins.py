"""What the fails desk does: buying in, selling out, and sending an instruction again."""

from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.queries import business_date, require_no_close_running
from clearing.equity.depository import send
from clearing.equity.events import events_between
from clearing.equity.models import AnswerStatus, Purpose, SettlementInstruction, Status
from clearing.equity.pending import Open, Pending
from clearing.formats.documents import show, show_money
from clearing.refusals import Problem, Refusal
from clearing.rules.equity import News, settlement_date
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.money import to_cents


def _open(instruction: SettlementInstruction, now: datetime) -> tuple[Pending, Open]:
    require_no_close_running()
    pending = Pending(business_date(now), only=Q(pk=instruction.pk))
    if not pending.items:
        raise Refusal("not_open", f"Nothing of {instruction} is open.")
    return pending, pending.items[0]


@proposable
def close_out_fail(
    *,
    instruction: SettlementInstruction,
    quantity: int,
    price: Decimal,
    bic: str,
    safekeeping: str,
    now: datetime,
    actor: str,
) -> Summary:
    """Buy from a broker what a seller has not delivered, or sell to one what a buyer has not paid for.

    The member pays or receives the difference in price, and bears the risk until the broker has settled.
    """
    pending, item = _open(instruction, now)
    day, selling = pending.day, item.shares > 0
    if not (item.at_fault and instruction.settlement_date < day if selling else item.buy_in_date):
        message = (
            "A sale is bought in once it is withdrawn, and a purchase is sold out once it has failed for lack of cash."
        )
        raise Refusal("too_early", message)
    difference = through_broker(pending, item, quantity, price, bic, safekeeping)
    purpose, due = Purpose(pending.issued[0].purpose), pending.issued[0].settlement_date
    if selling:
        pending.reissue(item)
    pending.store()
    send(cancelled=[instruction], made=pending.issued)
    audit.record(
        actor=actor, action=purpose.label.lower(), subject=instruction, quantity=quantity, price=price, bic=bic
    )
    facts = {"Account": instruction.account.code, "Shares": f"{quantity:,} {instruction.contract} at {show(price)}"}
    facts |= {"Broker": f"{compact('BIC', bic)}, account {safekeeping}"}
    facts[f"The account {'pays' if difference < 0 else 'receives'}"] = show_money(abs(difference), instruction.currency)
    return Summary(f"{purpose.label} for {instruction}", Duty.OPERATIONS, facts, {"Settles on": due}, "fails")


def through_broker(pending: Pending, item: Open, quantity: int, price: Decimal, bic: str, safekeeping: str) -> Decimal:
    """Replace some of its shares by an instruction with a broker, and one for the difference, which is returned."""
    instruction, day, selling = item.instruction, pending.day, item.shares > 0
    for event in events_between(instruction.trade_date, day):
        if event.security_id == instruction.contract_id and day <= event.record_date:
            raise Refusal("event_under_way", f"{event.name} has gone ex. Wait until after {show(event.record_date)}.")
    if not 0 < quantity <= abs(item.shares):
        raise Refusal("wrong_quantity", f"{abs(item.shares):,} shares of {instruction} are open.")
    if fault := identifier_fault("BIC", bic):
        raise Refusal("invalid_fields", "Nothing was done.", [Problem(fault, column="bic")])
    shares, (way, purpose) = (
        (quantity, (Status.SOLD_OUT, Purpose.SELL_OUT)) if selling else (-quantity, (Status.BOUGHT_IN, Purpose.BUY_IN))
    )
    cash, value = pending.take(item, way, shares, price), to_cents(shares * price)
    broker = {"outside": True, "participant": compact("BIC", bic), "safekeeping": safekeeping, "trade_date": day}
    due, working = settlement_date(day, pending.settings, pending.calendar), f"{show(shares)} × {show(price)}"
    pending.issue(purpose, instruction, shares, -value, settlement_date=due, working=working, **broker)
    working += f", and the trades' {show(cash)}"
    pending.issue(Purpose.DIFFERENCE, instruction, 0, cash + value, settlement_date=due, working=working, outside=False)
    return cash + value


@proposable
def send_again(*, instruction: SettlementInstruction, now: datetime, actor: str) -> Summary:
    """Under a new reference, and to the account's present settlement account. The old one is cancelled."""
    pending, item = _open(instruction, now)
    if item.buy_in_date:
        raise Refusal("too_late", f"{instruction} has been withdrawn, to be bought in.")
    facts = {
        "Account": instruction.account.code,
        "Shares": item.shares,
        "Cash": show_money(item.cash, instruction.currency),
    }
    pending.reissue(item)
    pending.store()
    send(cancelled=[instruction], made=pending.issued)
    refusals = instruction.answers.filter(status=AnswerStatus.WAITING, news__in=(News.REJECTED, News.CANCELLED))
    refusals.update(status=AnswerStatus.APPLIED, remark=f"Sent again as {pending.issued[0]}.")
    audit.record(actor=actor, action="send instruction again", subject=instruction, new=pending.issued[0].pk)
    return Summary(f"Send {instruction} again", Duty.OPERATIONS, facts, subject="fails")
