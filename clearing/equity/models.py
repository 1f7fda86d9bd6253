"""Shares and cash are from the holder's side: positive is received."""

from django.db import models
from django.db.models import Q

from clearing.contracts.models import Contract
from clearing.core import fields, guards
from clearing.core.models import Dated
from clearing.members.models import Account, Member
from clearing.rules.equity import Cause, Half, News
from clearing.rules.events import EventKind
from clearing.rules.terms import Term
from clearing.trades.models import Side, Trade


class SettlementAccount(models.Model):
    """Where a position account settles at the depository."""

    account = models.OneToOneField(Account, models.PROTECT, related_name="+")
    participant = models.CharField(max_length=11)
    safekeeping = models.CharField(max_length=35)


class Obligation(models.Model):
    """One side of a trade, as a close booked it. One that leaves an account has the opposite signs."""

    date = models.DateField()
    trade_id = fields.code()
    side = fields.term(Side)
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    half = fields.term(Half)
    trade_date = models.DateField()
    settlement_date = models.DateField()
    shares = models.BigIntegerField()
    price = fields.number()
    cash = fields.exact()

    class Meta:
        indexes = [
            models.Index(name="obligation_by_day", fields=["date"]),
            models.Index(name="obligation_by_account", fields=["settlement_date", "account"]),
        ]
        triggers = guards.frozen_once_closed()


class Novation(models.Model):
    """What became of a late special trade, at the close after its own."""

    date = models.DateField()
    trade = models.OneToOneField(Trade, models.PROTECT, related_name="+")
    novated = models.BooleanField()

    class Meta:
        triggers = guards.frozen_once_closed()


class Purpose(Term):
    TRADES = "trades"
    HELD_SALE = "held_sale"
    REMAINDER = "remainder"
    CLAIM = "claim"
    REVERSE_CLAIM = "reverse_claim"
    TRANSFORMATION = "transformation"
    BUY_IN = "buy_in", "Buy-in"
    SELL_OUT = "sell_out", "Sell-out"
    DIFFERENCE = "difference", "Price difference"
    CASH_SETTLEMENT = "cash_settlement"


class OfTheBook(models.Model):
    """A row that either a close or a person adds. An abandoned close removes only its own."""

    date = models.DateField(db_index=True)
    by_close = models.BooleanField()

    class Meta:
        abstract = True


class SettlementInstruction(OfTheBook):
    """It never changes. What is left of it is what its discharges leave."""

    reference = fields.code(primary_key=True)
    purpose = fields.term(Purpose)
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    half = fields.term(Half)
    trade_date = models.DateField()
    settlement_date = models.DateField(db_index=True)
    since = models.DateField()
    """The day from which its age as a fail counts."""
    shares = models.BigIntegerField()
    cash = fields.money()
    currency = fields.currency()
    held = models.BigIntegerField(default=0)
    trade_id = fields.code(blank=True)
    """Of a held sale."""
    origin = models.ForeignKey("self", models.DO_NOTHING, null=True, related_name="offspring")
    root = fields.code(db_index=True)
    """The first of its line, under which a fail's costs add up."""
    basis = models.BigIntegerField(default=0)
    """For a claim, the shares of its origin that it was raised on."""
    cause = fields.term(Cause, blank=True)
    """Its origin's, until the depository gives it one."""
    working = models.TextField(blank=True)
    outside = models.BooleanField(default=False)
    """A broker settles it with the house, at the account's risk."""
    participant = models.CharField(max_length=11, blank=True)
    safekeeping = models.CharField(max_length=35)

    class Meta:
        constraints = [fields.check("instruction_moves_something", ~Q(shares=0, cash=0))]
        triggers = guards.frozen_once_closed()

    def __str__(self) -> str:
        return self.reference


class AnswerStatus(Term):
    APPLIED = "applied"
    WAITING = "waiting"
    SET_ASIDE = "set_aside"


class Answer(models.Model):
    """A reply of the depository's. It counts from the close of `date`."""

    identity = models.CharField(max_length=64, unique=True)
    date = models.DateField()
    at = models.DateTimeField()
    reference = fields.code()
    instruction = models.ForeignKey(SettlementInstruction, models.PROTECT, null=True, related_name="answers")
    news = fields.term(News)
    effective = models.DateField(null=True)
    shares = models.BigIntegerField(null=True)
    cash = fields.money(null=True)
    currency = models.CharField(max_length=3, blank=True)
    isin = models.CharField(max_length=12, blank=True)
    cause = fields.term(Cause, blank=True)
    reason = models.CharField(max_length=200, blank=True)
    status = fields.term(AnswerStatus)
    remark = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="answer_waiting", fields=["id"], condition=Q(status="waiting"))]
        triggers = [guards.never_deleted()]


class Status(Term):
    PENDING = "pending"
    HELD = "held"
    FAILING = "failing"
    WITHDRAWN = "withdrawn", "To be bought in"
    # The ways in which an instruction ends.
    SETTLED = "settled"
    REPLACED = "replaced"
    BOUGHT_IN = "bought_in"
    SOLD_OUT = "sold_out"
    CASH_SETTLED = "cash_settled", "Settled in cash"
    SET_OFF = "set_off", "Set off in a default"


