from datetime import date
from typing import Self, TypeVar

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField
from django.db import models
from django.db.models import F, Func, OuterRef, Q, Value
from django.db.models.functions import Cast, Now

from clearing.core import fields, guards
from clearing.core.models import Attachment, Segment
from clearing.rules.admission import Route
from clearing.rules.membership import (
    ALWAYS_NET,
    CLEARING_TYPES,
    EQUITY_ONLY,
    OWN_ACCOUNTS,
    AccountType,
    MemberType,
    Registration,
    SegmentCode,
)
from clearing.rules.terms import Term

P = TypeVar("P", bound="Period")


class PeriodQuerySet(models.QuerySet[P]):
    def on(self, day: date | OuterRef) -> Self:
        return self.filter(Q(until=None) | Q(until__gt=day), since__lte=day)

    def current(self) -> Self:
        return self.filter(until=None)


class Period(models.Model):
    """Something that holds from one day until another. `until` is not one of its days."""

    since = models.DateField()
    until = models.DateField(null=True)

    objects = PeriodQuerySet.as_manager()

    class Meta:
        abstract = True


class Member(models.Model):
    """A firm. It is an applicant until it has a membership."""

    code = fields.code(unique=True)
    name = models.CharField(max_length=200)
    lei = models.CharField(max_length=20)
    bic = models.CharField(max_length=11, blank=True)
    group = fields.code(blank=True)

    class Meta:
        constraints = [fields.unique_code("member_code_any_case")]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code


class EquityReport(models.Model):
    """A member's own funds, as the house has accepted them. It counts from `date`."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="equity_reports")
    date = models.DateField()
    as_of = models.DateField(null=True)
    """The date of the accounts, where it is known."""
    received_on = models.DateField(db_default=Cast(Now(), models.DateField()))
    equity = fields.money()
    attachment = models.ForeignKey(Attachment, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [guards.append_only(), guards.no_backdating(inputs=True)]


class BankAccount(models.Model):
    """The account that a member's payments in a currency use. Without a member, the house's."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="bank_accounts")
    currency = fields.currency()
    route = fields.term(Route)
    bic = models.CharField(max_length=11)
    iban = models.CharField(max_length=34)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="bank_account_once", fields=["member", "currency"], nulls_distinct=False)
        ]


class Membership(Period):
    """A member's place in one segment. One that does not clear for itself has one or two clearers."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="memberships")
    segment = models.ForeignKey(Segment, models.PROTECT)
    type = fields.term(MemberType)
    first_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    second_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    interim_until = models.DateField(null=True)
    """Its clearer has defaulted. Until it finds another, by this day, it is its own first clearer."""
    interim_fund = fields.money(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="membership_once", fields=["member", "segment"], condition=Q(until=None)),
            fields.check("membership_type_known", fields.among("type", MemberType)),
            fields.check(
                "only_non_clearing_members_have_clearers",
                fields.among("type", CLEARING_TYPES) & Q(first_clearer=None, second_clearer=None)
                | ~fields.among("type", CLEARING_TYPES) & Q(first_clearer__isnull=False),
            ),
        ]

    @property
    def clearers(self) -> list[Member]:
        """Who can answer to the house for this member's accounts."""
        return [m for m in (self.first_clearer, self.second_clearer) if m] or [self.member]


class ApplicationStatus(Term):
    OPEN = "open"
    ADMITTED = "admitted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


