"""The reports of the equity segment. Shares and cash are from the holder's side."""

from typing import Any

from django.db.models import Case, F, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Round

from clearing.core.queries import closed_days
from clearing.equity import models, queries
from clearing.formats.documents import Field
from clearing.members.scope import HOUSE
from clearing.reports.daily import AccountReport, of_day
from clearing.reports.definition import ACCOUNT, CONTRACT, CURRENCY, DATE, MEMBER, Audience, Dating, Question, Report
from clearing.risk.models import EquityMargin
from clearing.rules.equity import Cause, Half, News, View
from clearing.rules.events import EventKind

_ISIN = Field("isin", title="ISIN", source="contract__isin")
_DATES = (Field("trade_date", "date", "Traded"), Field("settlement_date", "date", "Settles"))
_AMOUNTS = (Field("shares", "count"), Field("cash", "money"))
_OF_INSTRUCTION = (
    Field("instruction", source="instruction__reference"),
    Field("account", source="instruction__account__code"),
    Field("contract", source="instruction__contract__code"),
)
_ITS_CURRENCY = Field("currency", source="instruction__currency")


def _own(rows: QuerySet[Any], question: Question, account: str = "account") -> QuerySet[Any]:
    return rows if question.scope == HOUSE else rows.filter(**{f"{account}__in": question.scope.accounts(question.day)})


INSTRUCTIONS = AccountReport(
    "instructions",
    "Settlement instructions",
    "Those made for the day or open on it. Positive shares and cash are received, at the depository.",
    (
        Field("instruction", source="reference"),
        ACCOUNT,
        CONTRACT,
        _ISIN,
        Field("purpose", terms=models.Purpose),
        *_DATES,
        *_AMOUNTS,
        Field("open_shares", "count"),
        Field("open_cash", "money"),
        Field("held", "count", source="on_hold", rare=True),
        CURRENCY,
        Field("status", terms=models.Status),
    ),
    ("settlement_date", "account", "contract", "instruction"),
    lambda question: _own(queries.instructions_on(question.day), question),
    "None. Instructions are made at the close of the day before they settle.",
    dating=Dating.ON_DAY,
    totals=("cash", "open_cash"),
)

UNINSTRUCTED = AccountReport(
    "uninstructed",
    "Trades to be instructed",
    "What has been traded and settles after the next business day, as it would be netted now.",
    (
        ACCOUNT,
        CONTRACT,
        _ISIN,
        Field("half", terms=Half, title="Netting"),
        *_DATES,
        Field("shares", "count", source="net_shares"),
        Field("cash", "money", source="net_cash"),
        Field("currency", source="contract__underlying__currency"),
    ),
    ("settlement_date", "account", "contract", "trade_date", "half"),
    lambda question: (
        _own(queries.not_yet_instructed(question.day), question)
        .values("account__code", "contract__code", "half", "trade_date", "settlement_date")
        .annotate(net_shares=Sum("shares"), net_cash=Round(Sum("cash"), 2))
        .filter(~Q(net_shares=0, net_cash=0))
    ),
    "No trade waits to be instructed.",
)

FAILS = AccountReport(
    "fails",
    "Fails",
    "What should have settled by this close and has not. Age is in business days, and the cost includes penalties.",
    (
        DATE,
        *_OF_INSTRUCTION,
        *_AMOUNTS,
        Field("cause", terms=Cause),
        Field("age", "count"),
        Field("cost", "money", "Cost so far"),
        _ITS_CURRENCY,
        Field("buy_in_date", "date", "Buy-in"),
        Field("status", terms=models.Status),
    ),
    ("-age", "instruction"),
    lambda question: _own(queries.fails_on(question.day), question, "instruction__account"),
    "Nothing was failing at this close.",
)