class Discharge(OfTheBook):
    """All or part of an instruction has settled, or has given way to others."""

    instruction = models.ForeignKey(SettlementInstruction, models.DO_NOTHING, related_name="discharges")
    way = fields.term(Status)
    shares = models.BigIntegerField()
    cash = fields.money()
    price = fields.number(null=True)
    """Where the account was at fault, that of the buy-in, sell-out or cash settlement."""
    answer = models.OneToOneField(Answer, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = guards.frozen_once_closed()


class Counterpart(Term):
    ISSUER = "issuer"
    ROUNDING = "rounding"


class HouseEntry(OfTheBook):
    """What keeps the house flat besides its members: an event on shares that it holds in passing, and rounding."""

    counterpart = fields.term(Counterpart)
    contract = fields.bulk_key(Contract)
    currency = fields.currency()
    shares = models.BigIntegerField()
    cash = fields.money()

    class Meta:
        triggers = guards.frozen_once_closed()


class Hold(models.Model):
    """Shares of a sale that are held back or, negative, released. Once the sale is instructed, it names that."""

    date = models.DateField()
    reference = models.CharField(max_length=200, blank=True, db_index=True)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    trade_id = fields.code(db_index=True)
    instruction = models.ForeignKey(SettlementInstruction, models.PROTECT, null=True, related_name="holds")
    quantity = models.BigIntegerField()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Standing(models.Model):
    """An instruction that was still open at a close."""

    date = models.DateField()
    instruction = models.ForeignKey(SettlementInstruction, models.DO_NOTHING, related_name="standings")
    status = fields.term(Status)
    shares = models.BigIntegerField()
    cash = fields.money()
    age = models.PositiveIntegerField(null=True)
    """Business days since it should have settled. None until it fails."""
    cause = fields.term(Cause, blank=True)
    at_fault = models.BooleanField(default=False)
    buy_in_date = models.DateField(null=True)

    class Meta:
        constraints = [fields.unique("standing_once", "date", "instruction")]
        triggers = guards.frozen_once_closed()


class Penalty(models.Model):
    """The depository's, passed on at the close of `date`."""

    id = fields.code(primary_key=True)
    date = models.DateField(db_index=True)
    failed_on = models.DateField()
    instruction = models.ForeignKey(SettlementInstruction, models.PROTECT, related_name="+")
    amount = fields.money()

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class ChargeKind(Term):
    DAILY = "daily", "A day of failing"
    REFUND = "refund", "Refund, as it had settled"
    CLOSE_OUT = "close_out", "Buy-in, sell-out or cash settlement"
    PENALTY = "penalty", "The depository's penalty"


class Charge(models.Model):
    """What a fail adds to the day's payment."""

    date = models.DateField(db_index=True)
    instruction = models.ForeignKey(SettlementInstruction, models.DO_NOTHING, related_name="+")
    kind = fields.term(ChargeKind)
    amount = fields.money()

    class Meta:
        triggers = guards.frozen_once_closed()


class EventOption(models.Model):
    """One outcome of an announced event. `before` shares bring `after` of `security`, and each brings `cash`."""

    event = fields.code()
    option = fields.code()
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    kind = fields.term(EventKind)
    ex_date = models.DateField()
    payment_date = models.DateField(null=True)
    is_default = models.BooleanField()
    cash = fields.number()
    before = fields.number(null=True)
    after = fields.number(null=True)
    security = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+")
    fraction_price = fields.number(null=True)

    class Meta:
        constraints = [fields.unique("event_option_once", "event", "option")]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"{self.event}: {self.option}"


class Election(models.Model):
    """Buyer protection: the option that a buyer wants for shares that have not arrived."""

    root = fields.code()
    option = models.ForeignKey(EventOption, models.PROTECT, related_name="+")
    quantity = models.PositiveBigIntegerField()

    class Meta:
        constraints = [fields.unique("election_once", "root", "option")]


class PositionLimit(Dated):
    """The most shares that a member may have unsettled, either way. Zero lifts it."""

    KEY = ("contract",)

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    shares = models.PositiveBigIntegerField()

    class Meta:
        constraints = [fields.unique("position_limit_once", "contract", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class LimitUse(models.Model):
    date = models.DateField(db_index=True)
    member = fields.bulk_key(Member)
    contract = fields.bulk_key(Contract)
    position = models.BigIntegerField()
    limit = models.BigIntegerField()

    class Meta:
        triggers = guards.frozen_once_closed()


class FailStatistics(models.Model):
    """A close's public figures. They count instructions of both sides, and values are their cash without its sign."""

    date = models.DateField()
    currency = fields.currency()
    due = models.PositiveIntegerField(default=0)
    due_value = fields.money(default=0)
    failed = models.PositiveIntegerField(default=0)
    failed_value = fields.money(default=0)
    open_fails = models.PositiveIntegerField(default=0)
    open_value = fields.money(default=0)
    bought_in = models.PositiveIntegerField(default=0)
    cash_settled = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [fields.unique("fail_statistics_once", "date", "currency")]
        triggers = guards.frozen_once_closed()
