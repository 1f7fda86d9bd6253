from django.db import models

from clearing.core import fields, guards
from clearing.members.models import Member
from clearing.settlement.models import PARTS, Amounts, adds_up


class Statement(models.Model):
    """A member's closed day. Its rows stay in their own tables, which are frozen with the day."""

    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    member_name = models.CharField(max_length=200)
    due_at = models.DateTimeField()
    digest = models.CharField(max_length=64)

    class Meta:
        constraints = [fields.unique("one_statement_a_day", "member", "date")]
        triggers = [guards.append_only(), guards.no_backdating()]


class StatementTotal(Amounts):
    """What a member settles in one currency with one party.

    Where `clearing_member` is the member itself, that party is the house, and the figures
    take in the members that it clears for.
    """

    pk = models.CompositePrimaryKey("member", "date", "clearing_member", "currency")
    default_fund = fields.money()
    initial_margin = fields.money()
    collateral = fields.money()

    class Meta:
        constraints = [adds_up("statement_total_adds_up", *PARTS, "default_fund")]
        triggers = [guards.append_only(), guards.no_backdating()]
