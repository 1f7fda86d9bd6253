from django.db import models

from clearing.core import fields
from clearing.members.models import Account, Member


class Round(models.Model):
    """What the day's latest re-margining saw, so that the next can tell what has changed."""

    date = models.DateField(primary_key=True)
    at = models.DateTimeField()
    last_event = models.BigIntegerField(default=0)
    moves = models.JSONField(default=dict)
    """By underlying's id, its latest price over its close."""
    entries = models.JSONField(default=dict)
    """By account's id, how many trades and amendments it had."""
    alerts = models.JSONField(default=dict)
    """By underlying's id, in words, the moves that are beyond the alert."""


class LiveMargin(models.Model):
    """For the accounts that the day has touched."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    currency = fields.currency()
    margin = fields.money()
    loss = fields.money()
    """Variation margin and premiums since the close. A gain is negative."""
    cover = fields.money(default=0)
    """Collateral, and calls that are already made."""
    underlyings = models.JSONField(default=list)
    left_out = models.TextField(blank=True)
    """Contracts that cannot be valued until a close has priced them as they now are."""

    class Meta:
        constraints = [fields.unique("live_margin_once", "date", "account", "currency")]


class LimitCheck(models.Model):
    """A clearing member's, in euros."""

    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    risk = fields.money()
    """What its accounts lack, none covering another."""
    equity_part = fields.money()
    funds = fields.money()
    """Its individual and extraordinary funds."""
    called = fields.money()
    """Extraordinary calls that have not been paid."""

    class Meta:
        constraints = [fields.unique("limit_check_once", "date", "member")]
