"""A defaulter's payments are no longer made. Each account's gains and losses gather in its close-out balance."""

from datetime import date

from clearing.defaults.models import Case, CaseStatus
from clearing.defaults.records import post_entry
from clearing.ledger.models import Book
from clearing.ledger.operations import Line
from clearing.rules.collateral import EURO
from clearing.rules.money import ZERO
from clearing.settlement.models import Cancellation, FundCall, Payment, PaymentKind
from clearing.settlement.operations import lapse_lines
from clearing.settlement.queries import accounts_of, with_outstanding
from clearing.treasury.orders import is_sent, send_payment


def set_off_payments(case: Case, day: date) -> list[Payment]:
    """All that it owes, and all that the house owes it and has not yet ordered."""
    payments = with_outstanding().filter(member=case.member_id, cancellation=None, movement=None).order_by("pk")
    unsettled = payments.exclude(outstanding=0) | payments.filter(amount=0, confirmations=None)
    chosen = [payment for payment in unsettled if payment.outstanding < 0 or not is_sent(payment)]
    for payment in chosen:
        Cancellation.objects.create(payment=payment)
        currency, lines, rest = payment.currency, [], payment.outstanding
        if payment.kind == PaymentKind.DAILY:
            for share in accounts_of(payment):
                lines += [
                    *lapse_lines(share),
                    Line(Book.CLOSE_OUT, currency, share.flows, case.member_id, share.account_id),
                ]
                rest -= share.net
            for call in FundCall.objects.filter(date=payment.date, member=case.member_id) if currency == EURO else []:
                for book, sign in ((Book.SETTLEMENT, -1), (Book.FUND_CALLED, 1)):
                    lines.append(Line(book, EURO, sign * call.amount, case.member_id, segment=call.segment_id))
                rest -= call.amount
        # Nobody can say whose share a part payment was for, so it is the defaulter's own.
        lines += [
            Line(book, currency, sign * rest + ZERO, case.member_id)
            for book, sign in ((Book.SETTLEMENT, -1), (Book.CLOSE_OUT, 1))
        ]
        post_entry(case, day, f"set off {payment}", lines)
    return chosen


def pay_or_set_off(payment: Payment, day: date) -> None:
    if case := Case.objects.filter(member=payment.member_id, status=CaseStatus.DECLARED).first():
        set_off_payments(case, day)
    else:
        send_payment(payment)


def set_off_after_close(following: date) -> None:
    """The entries belong to the next day, as a confirmation's would."""
    for case in Case.objects.filter(status=CaseStatus.DECLARED).order_by("pk"):
        set_off_payments(case, following)
