from django.db import models
from django.db.models import F, Q

from clearing.contracts.models import Contract, Mark
from clearing.core import fields, guards
from clearing.members.models import Account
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

    class Meta:
        indexes = [
            models.Index(name="trade_by_buyer", fields=["date", "buyer"]),
            models.Index(name="trade_by_seller", fields=["date", "seller"]),
        ]
        constraints = [fields.check("trade_has_size_and_price", Q(quantity__gt=0, price__gte=0))]
        triggers = [
            guards.append_only(),
            guards.no_backdating(inputs=True),
            guards.references(
                contract_id="contracts_contract", buyer_id="members_account", seller_id="members_account"
            ),
        ]


class Side(Term):
    BUY = "buy"
    SELL = "sell"


class Leg(models.Model):
    """Novation: each trade is two, the buyer's with the house and the seller's with the house.

    A database view over `Trade`, so the two legs cannot differ and neither names the other party.
    """

    pk = models.CompositePrimaryKey("trade_id", "side")
    trade_id = fields.code()
    side = fields.term(Side)
    date = models.DateField()
    time = models.TimeField(null=True)
    account = fields.bulk_key(Account)
    contract = fields.bulk_key(Contract)
    quantity = models.BigIntegerField()
    price = fields.number()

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
    bought_value = models.DecimalField(max_digits=36, decimal_places=10)
    """Quantity × price over the day's purchases, before the multiplier."""
    sold_value = models.DecimalField(max_digits=36, decimal_places=10)
    long = models.BigIntegerField()
    short = models.BigIntegerField()

    mark = models.ForeignObject(Mark, models.DO_NOTHING, ["date", "contract"], ["date", "contract"], related_name="+")

    class Meta:
        constraints = [
            fields.check("position_not_negative", Q(long__gte=0, short__gte=0)),
            fields.check("position_follows_from_trades", Q(long=F("short") + F("carried") + F("bought") - F("sold"))),
        ]
        triggers = [
            *guards.frozen_once_closed(),
            guards.references(contract_id="contracts_contract", account_id="members_account"),
        ]
