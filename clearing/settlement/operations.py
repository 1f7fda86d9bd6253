"""From cash flows and calls to the ledger and one payment."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Max, Sum

from clearing.core import sql
from clearing.core.queries import current_business_day, payment_deadline
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post, post_selected
from clearing.members.models import Member
from clearing.members.queries import CLEARED_ACCOUNTS, IS_CLEARED
from clearing.rules.calendar import MADRID
from clearing.rules.collateral import EURO
from clearing.rules.flows import FlowKind
from clearing.settlement.excess import excess_to_return
from clearing.settlement.flows import rounding_left
from clearing.settlement.models import (
    PARTS,
    AccountSettlement,
    Confirmation,
    FundCall,
    Payment,
    PaymentKind,
    payment_reference,
)
from clearing.settlement.queries import accounts_of

_OTHER_BOOKS: dict[str, Book] = {
    FlowKind.FEE: Book.FEES,
    FlowKind.FAIL_COST: Book.FEES,
    FlowKind.PENALTY: Book.DEPOSITORY,
    **dict.fromkeys(("margin_call", "margin_return"), Book.CALLED),
}
_GATHER = f"""
    WITH tenure AS ({CLEARED_ACCOUNTS}), parts AS (
        SELECT account_id, member_id, currency, kind, amount FROM (
            SELECT account_id, currency, kind, sum(amount) AS amount FROM settlement_cashflow
            WHERE date = %(day)s AND account_id {IS_CLEARED} GROUP BY 1, 2, 3
        ) flows JOIN tenure USING (account_id)
        UNION ALL
        SELECT account_id, member_id, currency, 'margin_call', -call
        FROM risk_accountmargin JOIN tenure USING (account_id) WHERE date = %(day)s AND account_id {IS_CLEARED}
        UNION ALL
        SELECT account_id, member_id, currency, 'margin_return', amount
        FROM unnest(%(accounts)s::bigint[], %(currencies)s::text[], %(amounts)s::numeric[])
            AS returned (account_id, currency, amount) JOIN tenure USING (account_id)
    )
    INSERT INTO settlement_accountsettlement
        (date, account_id, member_id, clearing_member_id, currency, {", ".join(PARTS)}, net)
    SELECT %(day)s, account_id, member_id, %(clearer)s, currency,
           {", ".join(f"coalesce(sum(amount) FILTER (WHERE kind = '{part}'), 0)" for part in PARTS)}, sum(amount)
    FROM parts GROUP BY account_id, member_id, currency
"""
_OWN = f"FROM settlement_accountsettlement WHERE date = %(day)s AND account_id {IS_CLEARED}"
# Each account's side, and against it the account's own call or the house's one sum.
_LINES = f"""
    WITH shares AS (SELECT account_id, currency, {{}} AS amount {_OWN} AND {{}} <> 0)
    SELECT 'settlement', currency, amount, %(clearer)s::bigint, account_id FROM shares
    UNION ALL SELECT 'called', currency, -amount, %(clearer)s, account_id FROM shares WHERE %(book)s = 'called'
    UNION ALL SELECT %(book)s, currency, -sum(amount), NULL, NULL FROM shares WHERE %(book)s <> 'called'
    GROUP BY currency HAVING sum(amount) <> 0
