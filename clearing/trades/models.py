from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import F, Q

from clearing.contracts.models import Contract, Mark, Underlying
from clearing.core import fields, guards
from clearing.members.models import Account
from clearing.rules.equity import TradeKind
from clearing.rules.terms import Term


class Trade(models.Model):
    """A trade as the market reported it. Only the house sees both parties; see `Leg`."""

    id = fields.code(primary_key=True)
    date = models.DateField()
    time = models.TimeField(null=True)
    contract = fields.bulk_key(Contract)
    buyer = fields.bulk_key(Account)
    seller = fields.bulk_key(Account)
    quantity = models.BigIntegerField()
    price = fields.number()
    kind = fields.term(TradeKind, null=True)
    """Of a trade in a security. None is a market trade."""
    settlement_date = models.DateField(null=True)
    """Where the parties have agreed one."""

    class Meta:
        indexes = [
            BrinIndex(name="trade_by_day", fields=["date"], autosummarize=True),
            models.Index(name="trade_with_terms", fields=["date"], condition=~Q(kind=None) | ~Q(settlement_date=None)),
        ]
        constraints = [fields.check("trade_has_size_and_price", Q(quantity__gt=0, price__gte=0))]
        triggers = [guards.append_only(), guards.no_backdating_in_bulk()]


class Dealing(models.Model):
    """An account's purchases and sales of a day, added up by contract. Each load adds rows of its own."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    contracts = ArrayField(models.BigIntegerField())
    bought = ArrayField(models.BigIntegerField())
    sold = ArrayField(models.BigIntegerField())
    bought_value = ArrayField(fields.exact())
    sold_value = ArrayField(fields.exact())

    class Meta:
        indexes = [models.Index(name="dealing_by_account", fields=["date", "account"])]
        triggers = [guards.append_only()]


class TradeList(models.Model):
    """The ids of an account's trades of a day, one to a line."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    purchases = models.TextField()
    sales = models.TextField()
    legs = models.IntegerField()

    class Meta:
        indexes = [models.Index(name="trade_list_by_account", fields=["date", "account"])]
        triggers = [guards.append_only(), guards.references(account_id="members_account")]


class Turnover(models.Model):
    date = models.DateField(db_index=True)
    contract = fields.bulk_key(Contract)
    quantity = models.BigIntegerField()

    class Meta:
        triggers = [guards.append_only(), guards.references(contract_id="contracts_contract")]


class Side(Term):
    BUY = "buy"
    SELL = "sell"


class Provider(models.Model):
    """A liquidity provider's account in stock rolling futures. `spread` is what it charges, in percent a year."""

    account = models.OneToOneField(Account, models.PROTECT, related_name="provider")
    spread = fields.number()

    class Meta:
        triggers = [guards.never_deleted()]


class AmendmentKind(Term):
    ALLOCATION = "allocation"
    GIVE_UP = "give_up", "Give-up"
    CANCELLATION = "cancellation"
    TRANSFER = "transfer"
    CLOSE_OUT = "close_out", "Close-out"
    OPENING = "opening", "Opening position"
    ADJUSTMENT = "adjustment", "Corporate action"
    DEFAULT = "default", "Closed out in a default"


class Amendment(models.Model):
    """A change to an account's day other than a market trade. All four quantities are signed.

    `long` and `short` change what is carried in, and move no cash. `bought` and `sold` change a trade, at its price.
    """

    reference = models.CharField(max_length=200, db_index=True)
    """Shared by the entries that were made together."""
    date = models.DateField()
    kind = fields.term(AmendmentKind)
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    long = models.BigIntegerField(default=0)
    short = models.BigIntegerField(default=0)
    bought = models.BigIntegerField(default=0)
    sold = models.BigIntegerField(default=0)
    price = fields.number(default=0)
    trade = models.ForeignKey(Trade, models.PROTECT, null=True, related_name="amendments")
    provider = fields.bulk_key(Account, null=True)
    """On a requesting party's entry in a stock rolling future."""

    class Meta:
        indexes = [models.Index(name="amendment_by_account", fields=["date", "account"])]
        triggers = [
            guards.append_only(),
            guards.no_backdating(inputs=True),
            guards.references(contract_id="contracts_contract", account_id="members_account"),
        ]


