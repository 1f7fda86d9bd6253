import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Now

from clearing.core import fields, guards
from clearing.core.models import Attachment
from clearing.members.models import Member
from clearing.rules.terms import Term


class Duty(Term):
    """What a person must be trusted with to decide a proposal."""

    ADMINISTRATION = "administration"
    MEMBERSHIP = "membership"
    RISK = "risk"
    OPERATIONS = "operations"
    DEFAULT = "default"


class ProposalStatus(Term):
    WAITING = "waiting"
    APPROVED = "approved"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


class Proposal(models.Model):
    operation = models.CharField(max_length=64)
    arguments = models.JSONField()
    title = models.TextField()
    facts = models.JSONField()
    """Pairs of label and value: what the checker approves."""
    notes = models.JSONField()
    """The same, for what may change while it waits."""
    subject = models.CharField(max_length=200, blank=True)
    attachments = models.ManyToManyField(Attachment, related_name="+")
    duty = fields.term(Duty)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    """Whom it concerns. That member sees it."""
    decider = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    """A member whose people may decide it, as the house's may."""
    status = fields.term(ProposalStatus, default=ProposalStatus.WAITING.value)
    maker = models.CharField(max_length=300)
    made_at = models.DateTimeField(db_default=Now())
    checker = models.CharField(max_length=300, blank=True)
    ended_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="proposal_waiting", fields=["subject"], condition=Q(status="waiting"))]
        constraints = [
            fields.check("the_maker_never_approves", ~Q(status="approved") | ~Q(checker=F("maker")) & ~Q(checker=""))
        ]
        triggers = [
            guards.never_deleted(),
            pgtrigger.Protect(
                name="decided_once", operation=pgtrigger.Update, condition=~pgtrigger.Q(old__status="waiting")
            ),
            pgtrigger.ReadOnly(name="as_proposed", fields=["operation", "arguments", "facts", "maker", "duty"]),
        ]