FAIL_COSTS = AccountReport(
    "fail-costs",
    "Costs of fails",
    "They are part of the day's payment. Positive amounts are received.",
    (DATE, *_OF_INSTRUCTION, Field("kind", terms=models.ChargeKind), Field("amount", "money"), _ITS_CURRENCY),
    ("instruction", "kind", "amount"),
    lambda question: _own(models.Charge.objects.filter(date=question.day), question, "instruction__account"),
    "No fail cost anything on this day.",
    totals=("amount",),
)

EQUITY_MARGIN = AccountReport(
    "equity-margin",
    "Margin by security",
    "All that has not settled, and the margin of the worst of three views of it. An account's sum is not below zero.",
    (
        DATE,
        ACCOUNT,
        CONTRACT,
        Field("half", terms=Half, title="Netting"),
        Field("shares", "number"),
        Field("cash", "money", source="cash_in_cents"),
        Field("close", "price"),
        Field("move", "price", "Interval"),
        Field("view", terms=View, title="Worst view"),
        Field("margin", "money", source="margin_in_cents"),
        CURRENCY,
    ),
    ("account", "contract", "half"),
    lambda question: of_day(EquityMargin, question).annotate(
        cash_in_cents=Round("cash", 2), margin_in_cents=Round("margin", 2)
    ),
    "Nothing was unsettled at this close.",
)

POSITION_LIMITS = Report(
    "position-limits",
    "Position limits",
    "The larger of what a member's accounts are to receive and to deliver, in each security that has a limit.",
    (DATE, MEMBER, CONTRACT, Field("position", "count"), Field("limit", "count"), Field("status")),
    ("member", "contract"),
    lambda question: models.LimitUse.objects.filter(date=question.day, member__in=question.scope.firms()).annotate(
        status=Case(When(position__gt=F("limit"), then=Value("breach")), default=Value("ok"))
    ),
    "Nothing was unsettled in a security that has a limit.",
    audience=Audience.MEMBERS,
)

EVENTS = Report(
    "events",
    "Events on securities",
    "Those announced, an option a row. Dividends and corporate actions apply without being listed here.",
    (
        Field("event"),
        CONTRACT,
        Field("ex_date", "date", "Ex-date"),
        Field("option"),
        Field("default", source="by_default"),
        Field("kind", terms=EventKind),
        Field("cash", "price", "Cash a share"),
        Field("before", "number"),
        Field("after", "number"),
        Field("new_contract", source="security__code"),
    ),
    ("-ex_date", "event", "option"),
    lambda question: models.EventOption.objects.annotate(
        by_default=Case(When(is_default=True, then=Value("yes")), default=Value("no"))
    ),
    "None has been announced. The house loads them from a file.",
    dating=Dating.IN_FORCE,
)

ANSWERS = Report(
    "depository-answers",
    "The depository's answers",
    "Each counts from the close of its date.",
    (
        DATE,
        Field("entry", "count", source="id"),
        Field("reference"),
        Field("news", terms=News),
        Field("effective", "date"),
        *_AMOUNTS,
        Field("cause", terms=Cause),
        Field("status", terms=models.AnswerStatus),
        Field("remark"),
    ),
    ("-entry",),
    lambda question: models.Answer.objects.filter(date__lte=question.day),
    "None has been loaded.",
    audience=Audience.HOUSE,
    dating=Dating.UP_TO_DAY,
)

FAIL_STATISTICS = Report(
    "fail-statistics",
    "Settlement fails",
    "Instructions of both sides, and their cash: those due each day, those of them that failed, and all open fails.",
    (
        DATE,
        *(Field("due", "count"), Field("due_value", "money", "Value due")),
        *(Field("failed", "count"), Field("failed_value", "money", "Value failed")),
        *(Field("open_fails", "count"), Field("open_value", "money", "Value open")),
        CURRENCY,
        *(Field("bought_in", "count"), Field("cash_settled", "count", "Settled in cash")),
    ),
    ("-date", "currency"),
    lambda question: models.FailStatistics.objects.filter(
        date__in=closed_days().filter(date__lte=question.day).values("date")
    ),
    "Nothing has been due yet.",
    dating=Dating.UP_TO_DAY,
)