class Origin(Term):
    MARKET = "market"
    ALLOCATION = "allocation"
    GIVE_UP = "give_up", "Give-up"
    CANCELLATION = "cancellation"
    DELIVERY = "delivery"


class AnyLeg(models.Model):
    pk = models.CompositePrimaryKey("trade_id", "side", "entry")
    trade_id = fields.code()
    side = fields.term(Side)
    entry = models.BigIntegerField()
    origin = fields.term(Origin)
    date = models.DateField()
    time = models.TimeField(null=True)
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    quantity = models.BigIntegerField()
    price = fields.number()

    class Meta:
        abstract = True


class Leg(AnyLeg):
    """Novation: each trade is two, the buyer's with the house and the seller's with the house.

    A database view over trades, their amendments (negative where a leg leaves an account) and deliveries of shares.
    So the two legs cannot differ, and neither names the other party.
    """

    class Meta:
        managed = False


class ListedLeg(AnyLeg):
    """The same rows, reached by account through `TradeList`. `dealings.legs_of` chooses between the two."""

    class Meta:
        managed = False


class Position(models.Model):
    """An account's day in one contract: what it carried in, traded, and holds at the close.

    A row stays for the day on which the position is closed out, to explain that day's cash.
    """

    pk = models.CompositePrimaryKey("date", "account", "contract")
    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    carried = models.BigIntegerField()
    """Long less short at the previous close."""
    bought = models.BigIntegerField()
    sold = models.BigIntegerField()
    bought_value = fields.exact()
    """Quantity × price over the day's purchases, before the multiplier."""
    sold_value = fields.exact()
    ended = models.BigIntegerField(db_default=0)
    """Long less short that left at the close, as `Ending` lists."""
    long = models.BigIntegerField()
    short = models.BigIntegerField()

    mark = models.ForeignObject(Mark, models.DO_NOTHING, ["date", "contract"], ["date", "contract"], related_name="+")

    class Meta:
        constraints = [
            fields.check("position_not_negative", Q(long__gte=0, short__gte=0)),
            fields.check(
                "position_follows_from_trades", Q(long=F("short") + F("carried") + F("bought") - F("sold") - F("ended"))
            ),
        ]
        triggers = guards.frozen_once_closed()


class EndingKind(Term):
    EXPIRED = "expired"
    EXERCISED = "exercised"
    ASSIGNED = "assigned"
    TERMINATED = "terminated", "Ended early"
    TAKEN_OVER = "taken_over", "Taken over at auction"


class Ending(models.Model):
    """Contracts that left a position at a close. Negative ones came into it."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    kind = fields.term(EndingKind)
    long = models.BigIntegerField()
    short = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(name="ending_by_account", fields=["date", "account"])]
        triggers = guards.frozen_once_closed()


class Pair(models.Model):
    """A requesting party's day in a stock rolling future against one provider, which has the opposite."""

    date = models.DateField(db_index=True)
    contract = fields.bulk_key(Contract)
    requester = fields.bulk_key(Account)
    provider = fields.bulk_key(Account)
    carried = models.BigIntegerField()
    position = models.BigIntegerField()

    class Meta:
        triggers = guards.frozen_once_closed()


class DeliveryStatus(Term):
    TRADED = "traded", "Equity trade"
    POSTPONED = "postponed"
    CASH = "cash", "Settled in cash"
    INVOICED = "invoiced"


class Delivery(models.Model):
    """Shares, or a bond's nominal, that an account buys (positive) or sells because a contract ended."""

    date = models.DateField()
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    contracts = models.BigIntegerField()
    underlying = fields.bulk_key(Underlying, null=True)
    asset = fields.code()
    shares = fields.number()
    price = fields.number()
    cash = fields.money()
    """Received by the account, against the delivery."""
    status = fields.term(DeliveryStatus)
    equity_account = fields.bulk_key(Account, null=True)
    share = fields.bulk_key(Contract, null=True)
    postponed = models.OneToOneField("self", models.DO_NOTHING, null=True, related_name="outcome")
    """The earlier delivery that this one carries out."""

    class Meta:
        indexes = [
            models.Index(name="delivery_by_account", fields=["date", "account"]),
            models.Index(name="delivery_postponed", fields=["id"], condition=Q(status="postponed")),
        ]
        triggers = guards.frozen_once_closed()
