"""Matching the bank's entries to payments: by their references where that is beyond doubt, and else by a person."""

import re
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet, Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.formats.documents import show_money
from clearing.refusals import Refusal
from clearing.settlement.models import REFERENCE_PATTERN, Confirmation, Payment
from clearing.settlement.queries import with_outstanding
from clearing.treasury.confirming import describe_payment, record_payment
from clearing.treasury.models import BankEntry, EntryStatus, Match
from clearing.treasury.movements import release_substitutions

_UETR = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


def waiting_entries() -> QuerySet[BankEntry]:
    return BankEntry.objects.filter(status=EntryStatus.WAITING).select_related("booking").order_by("pk")


def unmatched(entry: BankEntry) -> Decimal:
    """What of the entry no payment accounts for. A payment's sign is the member's, and so the entry's opposite."""
    return entry.amount + entry.matches.aggregate(total=Sum("confirmation__amount", default=0))["total"]


def named_payments(entry: BankEntry) -> list[Payment]:
    """Those that its references name, or else its text."""
    uetrs = [UUID(reference) for reference in entry.references if _UETR.fullmatch(reference)]
    named = Payment.objects.filter(Q(reference__in=[r.upper() for r in entry.references]) | Q(uetr__in=uetrs))
    return list(named) or list(Payment.objects.filter(reference__in=re.findall(REFERENCE_PATTERN, entry.text.upper())))


def match_waiting(*, actor: str) -> None:
    """Try each entry that no person has touched. A reversal can come before what it reverses, so go round again.

    One that was once too much for its payment is not tried again: a later reversal must not let a repeat in.
    """
    progress = True
    while progress:
        entries = waiting_entries().filter(Q(remark="") | Q(reversal=True), matches=None)
        progress = sum(_try(entry, actor) for entry in entries) > 0


def _try(entry: BankEntry, actor: str) -> bool:
    try:
        with transaction.atomic():
            _match(entry, actor)
    except Refusal as refusal:
        entry.remark = refusal.message
        entry.save()
        return False
    return True


def _match(entry: BankEntry, actor: str) -> None:
    if entry.doubt:
        raise Refusal("doubtful", entry.doubt)
    named = named_payments(entry)
    if len(named) != 1:
        raise Refusal(
            "unknown_reference", "It names several payments." if named else "It names no payment of the house."
        )
    payment, amount = named[0], -entry.amount
    _require_currency(entry, payment)
    if (amount * payment.amount < 0) != entry.reversal:
        raise Refusal("wrong_way", f"It goes the wrong way for {'a reversal of ' * entry.reversal}{payment}.")
    by_hand = [c for c in Confirmation.objects.filter(payment=payment, match=None) if c.amount * amount > 0]
    if not by_hand:
        _link(entry, _record(entry, payment, amount, actor), actor)
        return
    state = with_outstanding().get(pk=payment.pk)
    no_room = not (state.paid if entry.reversal else state.outstanding)
    for confirmation in by_hand:
        if confirmation.amount == amount and (no_room or confirmation.bank_reference == entry.booking.bank_reference):
            _link(entry, confirmation, actor)
            return
    raise Refusal("maybe_confirmed", f"{payment} was confirmed by hand, and this may be the same money.")


@proposable
def match_entry(*, entry: BankEntry, payment: Payment, now: datetime, actor: str) -> Summary:
    """Take as much of the entry as the payment has room for. The rest goes on waiting."""
    left = _require_waiting(entry)
    _require_currency(entry, payment)
    state, reverses = with_outstanding().get(pk=payment.pk), left * payment.amount > 0
    room = abs(state.paid if reverses else state.outstanding)
    # With no room, the whole is offered, so that the refusal says why.
    amount = -min(abs(left), room or abs(left)).copy_sign(left)
    _link(entry, _record(entry, payment, amount, actor), actor)
    release_substitutions(now=now, actor=actor)
    money = show_money(abs(amount), payment.currency)
    facts = {**_describe(entry), **describe_payment(payment), "Reverses" if reverses else "Settles": money}
    facts["Goes on waiting"] = show_money(abs(left + amount), payment.currency) if left + amount else ""
    return Summary(f"Match {money} to {payment}", Duty.OPERATIONS, facts, subject=str(entry))


@proposable
def set_entry_aside(*, entry: BankEntry, reason: str, actor: str) -> Summary:
    """For a repeat, a bank's charge, or money sent back. Nothing is posted."""
    money = show_money(abs(_require_waiting(entry)), entry.booking.currency)
    entry.status, entry.remark = EntryStatus.SET_ASIDE, reason
    entry.save()
    audit.record(actor=actor, action="set bank entry aside", subject=entry, reason=reason)
    facts = {**_describe(entry), "Set aside": money, "Reason": reason}
    return Summary(f"Set aside a bank entry of {money}", Duty.OPERATIONS, facts, subject=str(entry))


def _require_waiting(entry: BankEntry) -> Decimal:
    entry.refresh_from_db()
    if entry.status != EntryStatus.WAITING:
        raise Refusal("not_waiting", "This entry has already been dealt with.")
    return unmatched(entry)


def _require_currency(entry: BankEntry, payment: Payment) -> None:
    if entry.booking.currency != payment.currency:
        raise Refusal("wrong_currency", f"It is in {entry.booking.currency}, and {payment} in {payment.currency}.")


def _record(entry: BankEntry, payment: Payment, amount: Decimal, actor: str) -> Confirmation:
    booking = entry.booking
    reference = (booking.bank_reference or booking.place)[:100]
    return record_payment(payment, amount, bank_reference=reference, booked=booking.date, actor=actor)


def _link(entry: BankEntry, confirmation: Confirmation, actor: str) -> None:
    Match.objects.create(entry=entry, confirmation=confirmation)
    if unmatched(entry):
        entry.remark = f"Part of it went to {confirmation.payment}. The rest is left over."
    else:
        entry.status, entry.remark = EntryStatus.MATCHED, ""
    entry.save()
    audit.record(actor=actor, action="match bank entry", subject=entry, payment=str(confirmation.payment))


def _describe(entry: BankEntry) -> dict[str, str]:
    booking = entry.booking
    way = "into" if entry.amount > 0 else "out of"
    return {
        "Bank entry": f"{show_money(abs(entry.amount), booking.currency)} {way} {booking.account}",
        "Its references": ", ".join(filter(None, [booking.bank_reference, *entry.references])),
        "Its text": entry.text,
    }
