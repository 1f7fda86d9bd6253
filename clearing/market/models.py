from django.db import models
from django.db.models import Q

from clearing.contracts.models import Contract, Security, Underlying
from clearing.core import fields, guards
from clearing.rules.families import Final


class Tick(models.Model):
    """A value of an index as it was published, in Madrid time."""

    pk = models.CompositePrimaryKey("date", "underlying", "time")
    date = models.DateField()
    underlying = fields.bulk_key(Underlying)
    time = models.TimeField()
    value = fields.number()

    class Meta:
        triggers = guards.frozen_once_closed(inputs=True)


class ExchangeRate(models.Model):
    """Units of the currency to a euro. History can be added at any time: a close keeps its own scenarios."""

    pk = models.CompositePrimaryKey("currency", "date")
    currency = fields.currency()
    date = models.DateField()
    rate = fields.number()

    class Meta:
        constraints = [fields.check("exchange_rate_above_zero", Q(rate__gt=0))]


class SwapPoints(models.Model):
    """What rolling one unit to the next business day costs a long, in the quoted currency."""

    date = models.DateField()
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    points = fields.number()

    class Meta:
        verbose_name = "swap points"
        constraints = [fields.unique("swap_points_once", "date", "contract")]
        triggers = guards.frozen_once_closed(inputs=True)


class Deliverable(models.Model):
    """A bond in a future's basket."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="basket")
    bond = models.ForeignKey(Security, models.PROTECT, related_name="+")
    coupon = fields.number()
    factor = fields.number()

    class Meta:
        constraints = [fields.unique("deliverable_once", "contract", "bond")]
        triggers = [guards.never_deleted()]


class Suspension(models.Model):
    """The days on which a share does not trade. `until` is the day on which it trades again."""

    underlying = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    since = models.DateField()
    until = models.DateField(null=True)
    cash_price = fields.number(null=True)
    """Once the house sets it, deliveries that are held up settle in cash at this price."""

    class Meta:
        constraints = [fields.unique("suspension_once", "underlying", "since")]
        triggers = [guards.never_deleted()]


class Override(models.Model):
    """A final price that two people have set, in place of any other."""

    date = models.DateField()
    contract = models.OneToOneField(Contract, models.PROTECT, related_name="+")
    price = fields.number()
    reason = models.TextField()

    class Meta:
        triggers = guards.frozen_once_closed(inputs=True)


class FinalPrice(models.Model):
    """What a contract ended at, and how the close came to that."""

    date = models.DateField(db_index=True)
    contract = models.OneToOneField(Contract, models.PROTECT, related_name="+")
    price = fields.number()
    method = fields.term(Final)
    working = models.JSONField()
    """Pairs of label and figure."""

    class Meta:
        triggers = guards.frozen_once_closed()
