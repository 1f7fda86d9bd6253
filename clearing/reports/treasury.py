"""The reports of capital, collateral and payments."""

from collections.abc import Callable
from typing import Any

from django.db.models import Case, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Cast, Coalesce

from clearing.collateral.models import Deposit, Eligibility, PledgeValue
from clearing.core import fields
from clearing.formats.documents import Field
from clearing.ledger.models import Posting
from clearing.members.capital import Capital
from clearing.members.models import EquityReport, Membership
from clearing.reports.definition import ACCOUNT, CURRENCY, DATE, MEMBER, SEGMENT, Audience, Dating, Question, Report
from clearing.rules.capital import CapitalStatus
from clearing.rules.collateral import Purpose, SecurityKind
from clearing.rules.membership import MemberType, SegmentCode
from clearing.rules.terms import Answer
from clearing.settlement.models import PaymentKind
from clearing.settlement.queries import Direction, PaymentStatus, payments
from clearing.treasury.capital import capital
from clearing.treasury.models import BankEntry, EntryStatus, Movement, MovementStatus

_POSTED_BY = Field("posted_by", source="member__code")
"""An account's collateral is posted by its clearing member."""
_PURPOSE = Field("purpose", terms=Purpose)


def _capital(question: Question) -> QuerySet[Any]:
    """The rule is worked out once, in Python; the query only carries its results, to be sorted and filtered."""
    visible = set(question.scope.firms().values_list("pk", flat=True))
    rows = [row for row in capital(question.day) if row.member.pk in visible]

    def column(kind: Any, value: Callable[[Capital], Any]) -> Cast:
        cases = (When(member=row.member, segment=row.segment, then=Cast(Value(value(row)), kind)) for row in rows)
        return Cast(Case(*cases, output_field=kind), kind)

    return (
        Membership.objects.on(question.day)
        .filter(member__in=visible)
        .annotate(
            required=column(fields.money(), lambda row: row.required),
            equity=column(fields.money(), lambda row: row.equity),
            headroom=column(fields.money(), lambda row: row.headroom),
            individual_fund=column(fields.money(), lambda row: row.individual_fund),
            status=column(fields.code(), lambda row: row.status.value),
            as_of=column(EquityReport._meta.get_field("as_of"), lambda row: row.report and row.report.as_of),
            stale=column(fields.code(), lambda row: "yes" if row.stale else "no"),
        )
    )


CAPITAL = Report(
    "capital",
    "Capital",
    "Equity against the minimum, in euros. Down to the floor, an individual fund of the whole shortfall covers it.",
    (
        MEMBER,
        SEGMENT,
        Field("type", terms=MemberType),
        Field("required", "money", "Minimum"),
        Field("equity", "money", "Equity capital"),
        Field("headroom", "money"),
        Field("individual_fund", "money"),
        Field("status", terms=CapitalStatus),
        Field("as_of", "date", "Accounts at"),
        Field("stale", terms=Answer),
    ),
    ("member", "segment"),
    _capital,
    "There is no member on this date.",
    Audience.MEMBERS,
    Dating.IN_FORCE,
)


def _pooled(model: Any, question: Question) -> QuerySet[Any]:
    """The rows of the reader's accounts, and of its own funds."""
    scope, rows = question.scope, model.objects.filter(date__lte=question.day)
    if scope.house:
        return rows
    # A balance needs all of an account's postings, also those from before it was ported.
    held = Q(account__in=scope.accounts(question.day)) if model is Posting else scope.held_then()
    return rows.filter(held | Q(account=None, member__in=[scope.member_id]))


CASH_COLLATERAL = Report(
    "cash-collateral",
    "Cash collateral",
    "The cash in each account's margin and each fund.",
    (
        _POSTED_BY,
        Field("purpose", terms=Purpose, source="book"),
        Field("segment", terms=SegmentCode, source="held_in"),
        ACCOUNT,
        Field("amount", "money", source="balance"),
        CURRENCY,
    ),
    ("posted_by", "purpose", "segment", "account", "currency"),
    lambda question: (
        _pooled(Posting, question)
        .filter(book__in=list(Purpose))
        .annotate(held_in=Coalesce("segment", "account__segment__code"))
        .values("member__code", "book", "held_in", "account__code", "currency")
        .annotate(balance=Sum("amount"))
        .exclude(balance=0)
    ),
    "No cash was posted on this date.",
    dating=Dating.IN_FORCE,
    totals=("amount",),
)

