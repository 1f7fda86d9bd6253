from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.db import models
from django.db.models import F, Q

from clearing.contracts.models import Contract
from clearing.core import fields, guards
from clearing.core.models import Dated, Segment
from clearing.members.models import Account, Member
from clearing.rules.families import Family
from clearing.rules.flows import FlowKind
from clearing.rules.terms import Term

PARTS = (*map(str, FlowKind), "margin_call", "margin_return")


class Fee(Dated):
    """What each side of a trade pays: an amount per contract, plus a percentage of the traded value."""

    KEY = ("family",)

    family = fields.term(Family)
    per_contract = fields.number()
    percent = fields.number()

    class Meta:
        constraints = [fields.unique("fee_once", "family", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class CashFlow(models.Model):
    """From the holder's side: positive is received. This is the level at which cash is rounded."""

    pk = models.CompositePrimaryKey("date", "account", "contract", "kind")
    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    kind = fields.term(FlowKind)
    currency = fields.currency()
    amount = fields.money()

    class Meta:
        triggers = guards.frozen_once_closed()


class FlowLine(models.Model):
    """One step of a flow that no position's trades explain, unrounded, with the words that explain it."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    kind = fields.term(FlowKind)
    currency = fields.currency()
    what = models.TextField()
    rule = models.TextField()
    figures = models.TextField()
    amount = models.DecimalField(max_digits=40, decimal_places=16)

    class Meta:
        indexes = [models.Index(name="flow_line_by_account", fields=["date", "account"])]
        triggers = guards.frozen_once_closed()


def adds_up(name: str, *parts: str) -> models.CheckConstraint:
    return fields.check(name, Q(net=sum(map(F, parts[1:]), F(parts[0]))))


class Amounts(models.Model):
    """The parts of a day's payment, all from the holder's side, so a call is negative here."""

    date = models.DateField()
    member = fields.bulk_key(Member)
    clearing_member = fields.bulk_key(Member)
    currency = fields.currency()
    variation_margin = fields.money()
    premium = fields.money()
    exercise = fields.money()
    deferral = fields.money()
    dividend = fields.money()
    close_out = fields.money()
    fee = fields.money()
    fail_cost = fields.money()
    penalty = fields.money()
    margin_call = fields.money()
    margin_return = fields.money()
    net = fields.money()

    class Meta:
        abstract = True


class AccountSettlement(Amounts):
    """One account's share of its clearing member's payment."""

    pk = models.CompositePrimaryKey("date", "account", "currency")
    account = fields.bulk_key(Account)

    class Meta:
        constraints = [adds_up("account_settlement_adds_up", *PARTS)]
        triggers = guards.frozen_once_closed()

    @property
    def flows(self) -> Decimal:
        """Its gains, losses and costs: all but collateral."""
        return self.net - self.margin_call - self.margin_return


class FundReason(Term):
    CONTRIBUTION = "contribution"
    REPLENISHMENT = "replenishment"
    SURPLUS = "surplus"
    REFUND = "refund", "Refund on leaving"


class FundCall(models.Model):
    """The part of a clearing member's day that goes into a default fund (negative) or comes back from it, in euros."""

    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    reason = fields.term(FundReason)
    required = fields.money()
    held = fields.money()
    amount = fields.money()

    class Meta:
        constraints = [fields.unique("fund_call_once", "date", "member", "segment")]
        triggers = guards.frozen_once_closed()


class StandingOrder(Dated):
    """While it is active, an account's cash above its margin and `keep` goes back in the day's payment."""

    KEY = ("account", "currency")

    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    currency = fields.currency()
    active = models.BooleanField()
    keep = fields.money()

    class Meta:
        constraints = [fields.unique("standing_order_once", "account", "currency", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class PaymentKind(Term):
    DAILY = "daily", "Daily settlement"
    DEPOSIT = "deposit"
    WITHDRAWAL = "withdrawal"
    PORTING = "porting", "Ported account"
    ASSESSMENT = "assessment"
    CONTINUITY = "continuity", "Continuity contribution"
    LIQUIDITY = "liquidity", "Liquidity amount"
    VOLUNTARY = "voluntary", "Voluntary contribution"
    RECOVERY = "recovery"
    SURPLUS = "surplus", "Client's surplus"


REFERENCE_PATTERN = r"\bLJ-\d{8}-[A-Z]{3}-[MX]?\d+\b"


def payment_reference(day: date, currency: str, number: str) -> str:
    """Within ISO 20022's 35 characters, and safe as a file name."""
    return f"LJ-{day:%Y%m%d}-{currency}-{number}"


class Payment(models.Model):
    """A sum that a member receives (positive) or pays: a clearing member's day in one currency, or one by itself."""

    reference = models.CharField(max_length=35, unique=True, db_collation="C")
    uetr = models.UUIDField(unique=True, default=uuid4)
    kind = fields.term(PaymentKind)
    date = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    currency = fields.currency()
    amount = fields.money()
    due_at = models.DateTimeField()
    about = models.TextField(blank=True)
    payee = models.CharField(max_length=200, blank=True)
    """Who is paid in the member's place: the client of a defaulter."""

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_payment_a_day", fields=["date", "member", "currency"], condition=Q(kind="daily")
            )
        ]
        triggers = [guards.append_only(), guards.no_backdating()]

    def __str__(self) -> str:
        return self.reference


class Confirmation(models.Model):
    """All or part of a payment was made or, with the opposite sign, reversed. It counts from the close of `date`."""

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="confirmations")
    date = models.DateField()
    amount = fields.money()
    bank_reference = models.CharField(max_length=100)

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Cancellation(models.Model):
    """The rest of a payment will not be made: a deposit or withdrawal is off, or a default has set it off."""

    payment = models.OneToOneField(Payment, models.PROTECT)

    class Meta:
        triggers = [guards.append_only()]


class Handover(models.Model):
    """An account was ported while its share of a day's payment was unsettled. Its call there has lapsed.

    The bank already has the order for the whole payment, so `offset` undoes the share for the old clearer.
    """

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="handovers")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    offset = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="offsets")

    class Meta:
        constraints = [fields.unique("handover_once", "payment", "account")]
        triggers = [guards.append_only()]
