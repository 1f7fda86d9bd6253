"""Recording that a payment was made, or unmade."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.operations import cash_line
from clearing.core import audit
from clearing.core.queries import require_closed
from clearing.formats.documents import show_money
from clearing.members.models import Account, Tenure
from clearing.refusals import Refusal
from clearing.rules.money import to_cents
from clearing.settlement.models import Cancellation, Confirmation, Payment, PaymentKind
from clearing.settlement.operations import confirm
from clearing.settlement.queries import accounts_of, with_outstanding
from clearing.treasury.models import Movement, MovementStatus
from clearing.treasury.movements import release_substitutions


@proposable
def confirm_by_hand(
    *, payment: Payment, amount: Decimal, bank_reference: str, reversal: bool = False, now: datetime, actor: str
) -> Summary:
    """`amount` is without its sign."""
    if amount <= 0:
        raise Refusal("invalid_amount", "The amount must be above zero.")
    before = with_outstanding().get(pk=payment.pk).outstanding
    signed = amount if (payment.amount > 0) != reversal else -amount
    record_payment(payment, signed, bank_reference=bank_reference, actor=actor)
    release_substitutions(now=now, actor=actor)
    money, verb = show_money(amount, payment.currency), "Reverse" if reversal else "Confirm"
    facts = {
        **describe_payment(payment),
        "Outstanding before": show_money(abs(before), payment.currency),
        "Reversed" if reversal else "Paid": money,
        "Bank reference": bank_reference,
    }
    way = "to" if payment.amount > 0 else "by"
    return Summary(f"{verb} {money} paid {way} {payment.member}", Duty.OPERATIONS, facts, subject=str(payment))


def describe_payment(payment: Payment) -> dict[str, str]:
    name = payment.payee or payment.member.name
    way = f"The house pays {name}" if payment.amount > 0 else f"{name} pays the house"
    return {"Payment": f"{payment} ({payment.get_kind_display().lower()})", "Direction": way}


def record_payment(
    payment: Payment, amount: Decimal, *, bank_reference: str, booked: date | None = None, actor: str
) -> Confirmation:
    """`amount` has the payment's sign, or the other one for a reversal. The books must be locked."""
    state = with_outstanding().get(pk=payment.pk)
    movement = Movement.objects.filter(payment=payment).first()
    _check(payment, amount, paid=state.paid, outstanding=state.outstanding, movement=movement)
    into_pool = cash_line(movement.pool, payment.currency, -amount) if movement and movement.quantity > 0 else None
    confirmation = confirm(payment, amount, bank_reference=bank_reference, booked=booked, credit=into_pool)
    if movement:
        movement.status = MovementStatus.DONE if amount == state.outstanding else MovementStatus.INSTRUCTED
        movement.save()
    action = "confirm payment" if amount * payment.amount > 0 else "reverse payment"
    audit.record(actor=actor, action=action, subject=payment, amount=to_cents(amount), reference=bank_reference)
    return confirmation


def _check(
    payment: Payment, amount: Decimal, *, paid: Decimal, outstanding: Decimal, movement: Movement | None
) -> None:
    if is_daily := payment.kind == PaymentKind.DAILY:
        require_closed(payment.date)
    if amount != to_cents(amount):
        raise Refusal("invalid_amount", "The amount is not in whole cents.")
    if Cancellation.objects.filter(payment=payment).exists():
        raise Refusal("cancelled", f"Payment {payment} was {'cancelled' if movement else 'set off in a default'}.")
    if amount * payment.amount >= 0:
        if not outstanding:
            raise Refusal("already_confirmed", f"Payment {payment} is already settled.")
        if abs(amount) > abs(outstanding):
            left = show_money(abs(outstanding), payment.currency)
            raise Refusal("more_than_due", f"That is more than the {left} outstanding on {payment}.")
        return
    if abs(amount) > abs(paid):
        made = show_money(abs(paid), payment.currency)
        raise Refusal("more_than_paid", f"That reverses more than the {made} paid on {payment}.")
    accounts: Any = (Movement.objects.filter(payment=payment) if movement else accounts_of(payment)).values("account")
    kept = Tenure.objects.current().filter(clearing_member=payment.member_id).values("account")
    gone = Account.objects.filter(pk__in=accounts).exclude(pk__in=kept) if movement or is_daily else []
    for account in gone:
        raise Refusal(
            "account_closed", f"Payment {payment} cannot be reversed: {account} has been closed or ported since."
        )
