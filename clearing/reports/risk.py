"""The reports of the stress test, the default fund and the controls around them. A member sees only its own rows."""

from typing import Any

from django.db.models import Case, F, Q, QuerySet, Value, When
from django.db.models.functions import Greatest

from clearing.calibration.models import Flag, PastClose
from clearing.core.queries import closed_days
from clearing.default_fund.models import Contribution, Cover, Sizing, UseShare
from clearing.default_fund.queries import latest
from clearing.formats.documents import Field
from clearing.intraday.models import LimitCheck, LiveMargin
from clearing.reports.daily import AccountReport, of_day
from clearing.reports.definition import (
    ACCOUNT,
    CURRENCY,
    DATE,
    MEMBER,
    SEGMENT,
    UNDERLYING,
    Audience,
    Dating,
    Question,
    Report,
)
from clearing.risk.models import AccountStress, Backtest, MemberStress
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.rules.money import ZERO
from clearing.settlement.models import FundCall, FundReason

_SCENARIO = Field("scenario")


def _money(*names: str) -> tuple[Field, ...]:
    return tuple(Field(name, "money") for name in names)


def _firms(rows: QuerySet[Any], question: Question) -> QuerySet[Any]:
    about = Q(member=question.scope.about_id) if question.scope.about_id else Q()
    return rows.filter(about, member__in=question.scope.firms()).annotate(currency=Value(EURO))


STRESS = Report(
    "stress",
    "Stress test",
    "What a clearing member's default would cost beyond its margin. Only its own accounts can lower it.",
    (
        DATE,
        SEGMENT,
        _SCENARIO,
        MEMBER,
        Field("own", "money", "Own accounts"),
        Field("clients", "money", "Others' accounts"),
        Field("concentration", "money", rare=True),
        Field("risk", "money"),
        CURRENCY,
    ),
    ("segment", "scenario", "member"),
    lambda question: _firms(MemberStress.objects.filter(date=question.day), question),
    "No stress scenario was in force at this close.",
    Audience.MEMBERS,
    by_member=True,
)

ACCOUNT_STRESS = AccountReport(
    "account-stress",
    "Stress by account",
    "What closing each account would cost in the scenario, with more for large positions, less its margin.",
    (
        DATE,
        _SCENARIO,
        ACCOUNT,
        *_money("cost"),
        Field("large", "money", "Large positions", rare=True),
        *_money("initial_margin", "risk"),
        CURRENCY,
    ),
    ("scenario", "account", "currency"),
    lambda question: of_day(AccountStress, question).annotate(initial_margin=F("cost") + F("large") - F("risk")),
    STRESS.empty,
)


def _contributions(question: Question) -> QuerySet[Any]:
    sizings = latest(question.day, provisional=True)
    if not question.scope.house:
        sizings = sizings.filter(publication__isnull=False)
    status = Case(
        When(sizing__provisional=True, then=Value("provisional")),
        When(sizing__publication=None, then=Value("draft")),
        default=Value("published"),
    )
    return _firms(
        Contribution.objects.filter(sizing__in=Sizing.objects.filter(pk__in=sizings.values("pk"))), question
    ).annotate(status=status)


DEFAULT_FUND = Report(
    "default-fund",
    "Default fund",
    "Each segment's latest sizing up to the day. Members see it once it is published.",
    (
        Field("date", "date", "Sized on", source="sizing__date"),
        Field("segment", terms=SegmentCode, source="sizing__segment__code"),
        Field("size", "money", source="sizing__size"),
        MEMBER,
        *_money("exposure", "minimum", "additional", "contribution"),
        CURRENCY,
        Field("status"),
    ),
    ("segment", "member"),
    _contributions,
    "The fund has not been sized yet, so each clearing member keeps its minimum.",
    Audience.MEMBERS,
    Dating.IN_FORCE,
    by_member=True,
)

