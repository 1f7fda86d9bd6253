from datetime import date
from typing import Self

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField
from django.db import models
from django.db.models import F, Func, OuterRef, Q, Value

from clearing.core import fields, guards
from clearing.core.models import Segment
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


class Member(models.Model):
    code = fields.code(unique=True)
    name = models.CharField(max_length=200)
    lei = models.CharField(max_length=20)
    equity = fields.money()
    group = fields.code(blank=True)

    class Meta:
        constraints = [fields.unique_code("member_code_any_case")]
        triggers = [guards.never_deleted()]

    def __str__(self) -> str:
        return self.code


class Membership(models.Model):
    """A member's place in one segment. One that does not clear for itself has one or two clearers."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="memberships")
    segment = models.ForeignKey(Segment, models.PROTECT)
    type = fields.term(MemberType)
    first_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")
    second_clearer = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            fields.unique("membership_once", "member", "segment"),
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


class Client(models.Model):
    code = fields.code(unique=True)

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
    delivery_account = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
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


class TenureQuerySet(models.QuerySet["Tenure"]):
    def on(self, day: date | OuterRef) -> Self:
        return self.filter(Q(until=None) | Q(until__gt=day), since__lte=day)


class Tenure(models.Model):
    """The days on which an account is with one member and one clearing member. `until` is not one of them."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="tenures")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    clearing_member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    since = models.DateField()
    until = models.DateField(null=True)

    objects = TenureQuerySet.as_manager()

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
