"""All amounts are in euros."""

from django.db import models
from django.db.models.functions import Now

from clearing.core import fields, guards
from clearing.core.models import Segment
from clearing.members.models import Member, Period
from clearing.rules.terms import Term


class Cover(models.Model):
    """A day's two largest risks, in the scenario where their sum is greatest."""

    date = models.DateField()
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    scenario = fields.code()
    parties = models.TextField()
    cover = fields.money()
    fund = fields.money(null=True)
    """The size that was published by then."""

    class Meta:
        constraints = [fields.unique("cover_once", "segment", "date")]
        triggers = guards.frozen_once_closed()


class Occasion(Term):
    ON_DEMAND = "on_demand"
    MONTHLY = "monthly", "Month end"
    OUTGROWN = "outgrown", "Risk has outgrown the fund"
    NEW_FUND = "new_fund", "A default period has ended"


class Sizing(models.Model):
    """It binds nobody until it is published. `peak` is the day of the largest cover."""

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    date = models.DateField()
    since = models.DateField()
    """The first day that it looks at."""
    occasion = fields.term(Occasion)
    provisional = models.BooleanField()
    """Some of its days had not closed, so it cannot be published."""
    peak = models.ForeignKey(Cover, models.DO_NOTHING, null=True, related_name="+")
    factor = fields.number()
    floor = fields.money()
    step = fields.money()
    size = fields.money()
    minimums = fields.money()
    made_at = models.DateTimeField(db_default=Now())

    class Meta:
        triggers = [guards.append_only()]


class Publication(models.Model):
    """The close of `date` calls the new contributions."""

    sizing = models.OneToOneField(Sizing, models.PROTECT, related_name="publication")
    date = models.DateField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Contribution(models.Model):
    sizing = models.ForeignKey(Sizing, models.PROTECT, related_name="contributions")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    worst_days = models.JSONField()
    """Each is a date, a scenario and a risk."""
    exposure = fields.money()
    first_share = fields.money()
    percent = fields.number()
    unrounded = fields.money()
    minimum = fields.money()
    additional = fields.money()
    contribution = fields.money()

    class Meta:
        constraints = [fields.unique("contribution_once", "sizing", "member")]
        triggers = [guards.append_only()]


class DefaultPeriod(models.Model):
    """From a default that uses the fund. All that are declared by `ends_on` share one cap."""

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    declared_on = models.DateField()
    ends_on = models.DateField()

    class Meta:
        triggers = [guards.append_only()]


class Stake(models.Model):
    """A member's contribution before the period's first default."""

    period = models.ForeignKey(DefaultPeriod, models.PROTECT, related_name="stakes")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    contribution = fields.money()
    posted = fields.money()
    """How much of it was there. Assessments and continuity contributions go by this."""

    class Meta:
        constraints = [fields.unique("stake_once", "period", "member")]
        triggers = [guards.append_only()]


class Use(models.Model):
    period = models.ForeignKey(DefaultPeriod, models.PROTECT, related_name="uses")
    date = models.DateField()
    defaulter = models.ForeignKey(Member, models.PROTECT, related_name="+")
    declared_on = models.DateField()
    amount = fields.money()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class UseShare(models.Model):
    use = models.ForeignKey(Use, models.PROTECT, related_name="shares")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    amount = fields.money()
    assessed = fields.money()

    class Meta:
        triggers = [guards.append_only()]


class LeavingNotice(models.Model):
    """It lasts as long as the membership does."""

    membership = models.OneToOneField("members.Membership", models.PROTECT, related_name="+")
    date = models.DateField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Doubling(Period):
    """A member has missed a simulated auction, and contributes twice as much."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")

    class Meta:
        triggers = [guards.never_deleted()]