PLEDGES = Report(
    "pledges",
    "Securities posted",
    "Each holding at the close: quantity × price, less the haircut. A bond's price is a percentage of its nominal.",
    (
        DATE,
        _POSTED_BY,
        _PURPOSE,
        SEGMENT,
        ACCOUNT,
        Field("security", source="security__code"),
        Field("quantity", "number"),
        Field("price", "price"),
        Field("haircut", "number", "Haircut %"),
        Field("value", "money"),
        CURRENCY,
        Field("remark"),
    ),
    ("posted_by", "purpose", "segment", "account", "security"),
    lambda question: _pooled(PledgeValue, question).filter(date=question.day),
    "No security was posted at this close.",
    totals=("value",),
)

MOVEMENTS = Report(
    "movements",
    "Collateral movements",
    "Deposits (positive) and withdrawals that were instructed in the portal.",
    (
        DATE,
        Field("movement", "count", source="id"),
        _POSTED_BY,
        _PURPOSE,
        SEGMENT,
        ACCOUNT,
        Field("quantity", "money"),
        Field("asset"),
        Field("status", terms=MovementStatus),
    ),
    ("-movement",),
    lambda question: _pooled(Movement, question),
    "No movement has been instructed. Start one from the collateral page.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
)

DEPOSITS = Report(
    "deposits",
    "Deposits",
    "Collateral that the house has recorded from a file, as already received.",
    (
        DATE,
        Field("id", title="Deposit"),
        MEMBER,
        _PURPOSE,
        ACCOUNT,
        SEGMENT,
        Field("quantity", "money"),
        Field("asset"),
    ),
    ("-date", "id"),
    lambda question: _pooled(Deposit, question),
    "No deposit has been loaded from a file.",
    dating=Dating.UP_TO_DAY,
)

SECURITIES = Report(
    "securities",
    "Eligible securities",
    "The bonds and shares that the house takes. No member may post its own group's, or more than the limit.",
    (
        Field("code", source="security__code"),
        Field("isin", title="ISIN", source="security__isin"),
        Field("name", source="security__name"),
        Field("kind", terms=SecurityKind, source="security__kind"),
        Field("maturity", "date", source="security__maturity"),
        Field("issuer_group"),
        Field("limit", "number"),
        Field("currency", source="security__currency"),
    ),
    ("code",),
    lambda question: (
        Eligibility.objects.in_force(question.day).filter(eligible=True).exclude(security__maturity__lte=question.day)
    ),
    "The house takes only cash on this date. It lists securities from a file.",
    dating=Dating.IN_FORCE,
)

PAYMENTS = Report(
    "payments",
    "Payments",
    "Each day's net sum per clearing member and currency, and cash collateral. Positive is received by the member.",
    (
        DATE,
        Field("reference"),
        MEMBER,
        Field("kind", terms=PaymentKind),
        Field("direction", terms=Direction),
        Field("amount", "money"),
        Field("outstanding", "money"),
        CURRENCY,
        Field("due_at", "instant", "Due, Madrid time"),
        Field("status", terms=PaymentStatus),
    ),
    ("-date", "member", "reference"),
    lambda question: (
        payments(question.scope, now=question.now)
        .filter(date__lte=question.day)
        .annotate(direction=Case(When(amount__lt=0, then=Value("pays")), default=Value("receives")))
    ),
    "There is no payment with the house. A non-clearing member settles with its clearer: see the statements.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
)

BANK_ENTRIES = Report(
    "bank-entries",
    "Bank entries",
    "Every transfer that the bank has reported, once. Money that reached the house is positive.",
    (
        Field("entry", "count", source="id"),
        Field("date", "date", source="booking__date"),
        Field("bank_reference", source="booking__bank_reference"),
        Field("amount", "price"),
        Field("currency", source="booking__currency"),
        Field("status", terms=EntryStatus),
        Field("file", source="booking__attachment__name"),
        Field("remark"),
    ),
    ("-entry",),
    lambda question: BankEntry.objects.exclude(booking__date__gt=question.day),
    "No statement or notification has been loaded.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
)
