from typing import NamedTuple

from django.db import models
from django.db.models import Q

from clearing.contracts.models import Security
from clearing.core import fields, guards
from clearing.core.models import Dated, Segment
from clearing.members.models import Account, Member
from clearing.rules.collateral import Purpose


class Pool(NamedTuple):
    """Where collateral is held: an account's margin, or one of a member's funds in a segment."""

    member_id: int
    """Whom the house deals with. For an account, its clearing member."""
    segment_id: str
    purpose: str
    account_id: int | None = None


class Pooled(models.Model):
    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    purpose = fields.term(Purpose)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True
        constraints = [
            fields.check(
                "%(class)s_has_an_account_for_margin",
                Q(purpose=Purpose.MARGIN.value, account__isnull=False)
                | ~Q(purpose=Purpose.MARGIN.value) & Q(account=None),
            )
        ]

    @property
    def pool(self) -> Pool:
        return Pool(self.member_id, self.segment_id, self.purpose, self.account_id)

    @property
    def pool_name(self) -> str:
        if self.account:
            return f"Margin of {self.account}"
        return f"{self.get_purpose_display()}, {self.segment_id.replace('_', ' ')}"


class Eligibility(Dated):
    """Whether a security is taken as collateral, and on what terms."""

    KEY = ("security",)

    security = models.ForeignKey(Security, models.PROTECT, related_name="+")
    eligible = models.BooleanField()
    issuer_group = fields.code(blank=True)
    """A group, or the code of a member that is in none."""
    limit = fields.money(null=True)
    """The greatest quantity that one member may post."""

    class Meta:
        constraints = [fields.unique("eligibility_once", "security", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class Deposit(Pooled):
    """Collateral that a file says the house has received. Its `member` may be the account's holder."""

    id = fields.code(primary_key=True)
    asset = fields.code()
    quantity = fields.money()

    class Meta(Pooled.Meta):
        constraints = [*Pooled.Meta.constraints, fields.check("deposit_above_zero", Q(quantity__gt=0))]
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Pledge(Pooled):
    """Securities that enter a pool or, when negative, leave it: for them what the ledger is for cash."""

    reference = models.CharField(max_length=200, unique=True, db_collation="C")
    security = models.ForeignKey(Security, models.PROTECT, related_name="+")
    quantity = fields.money()

    class Meta(Pooled.Meta):
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class PledgeValue(Pooled):
    """What a pool's holding of a security counts for on a day. A close stores its own."""

    security = models.ForeignKey(Security, models.PROTECT, related_name="+")
    quantity = fields.money()
    price = fields.number(null=True)
    haircut = fields.number()
    value = fields.money()
    currency = fields.currency()
    remark = models.TextField(blank=True)
    """Why it counts for nothing, if so."""

    class Meta(Pooled.Meta):
        indexes = [models.Index(name="pledge_value_by_day", fields=["date"])]
        triggers = guards.frozen_once_closed()
