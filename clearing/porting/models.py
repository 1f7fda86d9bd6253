from django.db import models
from django.db.models import Q

from clearing.core import fields, guards
from clearing.members.models import Account, Client, Member
from clearing.rules.terms import Term


class PortStatus(Term):
    CONSENT = "consent", "Awaits the clients"
    RECEIVER = "receiver", "Awaits the new member"
    CLEARER = "clearer", "Awaits its clearer"
    HOUSE = "house", "Awaits the house"
    APPROVED = "approved", "About to move"
    # The ways in which a port ends.
    DONE = "done", "Moved"
    WITHDRAWN = "withdrawn"
    DECLINED = "declined"
    REFUSED = "refused"
    EXPIRED = "expired"


UNDER_WAY = (PortStatus.CONSENT, PortStatus.RECEIVER, PortStatus.CLEARER, PortStatus.HOUSE, PortStatus.APPROVED)


class Port(models.Model):
    account = models.ForeignKey(Account, models.PROTECT, related_name="ports")
    old_member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    old_clearer = models.ForeignKey(Member, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    clearer = models.ForeignKey(Member, models.PROTECT, related_name="+")
    delivery_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    status = fields.term(PortStatus)
    receiver_knows = models.BooleanField(default=False)
    """The new member learns of a request only once all the clients have consented."""
    deadline = models.DateTimeField()
    moved_on = models.DateField(null=True)
    """The first close with the new member."""

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_port_at_a_time", fields=["account"], condition=fields.among("status", UNDER_WAY)
            )
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"port {self.pk}"

    @property
    def is_under_way(self) -> bool:
        return self.status in UNDER_WAY


class PortStep(models.Model):
    """A line of the timeline that every party follows."""

    port = models.ForeignKey(Port, models.PROTECT, related_name="steps")
    at = models.DateTimeField()
    actor = models.CharField(max_length=300)
    text = models.TextField()
    consents = models.ManyToManyField(Client, related_name="+")

    class Meta:
        triggers = [guards.append_only()]


class Backup(models.Model):
    """The clearing member that a client has named, should its own default."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="backups")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    consented_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_backup", fields=["account"], condition=Q(ended_at=None))]
        triggers = [guards.never_deleted()]
