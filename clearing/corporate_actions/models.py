from django.db import models

from clearing.contracts.models import Contract, Underlying
from clearing.core import fields, guards
from clearing.members.models import Account
from clearing.rules.adjustments import ActionKind
from clearing.rules.terms import Term


class ActionStatus(Term):
    ANNOUNCED = "announced"
    APPLIED = "applied"
    WITHDRAWN = "withdrawn"


class Action(models.Model):
    """It takes effect on `date`, so it is applied after the close of the business day before."""

    id = fields.code(primary_key=True)
    number = models.PositiveIntegerField(unique=True)
    """The order in which the actions of one day are applied."""
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    kind = fields.term(ActionKind)
    date = models.DateField()
    before = fields.number(null=True)
    after = fields.number(null=True)
    amount = fields.number(null=True)
    new_underlying = models.ForeignKey(Underlying, models.PROTECT, null=True, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+")
    """For the delisting of one contract alone."""
    close = fields.number(null=True)
    """Stands in for a close that the house does not have."""
    announced = models.DateField(null=True)
    status = fields.term(ActionStatus, default=ActionStatus.ANNOUNCED.value)
    working = models.JSONField(default=list)

    class Meta:
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.id

    @property
    def title(self) -> str:
        return f"{self.get_kind_display()}: {self.contract or self.underlying}"


class Adjustment(models.Model):
    """What an action did to one contract."""

    action = models.ForeignKey(Action, models.PROTECT, related_name="adjustments")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    """Afterwards."""
    size_before = fields.number()
    size_after = fields.number()
    strike_before = fields.number(null=True)
    strike_after = fields.number(null=True)
    price_before = fields.number(null=True)
    price_after = fields.number(null=True)
    """A future's registered price or, where the contract ends, its fair value."""
    ends = models.BooleanField(default=False)

    class Meta:
        constraints = [fields.unique("adjustment_once", "action", "contract")]
        triggers = [guards.append_only()]


class Effect(models.Model):
    """What it did to one position: the rows of a member's notice."""

    adjustment = models.ForeignKey(Adjustment, models.PROTECT, related_name="effects")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    long_before = models.BigIntegerField()
    short_before = models.BigIntegerField()
    long_after = models.BigIntegerField()
    short_after = models.BigIntegerField()

    class Meta:
        triggers = [guards.append_only()]
