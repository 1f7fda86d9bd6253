from django.db import models
from django.db.models import Q

from clearing.collateral.models import Pooled
from clearing.contracts.models import Security
from clearing.core import fields, guards
from clearing.core.models import Attachment
from clearing.formats.documents import show, show_money
from clearing.rules.terms import Term
from clearing.settlement.models import Confirmation, Payment


class MovementStatus(Term):
    HELD = "held", "Awaits the deposit"
    INSTRUCTED = "instructed", "Under way"
    DONE = "done"
    CANCELLED = "cancelled"
    REFUSED = "refused"


UNDER_WAY = (MovementStatus.HELD, MovementStatus.INSTRUCTED)


class Movement(Pooled):
    """A deposit (positive) or a withdrawal. A deposit counts once it arrives; a withdrawal, once it is instructed."""

    asset = fields.code()
    security = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+")
    quantity = fields.money()
    status = fields.term(MovementStatus)
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="movement")
    awaits = models.OneToOneField("self", models.PROTECT, null=True, related_name="releases")
    """In a substitution, the deposit that must arrive first."""
    remark = models.TextField(blank=True)
    called_for = models.TextField(blank=True)
    """Where the house has called for it during the day, why."""

    class Meta(Pooled.Meta):
        constraints = [*Pooled.Meta.constraints, fields.check("movement_not_zero", ~Q(quantity=0))]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"movement {self.pk}"

    @property
    def what(self) -> str:
        size = abs(self.quantity)
        return f"{show(size)} of {self.asset}" if self.security_id else show_money(size, self.asset)


class Booking(models.Model):
    """A line of the house's bank account, as one message reported it."""

    attachment = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    message = models.CharField(max_length=8)
    place = models.TextField()
    account = models.TextField()
    bank_reference = models.TextField(blank=True)
    date = models.DateField(null=True)
    currency = fields.currency()
    amount = fields.number()
    references = models.JSONField()
    repeats = models.ForeignKey("self", models.PROTECT, null=True, related_name="repeated_by")

    class Meta:
        indexes = [
            models.Index(name="booking_by_amount", fields=["amount"]),
            models.Index(name="booking_by_bank_reference", fields=["bank_reference"]),
        ]
        triggers = [guards.append_only()]


class EntryStatus(Term):
    WAITING = "waiting"
    MATCHED = "matched"
    REPEAT = "repeat"
    SET_ASIDE = "set_aside"


class BankEntry(models.Model):
    """One transfer of a booking. Money that reaches the house is positive."""

    booking = models.ForeignKey(Booking, models.PROTECT, related_name="entries")
    amount = fields.number()
    references = models.JSONField()
    text = models.TextField(blank=True)
    reversal = models.BooleanField()
    doubt = models.TextField(blank=True)
    """Why it must not be matched without a person, whatever it refers to."""
    status = fields.term(EntryStatus, default=EntryStatus.WAITING.value)
    remark = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="bank_entry_waiting", fields=["id"], condition=Q(status="waiting"))]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"bank entry {self.pk}"


class Match(models.Model):
    """The bank's evidence for a confirmation."""

    entry = models.ForeignKey(BankEntry, models.PROTECT, related_name="matches")
    confirmation = models.OneToOneField(Confirmation, models.PROTECT)

    class Meta:
        triggers = [guards.append_only()]
