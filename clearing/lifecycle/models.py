from django.db import models
from django.db.models import Q

from clearing.contracts.models import Contract, Security
from clearing.core import fields, guards
from clearing.members.models import Account
from clearing.rules.terms import Term


class InstructionKind(Term):
    EXERCISE = "exercise"
    ABANDON = "abandon", "Do not exercise"
    DELIVER = "deliver", "Deliver a bond"


class Instruction(models.Model):
    """A holder's word for one close. A later one replaces it; it reaches no further than the position does."""

    date = models.DateField()
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    kind = fields.term(InstructionKind)
    bond = models.ForeignKey(Security, models.PROTECT, null=True, related_name="+")
    quantity = models.PositiveBigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="instruction_once", fields=["date", "account", "contract", "bond"], nulls_distinct=False
            )
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class Auction(models.Model):
    """A liquidity provider ends its pairs in a contract at the close of `date`. Other providers may take them over."""

    date = models.DateField()
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    provider = models.ForeignKey(Account, models.PROTECT, related_name="+")
    most = fields.number()
    """The highest premium a unit that the leaver will pay."""
    reason = models.TextField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Bid(models.Model):
    """Sealed: only the bidder and the house see it."""

    date = models.DateField()
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids")
    provider = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.PositiveBigIntegerField()
    premium = fields.number()

    class Meta:
        constraints = [
            fields.unique("bid_once", "auction", "provider"),
            fields.check("premium_not_negative", Q(premium__gte=0)),
        ]
        triggers = guards.frozen_once_closed(inputs=True)
