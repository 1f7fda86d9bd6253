"""Every kind of input file, in the order in which they depend on each other."""

from clearing.approvals.models import Duty
from clearing.collateral.eligibility import load_securities
from clearing.collateral.operations import load_deposits
from clearing.contracts.models import Contract
from clearing.contracts.operations import load_contracts, load_dividends, load_rates
from clearing.contracts.prices import load_prices
from clearing.core.models import DayStatus
from clearing.core.operations import amend_calendars, load_parameters
from clearing.core.storing import Tally
from clearing.corporate_actions.applying import announced
from clearing.corporate_actions.operations import load_actions
from clearing.equity.limits import register_within_limits
from clearing.equity.queries import settlement_days_ahead
from clearing.formats.columns import Choice, Code, Column, Currency, Day, Number, TimeOfDay
from clearing.formats.sheets import Sheet
from clearing.lifecycle.instructions import load_instructions
from clearing.lifecycle.models import InstructionKind
from clearing.loading import equity
from clearing.loading.kind import Kind
from clearing.market.operations import load_deliverables, load_exchange_rates, load_swap_points, load_ticks
from clearing.members.accounts import load_accounts
from clearing.members.bank_accounts import load_bank_accounts
from clearing.members.operations import load_members, load_memberships
from clearing.risk.operations import load_offsets, load_scenarios, load_underlyings
from clearing.rules.adjustments import ActionKind
from clearing.rules.admission import Route
from clearing.rules.calendar import CalendarCode
from clearing.rules.collateral import Purpose, SecurityKind
from clearing.rules.equity import TradeKind
from clearing.rules.families import Family, Fixing, Right, Settlement, Style
from clearing.rules.margin import IntervalType
from clearing.rules.membership import AccountType, MemberType, Registration, SegmentCode
from clearing.rules.terms import Answer
from clearing.settlement.flows import load_fees
from clearing.trades.opening import load_positions
from clearing.trades.pairs import load_providers
from clearing.trades.queries import days_awaiting_close


def _load_holidays(sheet: Sheet, *, actor: str) -> Tally:
    expiries = Contract.objects.values_list("expiry", flat=True).distinct()
    busy_days = {*days_awaiting_close(), *filter(None, expiries), *announced().values_list("date", flat=True)}
    return amend_calendars(sheet, actor=actor, busy_days=busy_days | settlement_days_ahead())


_DATE = Day("date")
_FROM_DATE = Day("date", optional=True)
_SEGMENT = Choice("segment", SegmentCode)

