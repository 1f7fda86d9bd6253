"""From cash flows and calls to the ledger and one payment."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from clearing.core import audit, sql
from clearing.core.queries import current_business_day, payment_deadline, require_closed
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Member
from clearing.members.queries import CLEARED_ACCOUNTS, IS_CLEARED
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.flows import FlowKind
from clearing.settlement.flows import rounding_left
from clearing.settlement.models import PARTS, AccountSettlement, Confirmation, Payment

_GATHER = f"""
    WITH tenure AS ({CLEARED_ACCOUNTS}), parts AS (
        SELECT account_id, member_id, currency, kind, amount
        FROM settlement_cashflow JOIN tenure USING (account_id) WHERE date = %(day)s AND account_id {IS_CLEARED}
        UNION ALL
        SELECT account_id, member_id, currency, 'margin_call', -call
        FROM risk_accountmargin JOIN tenure USING (account_id) WHERE date = %(day)s AND account_id {IS_CLEARED}
    )
    INSERT INTO settlement_accountsettlement
        (date, account_id, member_id, clearing_member_id, currency, {", ".join(PARTS)}, net)
    SELECT %(day)s, account_id, member_id, %(clearer)s, currency,
           {", ".join(f"coalesce(sum(amount) FILTER (WHERE kind = '{part}'), 0)" for part in PARTS)}, sum(amount)
    FROM parts GROUP BY account_id, member_id, currency
"""


def instruct_payments(*, day: date, clearer: Member) -> None:
    """Post a clearing member's day to the ledger, and net it to one payment per currency."""
    with sql.whole_sets():
        sql.execute(_GATHER, {"day": day, "clearer": clearer.pk})
    accounts = list(_accounts(day, clearer.pk))
    post(Draft(f"close {day} {clearer} {part}", day, _lines(accounts, part)) for part in PARTS)

    totals: dict[str, Decimal] = defaultdict(Decimal)
    for account in accounts:
        if any(getattr(account, part) for part in PARTS):
            totals[account.currency] += account.net
    due_at = payment_deadline(day)
    for currency, amount in totals.items():
        payment = Payment.objects.create(
            date=day, clearing_member=clearer, currency=currency, amount=amount, due_at=due_at
        )
        if not amount:
            _settle(payment, bank_reference="Nothing to pay")


def post_rounding(day: date) -> None:
    """Clear the house's side of the day's trades into the rounding account."""
    lines = [
        Line(book, currency, sign * amount)
        for currency, amount in rounding_left(day).items()
        for book, sign in ((Book.ROUNDING, 1), (Book.NOVATION, -1))
    ]
    post([Draft(f"close {day} rounding", day, lines)])


@transaction.atomic
def confirm_payment(*, payment: Payment, bank_reference: str, actor: str) -> Confirmation:
    """Record that a payment was made in full. The calls in it become collateral."""
    sql.lock_books()
    require_closed(payment.date)
    if Confirmation.objects.filter(payment=payment).exists():
        raise Refusal("already_confirmed", f"The payment for {payment} is already confirmed.")
    audit.record(
        actor=actor, action="confirm payment", subject=payment, amount=payment.amount, reference=bank_reference
    )
    return _settle(payment, bank_reference=bank_reference)


def _accounts(day: date, clearer_id: int) -> QuerySet[AccountSettlement]:
    return AccountSettlement.objects.filter(date=day, clearing_member=clearer_id).order_by("account_id", "currency")


def _line(book: Book, account: AccountSettlement, amount: Decimal) -> Line:
    return Line(book, account.currency, amount, account.clearing_member_id, account.account_id)


def _lines(accounts: list[AccountSettlement], part: str) -> list[Line]:
    lines = [_line(Book.SETTLEMENT, account, getattr(account, part)) for account in accounts]
    if part == "margin_call":
        return lines + [_line(Book.CALLED, account, -account.margin_call) for account in accounts]
    house: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        house[line.currency] -= line.amount
    book = Book.FEES if part == FlowKind.FEE else Book.NOVATION
    return lines + [Line(book, currency, amount) for currency, amount in house.items()]


def _settle(payment: Payment, *, bank_reference: str) -> Confirmation:
    # News that comes after a close has started counts from the next one: a closed day never changes.
    day = current_business_day(payment.due_at.astimezone(MADRID).date())
    lines = [Line(Book.BANK, payment.currency, payment.amount)]
    for account in _accounts(payment.date, payment.clearing_member_id).filter(currency=payment.currency):
        lines += [
            _line(Book.SETTLEMENT, account, -account.net),
            _line(Book.CALLED, account, account.margin_call),
            _line(Book.MARGIN, account, -account.margin_call),
        ]
    post([Draft(f"payment {payment}", day, lines)])
    return Confirmation.objects.create(payment=payment, date=day, bank_reference=bank_reference)
