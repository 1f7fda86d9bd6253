"""Sending payments to the bank."""

from datetime import date

from django.conf import settings
from django.utils import timezone

from clearing.core import outbox
from clearing.formats import pacs
from clearing.members.bank_accounts import bank_account
from clearing.members.models import Member
from clearing.rules.calendar import MADRID
from clearing.settlement.models import Payment, PaymentKind
from clearing.settlement.operations import confirm


def send_days_payments(day: date) -> None:
    """A payment of zero needs no bank: it settles by itself."""
    for payment in Payment.objects.filter(date=day, kind=PaymentKind.DAILY).select_related("member").order_by("pk"):
        if payment.amount:
            send_payment(payment)
        else:
            confirm(payment, payment.amount, bank_reference="Nothing to pay")


def send_payment(payment: Payment) -> None:
    member, house = _party(payment.member, payment.currency), _party(None, payment.currency)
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
