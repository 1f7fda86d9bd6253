"""The reports of one day's clearing, account by account."""

from datetime import date
from functools import partial
from typing import Any

from django.db.models import Case, F, Model, QuerySet, Sum, Value, When

from clearing.formats.documents import Field
from clearing.members.scope import HOUSE
from clearing.reports.definition import ACCOUNT, CONTRACT, CURRENCY, DATE, MEMBER, UNDERLYING, Dating, Question, Report
from clearing.risk.models import AccountMargin, ClassMargin, MarginChange
from clearing.rules.flows import FlowKind
from clearing.rules.margin import Portfolio, Shift
from clearing.settlement.models import AccountSettlement, CashFlow
from clearing.trades.dealings import legs_of
from clearing.trades.models import Leg, Origin, Position, Side
from clearing.trades.queries import OPEN

AccountReport = partial(Report, by_member=True)
_KIND = Field("kind", terms=FlowKind)
_SIGNS = "Positive amounts are received, negative ones paid."

PAYMENT_PARTS = (
    Field("variation_margin", "money"),
    Field("premium", "money", "Premiums"),
    Field("exercise", "money", "Exercises", rare=True),
    Field("deferral", "money", "Deferrals", rare=True),
    Field("dividend", "money", "Dividends", rare=True),
    Field("close_out", "money", "Close-outs", rare=True),
    Field("fee", "money", "Fees"),
    Field("fail_cost", "money", "Costs of fails", rare=True),
    Field("penalty", "money", "Penalties", rare=True),
    Field("margin_call", "money", "Margin calls"),
    Field("margin_return", "money", "Excess returned", rare=True),
    Field("net", "money"),
)


STATEMENT_PARTS = (*PAYMENT_PARTS[:-1], Field("default_fund", "money", rare=True), PAYMENT_PARTS[-1])


def of_day(model: type[Model], question: Question) -> QuerySet[Any]:
    rows = model._default_manager.filter(date=question.day)
    return rows if question.scope == HOUSE else rows.filter(account__in=question.scope.accounts(question.day))


def legs_in(question: Question, first: date) -> QuerySet[Any]:
    """From `first` to the question's day."""
    scope, last = question.scope, question.day
    if scope == HOUSE:
        return Leg.objects.filter(date__range=(first, last))
    if first == last:
        return legs_of(scope.accounts(last), first, last)
    return legs_of(scope.tenures().values("account"), first, last).filter(scope.held_then())


POSITIONS = AccountReport(
    "positions",
    "Positions",
    "Open contracts at the close. A net account is long or short; a gross one can be both.",
    (
        DATE,
        ACCOUNT,
        CONTRACT,
        Field("long", "count"),
        Field("short", "count"),
        Field("price", "price", "Settlement price", source="mark__price"),
        Field("multiplier", "number", source="mark__multiplier"),
        Field("currency", source="mark__currency"),
    ),
    ("account", "contract"),
    lambda question: of_day(Position, question).filter(OPEN),
    "No position was open at this close. Trades become positions when their day closes.",
)

TRADES = AccountReport(
    "trades",
    "Trades",
    "Each side of a trade is a contract with the house, which is buyer to every seller and seller to every buyer. "
    "A negative quantity has left the account.",
    (
        DATE,
        Field("time", "time"),
        Field("id", title="Trade", source="trade_id"),
        ACCOUNT,
        Field("side", terms=Side),
        CONTRACT,
        Field("quantity", "count"),
        Field("price", "price"),
        Field("currency", source="contract__underlying__currency"),
        Field("origin", terms=Origin),
        Field("entry", "count", rare=True),
    ),
    ("time", "id", "side", "entry"),
    lambda question: legs_in(question, question.day),
    "No trade is registered for this day. Try another date.",
    dating=Dating.ON_DAY,
)

CASH_FLOWS = AccountReport(
    "cash-flows",
    "Cash flows",
    f"Each kind of cash, by account. {_SIGNS}",
    (DATE, ACCOUNT, _KIND, Field("amount", "money", source="total"), CURRENCY),
    ("account", "kind", "currency"),
    lambda question: (
        of_day(CashFlow, question).values("date", "account__code", "kind", "currency").annotate(total=Sum("amount"))
    ),
    "No cash moved on this day. Try another date.",
    totals=("amount",),
)

CONTRACT_FLOWS = AccountReport(
    "contract-flows",
    "Cash flows by contract",
    f"Each amount is rounded to the cent here, and only added up from here on. {_SIGNS}",
    (DATE, ACCOUNT, CONTRACT, _KIND, Field("amount", "money"), CURRENCY),
    ("account", "contract", "kind"),
    lambda question: of_day(CashFlow, question),
    CASH_FLOWS.empty,
    totals=("amount",),
)

SETTLEMENT = AccountReport(
    "settlement",
    "Settlement by account",
    f"Each account's share of the day's payment. {_SIGNS}",
    (DATE, ACCOUNT, MEMBER, *PAYMENT_PARTS, CURRENCY),
    ("account", "currency"),
    lambda question: of_day(AccountSettlement, question),
    CASH_FLOWS.empty,
    totals=[field.name for field in PAYMENT_PARTS],
)

_MARGIN_FIGURES = ("initial_margin", "collateral", "already_called", "call")

MARGIN = AccountReport(
    "margin",
    "Margin",
    "The call is initial margin less collateral, less earlier calls that are still unpaid. "
    "One account's surplus never covers another.",
    (DATE, ACCOUNT, *(Field(name, "money", "Margin call" * (name == "call")) for name in _MARGIN_FIGURES), CURRENCY),
    ("account", "currency"),
    lambda question: of_day(AccountMargin, question),
    "No account had a position or collateral at this close.",
    totals=_MARGIN_FIGURES,
)

MARGIN_CLASSES = AccountReport(
    "margin-classes",
    "Margin by class",
    "For each underlying, the worst of 22 scenarios: its cost, time spreads and offsets. "
    "The price move is in percent of the margin interval. A currency pair has its share of a historical simulation.",
    (
        DATE,
        ACCOUNT,
        UNDERLYING,
        Field("portfolio", terms=Portfolio),
        Field("price_move", "count", "Move %"),
        Field("volatility", terms=Shift),
        Field("widening", "number", "Widened %"),
        Field("cost", "money"),
        Field("spread_charge", "money", "Spreads"),
        Field("offsets", "money"),
        Field("margin", "money"),
        CURRENCY,
    ),
    ("account", "portfolio", "underlying"),
    lambda question: of_day(ClassMargin, question).annotate(
        volatility=Case(When(volatility_up=True, then=Value("up")), When(volatility_up=False, then=Value("down"))),
        offsets=-F("offset_credit"),
        margin=F("cost") + F("spread_charge") - F("offset_credit"),
    ),
    "No position was open at this close, so nothing was margined.",
)

CHANGE_PARTS = (
    Field("opening", "money", "At the previous close"),
    Field("trades", "money", "New trades"),
    Field("expiries", "money", "Expiries and settlement"),
    Field("transfers", "money"),
    Field("market", "money", "Market moves"),
    Field("parameters", "money", "Parameter changes"),
    Field("closing", "money", "At this close"),
)

MARGIN_CHANGES = AccountReport(
    "margin-changes",
    "Why margin changed",
    "From the previous close's margin to this one's, by cause. A positive amount raises it. "
    "Market moves take in the passing of time and corporate actions.",
    (DATE, ACCOUNT, *CHANGE_PARTS, CURRENCY),
    ("account", "currency"),
    lambda question: of_day(MarginChange, question),
    "No account had margin at this close or the one before.",
    totals=[field.name for field in CHANGE_PARTS],
)