"""


def instruct_payments(*, day: date, clearer: Member) -> None:
    """Post a clearing member's day to the ledger, and net it to one payment per currency."""
    returns = excess_to_return(day=day, clearer_id=clearer.pk)
    columns = {name: [row[i] for row in returns] for i, name in enumerate(("accounts", "currencies", "amounts"))}
    given = {"day": day, "clearer": clearer.pk}
    with sql.whole_sets():
        sql.execute(_GATHER, given | columns)
        used = ", ".join(f"bool_or({part} <> 0)" for part in PARTS)
        sums = sql.fetch(f"SELECT currency, sum(net), ARRAY[{used}] {_OWN} GROUP BY 1 ORDER BY 1", given)
        for part in (part for n, part in enumerate(PARTS) if any(row[2][n] for row in sums)):
            book = str(_OTHER_BOOKS.get(part, Book.NOVATION))
            post_selected(f"close {day} {clearer} {part}", day, _LINES.format(part, part), given | {"book": book})

    totals = defaultdict(Decimal, {currency: net for currency, net, has_parts in sums if any(has_parts)})
    for call in FundCall.objects.filter(date=day, member=clearer).order_by("segment_id"):
        totals[EURO] += call.amount
        post(
            [
                Draft(
                    f"close {day} {clearer} fund {call.segment_id}",
                    day,
                    _fund_lines(call, Book.SETTLEMENT, Book.FUND_CALLED),
                )
            ]
        )
    due_at = payment_deadline(day)
    for currency, amount in totals.items():
        Payment.objects.create(
            reference=payment_reference(day, currency, f"{clearer.pk:04}"),
            kind=PaymentKind.DAILY,
            date=day,
            member=clearer,
            currency=currency,
            amount=amount,
            due_at=due_at,
        )


def post_rounding(day: date) -> None:
    """Clear the house's side of the day's trades into the rounding account."""
    lines = [
        Line(book, currency, sign * amount)
        for currency, amount in rounding_left(day).items()
        for book, sign in ((Book.ROUNDING, 1), (Book.NOVATION, -1))
    ]
    post([Draft(f"close {day} rounding", day, lines)])


def confirm(
    payment: Payment, amount: Decimal, *, bank_reference: str, booked: date | None = None, credit: Line | None = None
) -> Confirmation:
    """Post cash that has moved, against what is owed or, for a deposit, against the pool in `credit`.

    Nobody can say whose call a part payment covers, so a day's calls are collateral only while all of it is paid.
    """
    before = payment.confirmations.aggregate(paid=Sum("amount", default=0), last=Max("date"))
    due = payment.due_at.astimezone(MADRID).date()
    # News that comes after a close has started counts from the next one: a closed day never changes.
    day = current_business_day(max(due, booked or due, before["last"] or due))
    confirmation = Confirmation.objects.create(payment=payment, date=day, amount=amount, bank_reference=bank_reference)
    owed = partial(Line, Book.SETTLEMENT, payment.currency, member_id=payment.member_id)
    lines = [Line(Book.BANK, payment.currency, amount), credit or owed(-amount)]
    settles = 1 if before["paid"] + amount == payment.amount else -1 if before["paid"] == payment.amount else 0
    if payment.kind == PaymentKind.DAILY and settles:
        shares = list(accounts_of(payment))
        lines.append(owed(settles * sum((account.net for account in shares), Decimal(0))))
        for account in shares:
            moved = settles * (account.margin_call + account.margin_return)
            lines += [
                _line(Book.SETTLEMENT, account, -settles * account.net),
                _line(Book.CALLED, account, moved),
                _line(Book.MARGIN, account, -moved),
            ]
        for call in (
            FundCall.objects.filter(date=payment.date, member=payment.member_id) if payment.currency == EURO else []
        ):
            moves = _fund_lines(call, Book.FUND_CALLED, Book.DEFAULT_FUND)
            lines += [line._replace(amount=settles * line.amount) for line in moves]
    post([Draft(f"payment {payment} confirmation {confirmation.pk}", day, lines)])
    return confirmation


def lapse_lines(share: AccountSettlement) -> list[Line]:
    """Take a share out of what its clearer owes, and undo its call. What is left over is its `flows`."""
    return [_line(Book.SETTLEMENT, share, -share.net), _line(Book.CALLED, share, share.net - share.flows)]


def _fund_lines(call: FundCall, first: Book, second: Book) -> list[Line]:
    return [
        Line(book, EURO, sign * call.amount, call.member_id, segment=call.segment_id)
        for book, sign in ((first, 1), (second, -1))
    ]


def _line(book: Book, account: AccountSettlement, amount: Decimal) -> Line:
    return Line(book, account.currency, amount, account.clearing_member_id, account.account_id)
