from django.db import models
from django.db.models import F, Q

from clearing.contracts.models import Contract
from clearing.core import fields, guards
from clearing.core.models import Dated
from clearing.members.models import Account, Member
from clearing.rules.families import Family
from clearing.rules.flows import FlowKind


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
        triggers = [
            *guards.frozen_once_closed(),
            guards.references(contract_id="contracts_contract", account_id="members_account"),
        ]


class Amounts(models.Model):
    """The parts of a day's payment, all from the holder's side, so a call is negative here."""

    date = models.DateField()
    member = fields.bulk_key(Member)
    clearing_member = fields.bulk_key(Member)
    currency = fields.currency()
    variation_margin = fields.money()
    premium = fields.money()
    fee = fields.money()
    margin_call = fields.money()
    net = fields.money()

    class Meta:
        abstract = True
        constraints = [
            fields.check("%(class)s_adds_up", Q(net=F("variation_margin") + F("premium") + F("fee") + F("margin_call")))
        ]


PARTS = (*map(str, FlowKind), "margin_call")


class AccountSettlement(Amounts):
    """One account's share of its clearing member's payment."""

    pk = models.CompositePrimaryKey("date", "account", "currency")
    account = fields.bulk_key(Account)

    class Meta(Amounts.Meta):
        triggers = guards.frozen_once_closed()


class Payment(models.Model):
    """The one sum that a clearing member receives (positive) or pays for a day in a currency."""

    date = models.DateField()
    clearing_member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    currency = fields.currency()
    amount = fields.money()
    due_at = models.DateTimeField()

    class Meta:
        constraints = [fields.unique("one_payment_a_day", "date", "clearing_member", "currency")]
        triggers = [guards.append_only(), guards.no_backdating()]

    def __str__(self) -> str:
        return f"{self.date} {self.clearing_member} {self.currency}"


class Confirmation(models.Model):
    """The payment was made in full. Its calls count as collateral from the close of `date`."""

    payment = models.OneToOneField(Payment, models.PROTECT)
    date = models.DateField()
    bank_reference = models.CharField(max_length=100)

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]
