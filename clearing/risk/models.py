from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from clearing.contracts.models import Contract, Underlying
from clearing.core import fields, guards
from clearing.core.models import Dated, Segment
from clearing.members.models import Account, Member
from clearing.rules.equity import Half, Lot, View
from clearing.rules.margin import IntervalType, Portfolio


class MarginParameters(Dated):
    """How a margin class is scanned. A percent interval and the volatility shift are in percent."""

    KEY = ("underlying",)

    underlying = models.ForeignKey(Underlying, models.PROTECT)
    interval = fields.number()
    interval_type = fields.term(IntervalType)
    vol_shift = fields.number()
    spread_factor = fields.number()
    spread_minimum = fields.number()
    daily_volume = fields.number(null=True)
    """In units of the underlying. Without it, no position counts as large."""

    class Meta:
        verbose_name = "margin parameters"
        constraints = [
            fields.unique("margin_parameters_once", "underlying", "date"),
            fields.check("margin_parameters_in_range", Q(interval__gt=0, vol_shift__gte=0, vol_shift__lt=100)),
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class Offset(Dated):
    """A credit, in percent, for opposite deltas in two classes."""

    KEY = ("priority",)

    priority = models.PositiveIntegerField()
    first = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    second = models.ForeignKey(Underlying, models.PROTECT, related_name="+")
    first_delta = fields.number()
    second_delta = fields.number()
    credit = fields.number()

    class Meta:
        constraints = [
            fields.unique("offset_once", "priority", "date"),
            fields.check("offset_joins_two_classes", ~Q(first=F("second"))),
            fields.check("offset_in_range", Q(first_delta__gt=0, second_delta__gt=0, credit__range=(0, 100))),
        ]
        triggers = guards.frozen_once_closed(inputs=True)


class StressMove(Dated):
    """One underlying's relative moves in a stress scenario, in percent."""

    KEY = ("scenario", "underlying")

    scenario = fields.code()
    underlying = models.ForeignKey(Underlying, models.PROTECT)
    price_move = fields.number()
    vol_move = fields.number()

    class Meta:
        constraints = [fields.unique("stress_move_once", "scenario", "underlying", "date")]
        triggers = guards.frozen_once_closed(inputs=True)


class ScenarioArrays(models.Model):
    """A day's `stored.Stored` as an .npz file: each contract revalued once, for every shard."""

    date = models.DateField(primary_key=True)
    content = models.BinaryField()
    digest = models.CharField(max_length=64)

    class Meta:
        triggers = guards.frozen_once_closed()


class AccountMargin(models.Model):
    pk = models.CompositePrimaryKey("date", "account", "currency")
    date = models.DateField()
    account = fields.bulk_key(Account)
    currency = fields.currency()
    initial_margin = fields.money()
    at_stress = fields.money(db_default=0)
    """The part of it that a `StressRegime` adds."""
    collateral = fields.money()
    already_called = fields.money()
    call = fields.money()

    class Meta:
        constraints = [fields.check("margin_and_call_not_negative", Q(initial_margin__gte=0, call__gte=0))]
        triggers = [*guards.frozen_once_closed(), guards.references(account_id="members_account")]


CAUSES = ("trades", "expiries", "transfers", "market", "parameters")


class MarginChange(models.Model):
    """From an account's margin at the previous close to this one's."""

    pk = models.CompositePrimaryKey("date", "account", "currency")
    date = models.DateField()
    account = fields.bulk_key(Account)
    currency = fields.currency()
    opening = fields.money()
    trades = fields.money()
    expiries = fields.money()
    transfers = fields.money()
    market = fields.money()
    parameters = fields.money()
    closing = fields.money()

    class Meta:
        constraints = [fields.check("margin_change_adds_up", Q(closing=sum(map(F, CAUSES), F("opening"))))]
        triggers = guards.frozen_once_closed()


class ClassMargin(models.Model):
    """The working behind an account's margin. Each figure is rounded by itself; the account's, only once."""

    pk = models.CompositePrimaryKey("date", "account", "portfolio", "underlying")
    date = models.DateField()
    account = fields.bulk_key(Account)
    portfolio = fields.term(Portfolio)
    underlying = fields.bulk_key(Underlying)
    currency = fields.currency()
    price_move = models.SmallIntegerField(null=True)
    """The worst scenario's, in percent of the interval. Historical simulation has none."""
    volatility_up = models.BooleanField(null=True)
    widening = fields.number()
    cost = fields.money()
    spread_charge = fields.money()
    offset_credit = fields.money()

    class Meta:
        managed = False


class PortfolioClasses(models.Model):
    """How `ClassMargin` is stored: a row for each portfolio takes a third of the time of a row for each class."""

    pk = models.CompositePrimaryKey("date", "account", "portfolio", "currency")
    date = models.DateField()
    account = fields.bulk_key(Account)
    portfolio = fields.term(Portfolio)
    currency = fields.currency()
    underlying_id = ArrayField(models.BigIntegerField())
    price_move = ArrayField(models.SmallIntegerField(null=True))
    volatility_up = ArrayField(models.BooleanField(null=True))
    widening = ArrayField(fields.number())
    cost = ArrayField(fields.money())
    spread_charge = ArrayField(fields.money())
    offset_credit = ArrayField(fields.money())

    class Meta:
        triggers = guards.frozen_once_closed()


class EquityMargin(models.Model):
    """All that an account has not settled in one security, with the parts due on the next two days, unrounded."""

    pk = models.CompositePrimaryKey("date", "account", "contract", "half")
    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    half = fields.term(Half)
    currency = fields.currency()
    shares = fields.exact()
    cash = fields.exact()
    next_shares = fields.exact()
    next_cash = fields.exact()
    second_shares = fields.exact()
    second_cash = fields.exact()
    close = fields.number(null=True)
    move = fields.number()
    """The interval as a price, after any widening."""
    widening = fields.number()
    view = fields.term(View)
    margin = fields.exact()

    class Meta:
        triggers = guards.frozen_once_closed()

    @property
    def lots(self) -> tuple[Lot, Lot, Lot]:
        return (
            Lot(self.shares, self.cash),
            Lot(self.next_shares, self.next_cash),
            Lot(self.second_shares, self.second_cash),
        )


class AccountStress(models.Model):
    pk = models.CompositePrimaryKey("date", "account", "currency", "scenario")
    date = models.DateField()
    account = fields.bulk_key(Account)
    currency = fields.currency()
    scenario = fields.code()
    cost = fields.money()
    large = fields.money()
    """What its large positions add."""
    risk = fields.money()
    """Those two, less its initial margin."""

    class Meta:
        triggers = guards.frozen_once_closed()


class MemberStress(models.Model):
    """A clearing member's risk, in euros."""

    date = models.DateField()
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    scenario = fields.code()
    member = fields.bulk_key(Member)
    party = models.CharField(max_length=80)
    """Its group on that day, or else itself."""
    own = fields.money()
    clients = fields.money()
    concentration = fields.money()
    risk = fields.money()

    class Meta:
        constraints = [
            fields.unique("member_stress_once", "date", "segment", "scenario", "member"),
            fields.check("member_stress_adds_up", Q(risk=F("own") + F("clients") + F("concentration"))),
        ]
        triggers = guards.frozen_once_closed()


class StressRegime(models.Model):
    """After a heavy use of the fund, no account's margin is under its cost in the worst stress scenario."""

    segment = models.ForeignKey(Segment, models.PROTECT, related_name="+")
    date = models.DateField()
    until = models.DateField()
    """Its last day."""

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class Backtest(models.Model):
    """The margin of the close of `tested`, and the worse loss of the two closes after it."""

    pk = models.CompositePrimaryKey("date", "account", "currency")
    date = models.DateField()
    tested = models.DateField()
    account = fields.bulk_key(Account)
    currency = fields.currency()
    margin = fields.money()
    loss = fields.money()

    class Meta:
        triggers = guards.frozen_once_closed()
