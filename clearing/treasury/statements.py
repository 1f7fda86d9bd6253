"""Taking in the bank's statements and notifications, so that no booking counts twice."""

from dataclasses import dataclass
from datetime import datetime

from clearing.core.models import Attachment
from clearing.core.storing import Tally
from clearing.formats import camt
from clearing.members.models import BankAccount
from clearing.treasury.matching import match_waiting
from clearing.treasury.models import BankEntry, Booking, EntryStatus
from clearing.treasury.movements import release_substitutions

_AS_REPORTED = ("message", "place", "account", "bank_reference", "date", "currency", "amount")


@dataclass
class Reconciled(Tally):
    """Transfers that are new, and those skipped as repeats or as not yet booked."""

    waiting: int = 0
    """Of the new ones."""

    def __str__(self) -> str:
        return f"{self.added - self.waiting} matched, {self.waiting} waiting for a person, {self.skipped} skipped"


def load_statement(bookings: list[camt.Booking], attachment: Attachment, *, now: datetime, actor: str) -> Reconciled:
    """The books must be locked."""
    tally, added = Reconciled(), []
    own = set(BankAccount.objects.filter(member=None).values_list("iban", flat=True))
    for line in bookings:
        entries = _store(line, attachment, own) if line.booked and line.amount else []
        tally.skipped += len(line.items) - len(entries)
        added += [entry.pk for entry in entries]
    match_waiting(actor=actor)
    release_substitutions(now=now, actor=actor)
    tally.added, tally.waiting = len(added), BankEntry.objects.filter(pk__in=added, status=EntryStatus.WAITING).count()
    return tally


def _store(line: camt.Booking, attachment: Attachment, own_accounts: set[str]) -> list[BankEntry]:
    booking = Booking(
        attachment=attachment,
        references=sorted({item.references[0] for item in line.items if item.references}),
        **{name: getattr(line, name) for name in _AS_REPORTED},
    )
    same_account = Booking.objects.filter(account=line.account, currency=line.currency)
    alike = list(same_account.filter(amount=line.amount).order_by("pk"))
    if any(_is_resent(booking, other) for other in alike):
        return []
    booking.repeats = next((other for other in alike if _is_same_money(booking, other)), None)
    doubt = "" if booking.repeats else _doubt(booking, alike)
    booking.save()
    if booking.repeats and not _give_way(booking.repeats, booking):
        return []
    if own_accounts and line.account not in own_accounts:
        doubt = f"{line.account} is not one of the house's accounts."
    return BankEntry.objects.bulk_create(
        BankEntry(
            booking=booking,
            amount=item.amount,
            references=list(item.references),
            text=item.text,
            reversal=item.reversal,
            doubt=item.fault or doubt,
        )
        for item in line.items
        if item.amount
    )


def _is_resent(new: Booking, old: Booking) -> bool:
    """A second copy of the same message, or of the same statement under another message id."""
    return all(getattr(new, name) == getattr(old, name) for name in (*_AS_REPORTED, "references"))


def _agree(new: Booking, old: Booking) -> bool:
    """Nothing that both of them say tells them apart."""
    pairs = ((getattr(new, name), getattr(old, name)) for name in ("bank_reference", "date", "references"))
    return all(ours == theirs for ours, theirs in pairs if ours and theirs)


def _is_same_money(new: Booking, old: Booking) -> bool:
    """The evening's statement lists again what was notified during the day."""
    if old.repeats_id or not _agree(new, old) or _same_list(new, old):
        return False
    if new.bank_reference and old.bank_reference:
        return True
    # Without the bank's own reference, one notification answers for one line of a statement.
    shares_a_reference = bool(new.references) and bool(old.references)
    return shares_a_reference and new.message != old.message and not old.repeated_by.exists()


def _same_list(new: Booking, old: Booking) -> bool:
    """Two lines of one statement are two bookings, however alike."""
    statements = {booking.place.rpartition(", entry")[0] for booking in (new, old)}
    return (new.attachment_id, new.message) == (old.attachment_id, old.message) and len(statements) == 1


def _doubt(new: Booking, alike: list[Booking]) -> str:
    others = [old for old in alike if not _same_list(new, old)]
    if new.bank_reference:
        namesakes = Booking.objects.filter(account=new.account, bank_reference=new.bank_reference)
        if any(old.amount * new.amount > 0 and not _same_list(new, old) for old in namesakes):
            return f"The bank has used the reference {new.bank_reference} before, with other details."
    # One that the other message has already answered for cannot be this one too.
    answered = [old for old in others if old.message != new.message and (old.repeats_id or old.repeated_by.exists())]
    if any(_agree(new, old) for old in others if old not in answered and not _in_list_of(new, old)):
        return "It looks like an earlier entry, and no bank reference tells them apart."
    return ""


def _in_list_of(new: Booking, old: Booking) -> bool:
    return any(_same_list(new, twin) for twin in old.repeated_by.all())


def _give_way(old: Booking, new: Booking) -> bool:
    """A bare total that is still waiting yields to a report that says what it was for."""
    family = [old, *old.repeated_by.exclude(pk=new.pk)]
    entries = BankEntry.objects.filter(booking__in=family)
    untouched = not entries.exclude(status=EntryStatus.WAITING).exists() and not entries.exclude(matches=None).exists()
    if not (untouched and new.references and not any(booking.references for booking in family)):
        return False
    entries.update(status=EntryStatus.REPEAT, remark=f"Given in detail by {new.attachment}.")
    return True
