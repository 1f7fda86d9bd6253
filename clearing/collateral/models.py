from django.db import models
from django.db.models import Q

from clearing.core import fields, guards
from clearing.core.models import Segment
from clearing.members.models import Account, Member
from clearing.rules.terms import Term


class Purpose(Term):
    """Each purpose is a book of the ledger, of the same name."""

    MARGIN = "margin"
    DEFAULT_FUND = "default_fund"
    INDIVIDUAL_FUND = "individual_fund"
    EXTRAORDINARY = "extraordinary", "Extraordinary fund"


class Deposit(models.Model):
    """Collateral that the house has received."""

    id = fields.code(primary_key=True)
    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    purpose = fields.term(Purpose)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT)
    asset = fields.code()
    quantity = fields.money()

    class Meta:
        constraints = [
            fields.check("deposit_above_zero", Q(quantity__gt=0)),
            fields.check(
                "only_margin_has_an_account",
                Q(purpose=Purpose.MARGIN.value, account__isnull=False)
                | ~Q(purpose=Purpose.MARGIN.value) & Q(account=None),
            ),
        ]
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]
