"""The reports of what happens to contracts and positions besides trading."""

from typing import Any

from django.db.models import Q, QuerySet

from clearing.contracts.models import Mark
from clearing.formats.documents import Field
from clearing.lifecycle.models import Instruction, InstructionKind
from clearing.market.models import Deliverable, FinalPrice
from clearing.reports.daily import AccountReport, of_day
from clearing.reports.definition import ACCOUNT, CONTRACT, DATE, Dating, Question, Report
from clearing.rules.families import Family, Final
from clearing.trades.models import Amendment, AmendmentKind, Delivery, DeliveryStatus, Ending, EndingKind, Pair

_ENTRY = Field("entry", "count", source="id")
_SIDES = (Field("long", "count"), Field("short", "count"))

DELIVERIES = AccountReport(
    "deliveries",
    "Deliveries",
    "Shares, or a bond's nominal, bought (positive) or sold as contracts ended. The cash is not in the day's payment.",
    (
        DATE,
        ACCOUNT,
        CONTRACT,
        Field("asset"),
        Field("shares", "number"),
        Field("price", "price"),
        Field("cash", "money"),
        Field("currency", source="contract__underlying__currency"),
        Field("status", terms=DeliveryStatus),
        Field("equity_account", source="equity_account__code"),
    ),
    ("account", "contract", "asset", "shares", "status"),
    lambda question: of_day(Delivery, question),
    "Nothing was delivered on this day.",
)

ENDINGS = AccountReport(
    "endings",
    "Exercises and expiries",
    "The contracts that left each position at the close, and why.",
    (DATE, ACCOUNT, CONTRACT, Field("kind", terms=EndingKind), *_SIDES),
    ("account", "contract", "kind", "long", "short"),
    lambda question: of_day(Ending, question),
    "Nothing expired or was exercised on this day.",
)

AMENDMENTS = AccountReport(
    "amendments",
    "Position changes",
    "Transfers, close-outs, opening positions and corporate actions. They change what is carried into the day.",
    (DATE, _ENTRY, ACCOUNT, CONTRACT, Field("kind", terms=AmendmentKind), *_SIDES),
    ("entry",),
    lambda question: of_day(Amendment, question).filter(trade=None),
    "No position was changed for this day.",
    dating=Dating.ON_DAY,
)

EXERCISES = AccountReport(
    "exercises",
    "Holders' instructions",
    "Exercises, abandonments and delivery notices for the day's close.",
    (
        DATE,
        ACCOUNT,
        CONTRACT,
        Field("kind", terms=InstructionKind),
        Field("quantity", "count"),
        Field("bond", source="bond__code"),
    ),
    ("account", "contract", "bond"),
    lambda question: of_day(Instruction, question).filter(quantity__gt=0),
    "No instruction was given for this day.",
    dating=Dating.ON_DAY,
)


def _pairs(question: Question) -> QuerySet[Any]:
    mine = question.scope.accounts(question.day)
    return Pair.objects.filter(Q(requester__in=mine) | Q(provider__in=mine), date=question.day).exclude(position=0)


PAIRS = AccountReport(
    "pairs",
    "Rolling pairs",
    "Stock rolling futures, in trading units, from the requesting party's side. Its provider has the opposite.",
    (
        DATE,
        CONTRACT,
        Field("requester", source="requester__code"),
        Field("provider", source="provider__code"),
        Field("position", "count"),
    ),
    ("contract", "requester", "provider"),
    _pairs,
    "No stock rolling future was open at this close.",
)

FINAL_PRICES = Report(
    "final-prices",
    "Final prices",
    "What the contracts that ended on the day were settled at. Each opens into its working.",
    (DATE, CONTRACT, Field("price", "price"), Field("method", terms=Final)),
    ("contract",),
    lambda question: FinalPrice.objects.filter(date=question.day),
    "No contract that was held or traded ended on this day.",
)

MARKET = Report(
    "market",
    "Settlement prices",
    "Every contract that was held or traded, with the day's volume and the open interest at the close.",
    (
        DATE,
        CONTRACT,
        Field("family", terms=Family, source="contract__family"),
        Field("expiry", "date", source="contract__expiry"),
        Field("price", "price", "Settlement price"),
        Field("currency", source="contract__underlying__currency"),
        Field("volume", "count"),
        Field("open_interest", "count"),
    ),
    ("contract",),
    lambda question: Mark.objects.filter(date=question.day),
    "Nothing was held or traded on this day.",
)

DELIVERABLES = Report(
    "deliverables",
    "Deliverable bonds",
    "The basket of each bond future that has not expired.",
    (
        CONTRACT,
        Field("bond", source="bond__code"),
        Field("maturity", "date", source="bond__maturity"),
        Field("coupon", "number"),
        Field("factor", "number"),
    ),
    ("contract", "bond"),
    lambda question: Deliverable.objects.filter(contract__expiry__gte=question.day),
    "No bond future has a basket. The house loads them from a file.",
    dating=Dating.IN_FORCE,
)