_ALL = (
    Kind(
        "holidays",
        _load_holidays,
        (
            _DATE,
            Column("name"),
            Choice("calendar", CalendarCode, optional=True),
            Choice("status", DayStatus, optional=True),
        ),
        Duty.RISK,
    ),
    Kind(
        "parameters",
        load_parameters,
        (Code("name"), Number("value", digits=13), _DATE, Choice("segment", SegmentCode, optional=True)),
        Duty.RISK,
    ),
    Kind(
        "members",
        load_members,
        (
            Code("code"),
            Column("name"),
            Code("lei"),
            Number("equity", places=2, digits=15, sign="any"),
            Code("group", optional=True),
            Code("bic", optional=True),
            Day("equity_date", optional=True),
        ),
        Duty.MEMBERSHIP,
    ),
    Kind(
        "memberships",
        load_memberships,
        (Code("member"), _SEGMENT, Choice("type", MemberType), Code("clearing_member", optional=True)),
        Duty.MEMBERSHIP,
    ),
    Kind(
        "banks",
        load_bank_accounts,
        (
            Currency("currency"),
            Code("bic"),
            Code("iban"),
            Code("member", optional=True),
            Choice("route", Route, optional=True),
        ),
        Duty.MEMBERSHIP,
    ),
    Kind(
        "accounts",
        load_accounts,
        (
            Code("code"),
            Code("member"),
            _SEGMENT,
            Choice("type", AccountType),
            Choice("registration", Registration),
            Code("client", optional=True),
            Code("delivery_account", optional=True),
            Code("clearing_member", optional=True),
        ),
    ),
    Kind(
        "underlyings",
        load_underlyings,
        (
            Code("code"),
            Currency("currency"),
            Number("interval", sign="positive", percent=True),
            Choice("interval_type", IntervalType),
            Number("vol_shift", percent=True, optional=True),
            Number("spread_factor", optional=True),
            Number("spread_minimum", optional=True),
            Number("daily_volume", digits=13, sign="positive", optional=True),
            _FROM_DATE,
        ),
        Duty.RISK,
    ),
    Kind(
        "contracts",
        load_contracts,
        (
            Code("code"),
            Choice("family", Family),
            Code("underlying"),
            Number("multiplier", digits=7, sign="positive"),
            Choice("settlement", Settlement),
            Day("expiry", optional=True),
            Choice("right", Right, optional=True),
            Number("strike", sign="positive", optional=True),
            Choice("style", Style, optional=True),
            Code("future", optional=True),
            Code("isin", optional=True),
            Choice("fixing", Fixing, optional=True),
            Number("trading_unit", digits=1, sign="positive", optional=True),
        ),
    ),
    Kind(
        "securities",
        load_securities,
        (
            Code("code"),
            Code("isin"),
            Column("name"),
            Choice("kind", SecurityKind),
            Day("maturity", optional=True),
            Currency("currency", optional=True),
            Code("issuer_group", optional=True),
            Number("limit", places=2, digits=15, optional=True),
            Choice("eligible", Answer, optional=True),
            _FROM_DATE,
        ),
        Duty.RISK,
    ),
    Kind(
        "offsets",
        load_offsets,
        (
            Number("priority", places=0, digits=9),
            Code("first"),
            Code("second"),
            Number("first_delta", sign="positive"),
            Number("second_delta", sign="positive"),
            Number("credit", percent=True),
            _FROM_DATE,
        ),
        Duty.RISK,
    ),
    Kind(
        "scenarios",
        load_scenarios,
        (
            Code("scenario"),
            Code("underlying"),
            Number("price_move", sign="any", percent=True),
            Number("vol_move", sign="any", percent=True),
            _FROM_DATE,
        ),
        Duty.RISK,
    ),
    Kind(
        "rates",
        load_rates,
        (_DATE, Currency("currency"), Number("rate", digits=2, sign="any", percent=True)),
        Duty.RISK,
    ),
    Kind(
        "dividends",
        load_dividends,
        (Code("underlying"), Day("ex_date"), Number("amount"), Choice("confirmed", Answer, optional=True)),
        Duty.RISK,
    ),
    Kind(
        "fees",
        load_fees,
        (
            _DATE,
            Choice("family", Family),
            Number("per_contract", digits=6),
            Number("percent", digits=2, percent=True, optional=True),
        ),
        Duty.OPERATIONS,
    ),
    Kind(
        "prices",
        load_prices,
        (
            _DATE,
            Code("code"),
            Number("price", digits=8, optional=True),
            Number("volatility", digits=3, sign="positive", percent=True, optional=True),
        ),
    ),
    Kind(
        "ticks", load_ticks, (_DATE, Code("underlying"), TimeOfDay("time"), Number("value", digits=8, sign="positive"))
    ),
    Kind("fx", load_exchange_rates, (_DATE, Currency("currency"), Number("rate", digits=8, sign="positive"))),
    Kind("swaps", load_swap_points, (_DATE, Code("contract"), Number("points", digits=4, sign="any"))),
    Kind(
        "deliverables",
        load_deliverables,
        (
            Code("contract"),
            Code("bond"),
            Number("coupon", digits=2, percent=True),
            Number("factor", digits=1, sign="positive", optional=True),
        ),
        Duty.RISK,
    ),
    Kind(
        "providers",
        load_providers,
        (Code("account"), Number("spread", digits=2, percent=True, optional=True)),
        Duty.RISK,
    ),
    Kind(
        "positions",
        load_positions,
        (
            _DATE,
            Code("account"),
            Code("contract"),
            Number("long", places=0, digits=9),
            Number("short", places=0, digits=9),
            Number("price", digits=8, optional=True),
            Code("provider", optional=True),
        ),
        Duty.OPERATIONS,
    ),
    Kind(
        "actions",
        load_actions,
        (
            Code("id"),
            Code("underlying"),
            Choice("kind", ActionKind),
            _DATE,
            *(
                Number(name, digits=13, sign="positive", optional=True)
                for name in ("before", "after", "amount", "close")
            ),
            Code("new_underlying", optional=True),
            Code("contract", optional=True),
            Day("announced", optional=True),
        ),
        Duty.RISK,
    ),
    *equity.BEFORE_TRADES,
    Kind(
        "trades",
        register_within_limits,
        (
            Code("id"),
            _DATE,
            Code("contract"),
            Code("buyer"),
            Code("seller"),
            Number("quantity", places=0, digits=9, sign="positive"),
            Number("price", digits=8),
            TimeOfDay("time", optional=True),
            Choice("kind", TradeKind, optional=True),
            Day("settlement_date", optional=True),
        ),
        in_pieces=True,
    ),
    Kind(
        "exercises",
        load_instructions,
        (
            _DATE,
            Code("account"),
            Code("contract"),
            Choice("kind", InstructionKind),
            Number("quantity", places=0, digits=9),
            Code("bond", optional=True),
        ),
        Duty.OPERATIONS,
    ),
    Kind(
        "collateral",
        load_deposits,
        (
            Code("id"),
            _DATE,
            Code("member"),
            Choice("purpose", Purpose),
            Code("asset"),
            Number("quantity", places=2, digits=15, sign="positive"),
            Code("account", optional=True),
            Choice("segment", SegmentCode, optional=True),
        ),
        Duty.OPERATIONS,
    ),
)

KINDS = {kind.name: kind for kind in (*_ALL, *equity.FROM_THE_DEPOSITORY)}