class Application(models.Model):
    """A firm's request to join a segment or, for a non-clearing member that is in it, to add a clearer."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="applications")
    segment = models.ForeignKey(Segment, models.PROTECT)
    type = fields.term(MemberType)
    first_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    second_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    participant_bic = models.CharField(max_length=11, blank=True)
    """The settlement participant's: the member's own, or that of the firm that settles for it."""
    settlement_account = models.CharField(max_length=35, blank=True)
    status = fields.term(ApplicationStatus, default=ApplicationStatus.OPEN.value)
    opened_at = models.DateTimeField(db_default=Now())
    ended_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="application_once", fields=["member", "segment"], condition=Q(status="open"))
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return f"application {self.pk}"

    @property
    def clearers(self) -> list[Member]:
        return [member for member in (self.first_clearer, self.second_clearer) if member]


class Client(models.Model):
    code = fields.code(unique=True)
    name = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [fields.unique_code("client_code_any_case")]

    def __str__(self) -> str:
        return self.code


class Account(models.Model):
    """A position account. Who holds and clears it is dated, in `Tenure`."""

    code = fields.code(unique=True)
    segment = models.ForeignKey(Segment, models.PROTECT)
    type = fields.term(AccountType)
    registration = fields.term(Registration)
    client = models.ForeignKey(Client, models.PROTECT, null=True)
    sweeps_to = models.ForeignKey("self", models.PROTECT, null=True, related_name="daily_accounts")
    """The proprietary account that takes what is left in a daily account at the close."""

    class Meta:
        constraints = [
            fields.unique_code("account_code_any_case"),
            fields.check("account_type_known", fields.among("type", AccountType)),
            fields.check("account_registration_known", fields.among("registration", Registration)),
            fields.check(
                "proprietary_and_isa_accounts_are_net",
                ~fields.among("type", ALWAYS_NET) | Q(registration=Registration.NET.value),
            ),
            fields.check(
                "intermediary_accounts_are_in_equity",
                ~fields.among("type", EQUITY_ONLY) | Q(segment=SegmentCode.EQUITY.value),
            ),
            fields.check("own_accounts_have_no_client", ~fields.among("type", OWN_ACCOUNTS) | Q(client=None)),
            fields.check(
                "only_daily_accounts_are_swept",
                Q(type=AccountType.DAILY.value, sweeps_to__isnull=False)
                | ~Q(type=AccountType.DAILY.value) & Q(sweeps_to=None),
            ),
        ]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code


class Tenure(Period):
    """The days on which an account is with one member and one clearing member."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="tenures")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    clearing_member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    delivery_account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            ExclusionConstraint(
                name="one_tenure_at_a_time",
                expressions=[
                    # A range of one id, since plain equality here would need the btree_gist extension.
                    (
                        Func(
                            F("account"),
                            F("account"),
                            Value("[]"),
                            function="int8range",
                            output_field=BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (Func(F("since"), F("until"), function="daterange", output_field=DateRangeField()), "&&"),
                ],
            )
        ]


class SecondTier(models.Model):
    """A client within an omnibus account, as its member's second-tier register has it."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="second_tier")
    client = models.ForeignKey(Client, models.PROTECT, related_name="+")

    class Meta:
        constraints = [fields.unique("second_tier_once", "account", "client")]


class Sanction(Period):
    """A member is suspended in every segment, from the instant `at`. From `declared_on` it is in default."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    declared_on = models.DateField(null=True)
    authorities_know = models.BooleanField(default=False)
    """Of the default. Until they do, no account is ported out of it."""

    class Meta:
        constraints = [models.UniqueConstraint(name="sanction_once", fields=["member"], condition=Q(until=None))]
        triggers = [guards.never_deleted()]


class Topic(Term):
    """What a notice is about. Its `key` says which."""

    PORT = "port"
    BACKUP = "backup"
    CASE = "case"
    DEFAULTS = "defaults"
    AUCTION = "auction"
    AMENDMENTS = "amendments"
    ACCOUNT = "account"
    STATEMENT = "statement"
    PAYMENT = "payment"
    ACTION = "action"
    SIZING = "sizing"
    CONTRIBUTION = "contribution"
    INTRADAY = "intraday"
    CLOSE = "close"


class Notice(models.Model):
    """For a member, a client or, with neither, the house. It is stored with its cause, and sent afterwards."""

    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    client = models.ForeignKey(Client, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(db_default=Now())
    topic = fields.term(Topic)
    key = models.CharField(max_length=200, blank=True)
    subject = models.TextField()
    text = models.TextField(blank=True)
    is_sent = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(name="notice_unsent", fields=["id"], condition=Q(is_sent=False))]
        triggers = [guards.never_deleted()]
