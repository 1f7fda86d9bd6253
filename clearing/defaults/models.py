"""Amounts are in euros unless they carry a currency."""

from decimal import Decimal

from django.db import models
from django.db.models import Q

from clearing.collateral.models import Pooled
from clearing.contracts.models import Contract
from clearing.core import fields, guards
from clearing.core.models import Segment
from clearing.formats.documents import show_amount
from clearing.members.models import Account, Member
from clearing.rules.membership import SegmentCode
from clearing.rules.protocol import Cause, Step
from clearing.rules.terms import Term
from clearing.rules.waterfall import Layer
from clearing.settlement.models import Payment


class CaseStatus(Term):
    OPEN = "open"
    SUSPENDED = "suspended"
    DECLARED = "declared", "In default"
    CURED = "cured"
    CLOSED = "closed"


class Case(models.Model):
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    opened_by = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    """Its clearer. None is the house."""
    cause = fields.term(Cause)
    status = fields.term(CaseStatus, default=CaseStatus.OPEN.value)
    cure_by = models.DateTimeField(null=True)
    declared_at = models.DateTimeField(null=True)
    declared_on = models.DateField(null=True)
    """The business day."""
    window_ends = models.DateTimeField(null=True)
    """Before this, nothing of a client's is closed out."""
    port_by = models.DateTimeField(null=True)
    committee = models.JSONField(default=list)
    management_group = models.JSONField(default=list)
    published_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_case_at_a_time", fields=["member"], condition=Q(ended_at=None))
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"case {self.pk}"


class LogEntry(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, related_name="log")
    at = models.DateTimeField()
    actor = models.CharField(max_length=700)
    step = fields.term(Step, blank=True)
    text = models.TextField()

    class Meta:
        triggers = [guards.append_only()]


class Waiver(models.Model):
    """An account's holder does not want to port, and agrees to its close-out."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="waivers")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")

    class Meta:
        constraints = [fields.unique("waiver_once", "case", "account")]
        triggers = [guards.append_only()]


class TopUp(models.Model):
    """More margin, asked of an agency client, who pays it to the house itself."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="top_ups")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    amount = fields.money()
    due_at = models.DateTimeField()
    paid_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"{show_amount(self.amount)} EUR for {self.account}"


class Way(Term):
    HEDGE = "hedge"
    SALE = "sale", "Market sale"
    QUOTES = "quotes"
    AUCTION = "auction"
    TEAR_UP = "tear_up", "Tear-up"


class Closing(models.Model):
    """Contracts that a counterparty took from an account. `quantity` and `cash` are from the counterparty's side."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="closings")
    date = models.DateField(db_index=True)
    way = fields.term(Way)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    counterparty = models.ForeignKey(Account, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    price = fields.number()
    currency = fields.currency()
    cash = fields.money(default=0)
    """Paid at the close of `date`. A hedge or a sale has none here, being a trade."""
    rule = models.TextField(blank=True)
    figures = models.TextField(blank=True)

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class AuctionKind(Term):
    QUOTES = "quotes", "Request for quotes"
    AUCTION = "auction"
    SIMULATION = "simulation", "Simulated auction"


class AuctionStatus(Term):
    OPEN = "open"
    ENDED = "ended"
    CANCELLED = "cancelled"


class Auction(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="auctions")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    kind = fields.term(AuctionKind)
    status = fields.term(AuctionStatus, default=AuctionStatus.OPEN.value)
    several_winners = models.BooleanField()
    priced_on = models.DateField()
    closes_at = models.DateTimeField()
    benchmark = fields.money(null=True)
    """The defaulter's own valuation, to judge quotes by."""
    invited = models.ManyToManyField(Member, related_name="+")

    class Meta:
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"{self.get_kind_display().lower()} {self.pk}"


class Lot(models.Model):
    """An auction portfolio. It never mixes accounts, since each has its own final balance."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="lots")
    number = models.PositiveIntegerField()
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    currency = fields.currency()

    class Meta:
        triggers = [guards.append_only()]


class LotLine(models.Model):
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="lines")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    price = fields.number()

    class Meta:
        triggers = [guards.append_only()]


class Bid(models.Model):
    """What a member asks, for the whole lot, on top of taking it at the lot's prices. Negative, it pays."""

    lot = models.ForeignKey(Lot, models.PROTECT, related_name="bids")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    amount = fields.money()
    percent = models.PositiveSmallIntegerField()
    """The most that it takes."""
    at = models.DateTimeField()
    won = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [fields.unique("default_bid_once", "lot", "member")]
        triggers = [guards.never_deleted()]


class PoolChange(Pooled):
    """What a default has put into a pool of collateral, or taken from it."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="pool_changes")
    asset = fields.code()
    quantity = fields.money()
    what = models.TextField()

    class Meta(Pooled.Meta):
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class NetBalance(models.Model):
    """An account's final net balance. One with no account gathers the defaulter's other unpaid sums."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="balances")
    date = models.DateField()
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    result = fields.money()
    collateral = fields.money()
    loss = fields.money()
    """What goes to the waterfall. An own account's collateral is its first layer, so it is not taken off here."""
    outcome = models.TextField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]

    @property
    def net(self) -> Decimal:
        return self.result + self.collateral


class Allocation(models.Model):
    """A part of the loss that a member or, with none, the house has borne. A recovery gives it back, negative."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="allocations")
    date = models.DateField()
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    layer = fields.term(Layer)
    rank = models.PositiveSmallIntegerField(default=0)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    amount = fields.money()
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Advance(models.Model):
    """A liquidity amount: cash with which the house pays for the defaulter's purchases of securities."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="advances")
    payment = models.OneToOneField(Payment, models.PROTECT, related_name="+")

    class Meta:
        triggers = [guards.append_only()]


class Appeal(models.Model):
    """The house's invitation to make voluntary contributions."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="appeals")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    uncovered = fields.money()
    closes_at = models.DateTimeField()
    is_decided = models.BooleanField(default=False)

    class Meta:
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"the appeal for {show_amount(self.uncovered)} EUR in {SegmentCode(self.segment_id).label.lower()}"


class Offer(models.Model):
    appeal = models.ForeignKey(Appeal, models.PROTECT, related_name="offers")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    amount = fields.money()
    accepted = models.BooleanField(default=False)

    class Meta:
        constraints = [fields.unique("offer_once", "appeal", "member")]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"{show_amount(self.amount)} EUR from {self.member.name}"
