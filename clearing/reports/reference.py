"""The reports of what is in force on a day: members, accounts, contracts, prices and parameters."""

from typing import Any

from django.db.models import Q, QuerySet, Value
from django.db.models.functions import NullIf

from clearing.contracts.models import Dividend, Price, Rate, Terms
from clearing.core.models import ALWAYS
from clearing.formats.documents import Field
from clearing.members.models import Membership
from clearing.reports.definition import (
    ACCOUNT,
    CLEARING_MEMBER,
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
from clearing.risk.models import MarginParameters, Offset, StressMove
from clearing.rules.families import Family, Right, Settlement, Style
from clearing.rules.margin import IntervalType
from clearing.rules.membership import AccountType, MemberType, Registration, SegmentCode
from clearing.settlement.models import Fee

_LOADED_BY_HOUSE = "None is in force on this date. The house loads them from a file."


def _numbers(*names: str) -> list[Field]:
    return [Field(name, "number") for name in names]


def _memberships(question: Question) -> QuerySet[Any]:
    rows, me = Membership.objects.on(question.day), question.scope.member_id
    return rows if question.scope.house else rows.filter(Q(member=me) | Q(first_clearer=me) | Q(second_clearer=me))


MEMBERS = Report(
    "members",
    "Members",
    "Each member's place in each segment.",
    (
        MEMBER,
        Field("name", source="member__name"),
        SEGMENT,
        Field("type", terms=MemberType),
        Field("lei", title="LEI", source="member__lei"),
        Field("group", source="member__group"),
    ),
    ("member", "segment"),
    _memberships,
    "There is no member yet. Load the members and memberships files.",
    Audience.MEMBERS,
    Dating.IN_FORCE,
)

ACCOUNTS = Report(
    "accounts",
    "Accounts",
    "Who holds and who clears each account.",
    (
        ACCOUNT,
        MEMBER,
        CLEARING_MEMBER,
        Field("segment", terms=SegmentCode, source="account__segment__code"),
        Field("type", terms=AccountType, source="account__type"),
        Field("registration", terms=Registration, source="account__registration"),
        Field("client", source="account__client__code"),
    ),
    ("account",),
    lambda question: question.scope.tenures().on(question.day),
    "No account was open on this date. Try a later one.",
    dating=Dating.IN_FORCE,
    by_member=True,
)

CONTRACTS = Report(
    "contracts",
    "Contracts",
    "Listed contracts that have not expired, with the terms in force.",
    (
        Field("code", source="contract__code"),
        Field("family", terms=Family, source="contract__family"),
        UNDERLYING,
        Field("expiry", "date", source="contract__expiry"),
        Field("right", terms=Right, source="contract__right"),
        Field("style", terms=Style, source="contract__style"),
        Field("settlement", terms=Settlement, source="contract__settlement"),
        Field("strike", "price"),
        Field("multiplier", "number"),
        Field("currency", source="contract__underlying__currency"),
    ),
    ("code",),
    lambda question: Terms.objects.in_force(question.day).exclude(
        Q(contract__expiry__lt=question.day) | Q(contract__termination__date__lt=question.day)
    ),
    _LOADED_BY_HOUSE,
    dating=Dating.IN_FORCE,
)

PRICES = Report(
    "prices",
    "Prices",
    "Closing prices as loaded. Volatility is in percent.",
    (DATE, Field("code"), Field("price", "price"), Field("volatility", "price")),
    ("code",),
    lambda question: Price.objects.filter(date=question.day),
    "No price has been loaded for this day. Try another date.",
    dating=Dating.ON_DAY,
)


def _in_force(name: str, title: str, about: str, model: Any, *fields: Field, **options: Any) -> Report:
    return Report(
        name,
        title,
        about,
        (*fields, Field("date", "date", "Since", source="since")),
        model.KEY,
        lambda question: model.objects.in_force(question.day).annotate(since=NullIf("date", Value(ALWAYS))),
        _LOADED_BY_HOUSE,
        dating=Dating.IN_FORCE,
        **options,
    )


UNDERLYINGS = _in_force(
    "underlyings",
    "Margin parameters",
    "How each class is scanned. The volatility shift is in percent.",
    MarginParameters,
    UNDERLYING,
    Field("interval", "number"),
    Field("interval_type", terms=IntervalType),
    *_numbers("vol_shift", "spread_factor", "spread_minimum", "daily_volume"),
    Field("currency", source="underlying__currency"),
)

OFFSETS = _in_force(
    "offsets",
    "Offsets",
    "Credits, in percent, for opposite deltas in two classes. They apply in order of priority.",
    Offset,
    Field("priority", "count"),
    Field("first", source="first__code"),
    Field("second", source="second__code"),
    *_numbers("first_delta", "second_delta", "credit"),
)

FEES = _in_force(
    "fees",
    "Fees",
    "Each side of a trade pays the amount per contract, in the contract's currency, "
    "plus the percentage of the traded value. A family that is not listed is free.",
    Fee,
    Field("family", terms=Family),
    Field("per_contract", "price"),
    Field("percent", "number"),
)

RATES = _in_force(
    "rates", "Interest rates", "Continuous rates for option values, in percent.", Rate, CURRENCY, *_numbers("rate")
)

SCENARIOS = _in_force(
    "scenarios",
    "Stress scenarios",
    "Relative moves, in percent.",
    StressMove,
    Field("scenario"),
    UNDERLYING,
    *_numbers("price_move", "vol_move"),
    audience=Audience.HOUSE,
)

DIVIDENDS = Report(
    "dividends",
    "Dividends",
    "The dividends still to go ex, as now forecast. Stock options are valued with them.",
    (UNDERLYING, Field("ex_date", "date"), Field("amount", "price"), Field("currency", source="underlying__currency")),
    ("underlying", "ex_date"),
    lambda question: Dividend.objects.filter(ex_date__gt=question.day, amount__gt=0),
    "No dividend is forecast after this date. The house loads them from a file.",
    dating=Dating.IN_FORCE,
)