FUND_CALLS = Report(
    "fund-calls",
    "Default fund calls",
    "Part of the day's payment. What is held includes earlier calls. Positive amounts are received.",
    (DATE, MEMBER, SEGMENT, Field("reason", terms=FundReason), *_money("required", "held", "amount"), CURRENCY),
    ("member", "segment"),
    lambda question: _firms(FundCall.objects.filter(date=question.day), question),
    "Nothing was called or returned on this day.",
    Audience.MEMBERS,
    totals=("amount",),
    by_member=True,
)

FUND_USES = Report(
    "fund-uses",
    "Uses of the default fund",
    "What each default has taken of each contribution.",
    (
        Field("date", "date", source="use__date"),
        Field("use", "count", source="use__id"),
        Field("segment", terms=SegmentCode, source="use__period__segment__code"),
        Field("declared_on", "date", "Default declared", source="use__declared_on"),
        MEMBER,
        *_money("amount"),
        Field("assessed", "money", rare=True),
        CURRENCY,
    ),
    ("-use", "member"),
    lambda question: _firms(UseShare.objects.filter(use__date__lte=question.day), question),
    "The fund has never been used.",
    Audience.MEMBERS,
    Dating.UP_TO_DAY,
)

COVER = Report(
    "cover",
    "Cover against the fund",
    "Each day's two largest risks in one scenario, in euros, and the size of the fund that was then published.",
    (DATE, SEGMENT, _SCENARIO, Field("parties"), *_money("cover", "fund")),
    ("-date", "segment"),
    lambda question: Cover.objects.filter(date__in=closed_days().filter(date__lte=question.day).values("date")),
    "No close has been stressed yet. Load scenarios, or derive them from price history.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
)

BACKTEST = AccountReport(
    "backtest",
    "Margin backtest",
    "The margin of two closes before, against the worse of the two days since, had the account not traded.",
    (DATE, Field("tested", "date", "Margin of"), ACCOUNT, *_money("margin", "loss"), CURRENCY, Field("status")),
    ("account", "currency"),
    lambda question: of_day(Backtest, question).annotate(
        status=Case(When(loss__gt=F("margin"), then=Value("breach")), default=Value("ok"))
    ),
    "No account had a position two closes before.",
)

INTRADAY = AccountReport(
    "intraday",
    "Margin during the day",
    "The accounts that today's trades and prices have touched. Cover includes calls that are already made.",
    (DATE, ACCOUNT, *_money("margin", "loss", "cover", "uncovered"), CURRENCY, Field("left_out", title="Not valued")),
    ("account", "currency"),
    lambda question: of_day(LiveMargin, question).annotate(
        uncovered=Greatest(F("margin") + F("loss") - F("cover"), ZERO)
    ),
    "No account has been re-margined for this day. Only the open day is kept.",
    dating=Dating.ON_DAY,
)

RISK_LIMITS = Report(
    "risk-limits",
    "Risk limits",
    "What a member's accounts lack, against a share of its equity plus its individual and extraordinary funds.",
    (DATE, MEMBER, *_money("risk", "limit"), Field("called", "money", "Called, unpaid"), CURRENCY, Field("status")),
    ("member",),
    lambda question: _firms(LimitCheck.objects.filter(date=question.day), question).annotate(
        limit=F("equity_part") + F("funds"),
        status=Case(When(risk__gt=F("equity_part") + F("funds"), then=Value("breach")), default=Value("ok")),
    ),
    "No account has been re-margined for this day.",
    Audience.MEMBERS,
    Dating.ON_DAY,
)

HISTORY_FLAGS = Report(
    "history-flags",
    "Doubts about price history",
    "Rows with no trading, and moves of over 30%.",
    (UNDERLYING, DATE, Field("previous", "price"), Field("close", "price"), Field("flag", terms=Flag)),
    ("underlying", "date"),
    lambda question: PastClose.objects.filter(date__lte=question.day).exclude(flag=None),
    "None.",
    Audience.HOUSE,
    Dating.UP_TO_DAY,
)
