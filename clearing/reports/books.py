"""The reports that run over many days: statements, payments, collateral, the ledger and the audit trail."""

from datetime import datetime, time
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Sum, TextField, Value, When
from django.db.models.expressions import RawSQL

from clearing.collateral.models import Deposit, Purpose
from clearing.core.models import AuditEvent
from clearing.core.queries import closed_days
from clearing.formats.documents import Field
from clearing.ledger.models import Book, Posting
from clearing.members.scope import Scope
from clearing.reports.daily import PAYMENT_PARTS
from clearing.reports.definition import (
    ACCOUNT,
    CLEARING_MEMBER,
    CURRENCY,
    DATE,
    MEMBER,
    Audience,
    Dating,
    Question,
    Report,
)
from clearing.reports.models import StatementTotal
from clearing.rules.calendar import MADRID
from clearing.rules.membership import SegmentCode
from clearing.settlement.queries import Direction, PaymentStatus, payments

_AS_PROSE = RawSQL(
    """SELECT string_agg(replace(key, '_', ' ') || ' ' || CASE jsonb_typeof(value)
           WHEN 'array' THEN coalesce(value ->> 0, 'none') || ' → ' || coalesce(value ->> 1, 'none')
           ELSE value #>> '{}' END, '; ')
       FROM jsonb_each(detail) WHERE value #>> '{}' <> '' """,
    (),
    TextField(),
)
"""An audit event's detail in one line. A pair is a value before and after."""

_BOOK = Field("book", terms=Book)


def statement_totals(scope: Scope) -> QuerySet[StatementTotal]:
    return StatementTotal.objects.filter(scope.parties(), date__in=closed_days().values("date"))


STATEMENTS = Report(
    "statements",
    "Statements",
    "A clearing member's figures take in the members that it clears for. Positive amounts are received.",
    (DATE, MEMBER, CLEARING_MEMBER, Field("initial_margin", "money"), *PAYMENT_PARTS, CURRENCY),
    ("-date", "member", "clearing_member", "currency"),
    lambda question: statement_totals(question.scope).filter(date__lte=question.day),
    "There is no statement yet. The first is issued when a day with positions or collateral closes.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
)

PAYMENTS = Report(
    "payments",
    "Payments",
    "One net sum per clearing member, currency and day. Positive amounts are received by the member.",
    (
        DATE,
        CLEARING_MEMBER,
        Field("direction", terms=Direction),
        Field("amount", "money"),
        CURRENCY,
        Field("due_at", "instant", "Due, Madrid time"),
        Field("status", terms=PaymentStatus),
        Field("bank_reference", source="confirmation__bank_reference"),
    ),
    ("-date", "clearing_member", "currency"),
    lambda question: (
        payments(question.scope, now=question.now)
        .filter(date__lte=question.day)
        .annotate(direction=Case(When(amount__lt=0, then=Value("pays")), default=Value("receives")))
    ),
    "There is no payment with the house. A non-clearing member settles with its clearer: see the statements.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
)


def _deposits(question: Question) -> QuerySet[Any]:
    scope = question.scope
    visible = Deposit.objects.filter(date__lte=question.day)
    if scope.house:
        return visible
    held = Exists(scope.tenures().on(OuterRef("date")).filter(account=OuterRef("account")))
    return visible.filter(held | Q(account=None, member=scope.member_id))


DEPOSITS = Report(
    "deposits",
    "Deposits",
    "Collateral that the house has received, apart from the margin calls paid in the daily payment.",
    (
        DATE,
        Field("id", title="Deposit"),
        MEMBER,
        Field("purpose", terms=Purpose),
        ACCOUNT,
        Field("segment", terms=SegmentCode, source="segment__code"),
        Field("quantity", "money", "Amount"),
        Field("asset"),
    ),
    ("-date", "id"),
    _deposits,
    "No deposit has been recorded. The house records each one when the cash arrives.",
    dating=Dating.UP_TO_DAY,
)

LEDGER = Report(
    "ledger",
    "Ledger",
    "The day's postings. A credit is positive: the house owes it. Each entry adds up to zero.",
    (
        DATE,
        Field("id", "count", "Posting"),
        Field("entry", source="entry__reference"),
        _BOOK,
        MEMBER,
        ACCOUNT,
        Field("amount", "money"),
        CURRENCY,
    ),
    ("id",),
    lambda question: Posting.objects.filter(entry__date=question.day),
    "Nothing was posted on this day. Try another date.",
    Audience.HOUSE,
    Dating.ON_DAY,
    totals=("amount",),
)

BALANCES = Report(
    "balances",
    "Balances",
    "The trial balance. A credit is positive: the house owes it. Cash at the bank is therefore negative.",
    (_BOOK, MEMBER, Field("balance", "money"), CURRENCY),
    ("currency", "book", "member"),
    lambda question: (
        Posting.objects.filter(date__lte=question.day)
        .values("book", "member__code", "currency")
        .annotate(balance=Sum("amount"))
        .exclude(balance=0)
    ),
    "Nothing has been posted yet. Load deposits or close a day.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
    totals=("balance",),
)

AUDIT = Report(
    "audit",
    "Audit trail",
    "Who changed what, through the portal, a command or the schedule.",
    (
        Field("id", "count", "Event"),
        Field("at", "instant", "Madrid time"),
        Field("actor"),
        Field("action"),
        Field("subject"),
        Field("detail", source="detail_text"),
    ),
    ("-id",),
    lambda question: AuditEvent.objects.filter(at__lte=datetime.combine(question.day, time.max, MADRID)).annotate(
        detail_text=_AS_PROSE
    ),
    "Nothing had been changed by this date.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
)
