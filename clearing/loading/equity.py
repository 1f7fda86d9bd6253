"""The kinds of file that only the equity segment has."""

from clearing.approvals.models import Duty
from clearing.equity.announcements import load_events
from clearing.equity.answers import load_results
from clearing.equity.costs import load_penalties
from clearing.equity.depository import load_settlement_accounts
from clearing.equity.limits import load_limits
from clearing.formats.columns import Choice, Code, Day, Number
from clearing.loading.kind import Kind
from clearing.rules.equity import Cause, News
from clearing.rules.events import EventKind
from clearing.rules.terms import Answer

BEFORE_TRADES = (
    Kind(
        "participants",
        load_settlement_accounts,
        (Code("account"), Code("bic"), Code("settlement_account", longest=35)),
        Duty.MEMBERSHIP,
    ),
    Kind(
        "limits",
        load_limits,
        (Code("contract"), Number("shares", places=0, digits=13), Day("date", optional=True)),
        Duty.RISK,
    ),
    Kind(
        "events",
        load_events,
        (
            Code("id"),
            Code("contract"),
            Choice("kind", EventKind),
            Day("ex_date"),
            Day("payment_date", optional=True),
            Code("option", optional=True),
            Choice("default", Answer, optional=True),
            *(Number(name, digits=8, optional=True) for name in ("cash", "fraction_price")),
            *(Number(name, digits=13, sign="positive", optional=True) for name in ("before", "after")),
            Code("new_contract", optional=True),
        ),
        Duty.RISK,
    ),
)
_ABOUT_AN_INSTRUCTION = (Code("id"), Day("date"), Code("instruction"))
FROM_THE_DEPOSITORY = (
    Kind(
        "results",
        load_results,
        (
            *_ABOUT_AN_INSTRUCTION,
            Choice("status", News),
            Number("shares", places=0, digits=13, optional=True),
            Number("cash", places=2, digits=15, optional=True),
            Choice("cause", Cause, optional=True),
        ),
        Duty.OPERATIONS,
    ),
    Kind(
        "penalties",
        load_penalties,
        (*_ABOUT_AN_INSTRUCTION, Number("amount", places=2, digits=13, sign="any")),
        Duty.OPERATIONS,
    ),
)
