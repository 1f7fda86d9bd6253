"""The reports that run over many days: statements, the ledger and the audit trail."""

from datetime import datetime, time

from django.db.models import QuerySet, Sum

from clearing.core.audit import AS_PROSE
from clearing.core.models import AuditEvent
from clearing.core.queries import closed_days
from clearing.formats.documents import Field
from clearing.ledger.models import Book, Posting
from clearing.members.scope import Scope
from clearing.reports.daily import STATEMENT_PARTS
from clearing.reports.definition import (
    ACCOUNT,
    CLEARING_MEMBER,
    CURRENCY,
    DATE,
    MEMBER,
    Audience,
    Dating,
    Report,
)
from clearing.reports.models import StatementTotal
from clearing.rules.calendar import MADRID

_BOOK = Field("book", terms=Book)


def statement_totals(scope: Scope) -> QuerySet[StatementTotal]:
    return StatementTotal.objects.filter(scope.parties(), date__in=closed_days().values("date"))


STATEMENTS = Report(
    "statements",
    "Statements",
    "A clearing member's figures take in the members that it clears for. Positive amounts are received.",
    (DATE, MEMBER, CLEARING_MEMBER, Field("initial_margin", "money"), *STATEMENT_PARTS, CURRENCY),
    ("-date", "member", "clearing_member", "currency"),
    lambda question: statement_totals(question.scope).filter(date__lte=question.day),
    "There is no statement yet. The first is issued when a day with positions or collateral closes.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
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
        detail_text=AS_PROSE
    ),
    "Nothing had been changed by this date.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
)
