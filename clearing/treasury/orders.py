"""Sending payments to the bank."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils import timezone

from clearing.core import outbox
from clearing.core.models import Outgoing
from clearing.core.queries import payment_deadline
from clearing.formats import pacs
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.bank_accounts import bank_account
from clearing.members.models import Member
from clearing.members.sanctions import defaulters
from clearing.rules.calendar import MADRID
from clearing.rules.collateral import EURO
from clearing.settlement.models import Payment, PaymentKind, payment_reference
from clearing.settlement.operations import confirm


def send_days_payments(day: date) -> None:
    """A payment of zero needs no bank: it settles by itself. A defaulter's is set off instead."""
    due = Payment.objects.filter(date=day, kind=PaymentKind.DAILY).exclude(member__in=defaulters())
    for payment in due.select_related("member").order_by("pk"):
        if payment.amount:
            send_payment(payment)
        else:
            confirm(payment, payment.amount, bank_reference="Nothing to pay")


def post_payment(
    kind: PaymentKind, member: Member, amount: Decimal, day: date, against: Sequence[Line], **terms: Any
) -> Payment:
    """Owe a sum by itself, or be owed it, in euros and with the day's payments unless `terms` differ. Not yet sent."""
    terms = {"currency": EURO, "due_at": payment_deadline(day), **terms}
    number = Payment.objects.filter(date=day, reference__contains="-X").count() + 1
    reference = payment_reference(day, terms["currency"], f"X{number:04}")
    payment = Payment.objects.create(reference=reference, kind=kind, date=day, member=member, amount=amount, **terms)
    post([Draft(f"{kind} {payment}", day, [Line(Book.SETTLEMENT, payment.currency, amount, member.pk), *against])])
    return payment


def is_sent(payment: Payment) -> bool:
    return Outgoing.objects.filter(name=payment.reference).exists()


def send_payment(payment: Payment, payee: pacs.Party | None = None) -> None:
    member, house = payee or _party(payment.member, payment.currency), _party(None, payment.currency)
    collects = payment.amount < 0
    order = pacs.Order(
        reference=payment.reference,
        uetr=str(payment.uetr),
        amount=abs(payment.amount),
        currency=payment.currency,
        value_date=payment.due_at.astimezone(MADRID).date(),
        created_at=timezone.localtime(),
        debtor=member if collects else house,
        creditor=house if collects else member,
        text=f"{payment.get_kind_display()} {payment.date} {payment.member}",
    )
    outbox.send_to_bank(
        name=payment.reference, content=(pacs.direct_debit if collects else pacs.credit_transfer)(order)
    )


def _party(member: Member | None, currency: str) -> pacs.Party:
    """With no account on file, the bank is given the name and LEI, for its own standing instructions."""
    account = bank_account(member, currency)
    held = {"iban": account.iban, "bank_bic": account.bic} if account else {}
    if member is None:
        return pacs.Party(settings.HOUSE_NAME, bic=settings.HOUSE_BIC, **held)
    return pacs.Party(member.name, member.lei, member.bic, **held)
