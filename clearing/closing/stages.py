"""What each stage of the close does. Each call runs in its step's transaction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models.functions import Now

from clearing.closing.models import Stage
from clearing.collateral.models import PledgeValue
from clearing.contracts.models import Mark
from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.core.queries import calendar
from clearing.corporate_actions.applying import apply_if_possible
from clearing.default_fund.models import Cover
from clearing.default_fund.requirements import call_contributions
from clearing.default_fund.sizing import record_cover
from clearing.defaults.closing_out import pay_closings
from clearing.defaults.set_off import set_off_after_close
from clearing.equity.stage import discard_equity, seal_equity, unmatched_securities, work_equity
from clearing.ledger.models import Posting
from clearing.lifecycle.stage import work_lifecycle
from clearing.market.models import FinalPrice
from clearing.members.models import Member
from clearing.members.queries import clearing_members, members_on
from clearing.members.shards import Shard, shards
from clearing.refusals import Problem, Refusal
from clearing.reports.operations import announce_statements, issue_statement
from clearing.risk.backtest import backtest
from clearing.risk.marks import count_open_interest
from clearing.risk.models import (
    AccountMargin,
    AccountStress,
    Backtest,
    MarginChange,
    MemberStress,
    PortfolioClasses,
    ScenarioArrays,
)
from clearing.risk.pledges import store_pledge_values
from clearing.settlement.flows import unbalanced_contracts, work_out_flows
from clearing.settlement.models import AccountSettlement, CashFlow, FlowLine, FundCall
from clearing.settlement.operations import instruct_payments, post_rounding
from clearing.trades.models import Delivery, Ending, Pair, Position
from clearing.trades.positions import roll_positions
from clearing.trades.queries import unbooked_quantity, uncleared_accounts
from clearing.treasury.orders import send_days_payments

_WORKING = (PortfolioClasses, AccountMargin, CashFlow, Position, Mark, PledgeValue)
_ALSO_WORKING = (
    FlowLine,
    Ending,
    Delivery,
    Pair,
    FinalPrice,
    ScenarioArrays,
    MarginChange,
    AccountStress,
    MemberStress,
    Backtest,
    Cover,
    FundCall,
)


def _value(day: ClearingDay, _: None) -> None:
    from clearing.risk.valuation import value_day  # Loads the kernels.

    value_day(day=day.date, previous=day.previous)
    store_pledge_values(day.date)


def _roll(day: ClearingDay, shard: Shard) -> None:
    roll_positions(day=day.date, previous=day.previous, shard=shard)


def _live(day: ClearingDay, _: None) -> None:
    work_lifecycle(day=day.date, previous=day.previous)
    pay_closings(day.date)


def _margin(day: ClearingDay, shard: Shard) -> None:
    from clearing.explaining.changes import explain_changes  # Loads the kernels.
    from clearing.risk.margining import margin_accounts

    margin_accounts(day=day.date, shard=shard)
    explain_changes(day=day.date, previous=day.previous, shard=shard)
    backtest(day=day.date, previous=day.previous, accounts=shard.accounts)


def _stress(day: ClearingDay, clearer: Member) -> None:
    from clearing.risk.stress import stress_member  # Loads the kernels.

    stress_member(day=day.date, member=clearer)


def _fund(day: ClearingDay, _: None) -> None:
    record_cover(day.date)
    call_contributions(day.date)


def _check_balance(day: ClearingDay, _: None) -> None:
    """Over all shards together, before anything is posted."""
    reasons = count_open_interest(day.date) + unmatched_securities(day.date)
    reasons += [f"the cash flows of {code} add up to {total}" for code, total in unbalanced_contracts(day.date)]
    reasons += [f"{code} has traded, and no member clears it" for code in uncleared_accounts(day.date)]
    if unbooked := unbooked_quantity(day.date):
        reasons.append(f"{unbooked} traded contracts are in no position")
    if reasons:
        message = f"{day.date} cannot close: the house would not be flat. Run verify."
        raise Refusal("house_not_flat", message, [Problem(reason) for reason in reasons])


def _seal(day: ClearingDay, _: None) -> None:
    post_rounding(day.date)
    seal_equity(day.date)
    send_days_payments(day.date)
    sql.analyse(*_WORKING, MarginChange, AccountSettlement, Posting)
    ClearingDay.objects.filter(pk=day.pk).update(closed_at=Now())
    announce_statements(day.date)
    set_off_after_close(calendar().after(day.date))
    apply_if_possible(calendar().after(day.date), actor=f"close of {day.date}")


@dataclass(frozen=True)
class Plan:
    work: Callable[[ClearingDay, Any], None]
    shards: Callable[[date], Iterable[Member | Shard | None]] = lambda day: [None]
    posts: bool = False
    """Once such a step is done, the close can only go forward."""
    alongside: bool = False
    """It need not wait for the stage before it."""


PLANS = {
    Stage.VALUATION: Plan(_value),
    Stage.POSITIONS: Plan(_roll, lambda day: shards(), alongside=True),
    Stage.FLOWS: Plan(lambda day, shard: work_out_flows(day=day.date, shard=shard), lambda day: shards()),
    Stage.LIFECYCLE: Plan(_live),
    Stage.EQUITY: Plan(lambda day, _: work_equity(day=day.date, previous=day.previous)),
    Stage.BALANCE: Plan(_check_balance),
    Stage.MARGIN: Plan(_margin, lambda day: shards(), alongside=True),
    Stage.STRESS: Plan(_stress, clearing_members),
    Stage.FUND: Plan(_fund),
    Stage.PAYMENTS: Plan(
        lambda day, clearer: instruct_payments(day=day.date, clearer=clearer), clearing_members, posts=True
    ),
    Stage.STATEMENTS: Plan(
        lambda day, member: issue_statement(day=day.date, member=member),
        members_on,
        posts=True,
    ),
    Stage.SEAL: Plan(_seal, posts=True),
}


def discard_working(day: date) -> None:
    """Remove what the stages that post nothing have written, and reopen the day."""
    discard_equity(day)
    for model in (*_WORKING, *_ALSO_WORKING, ClearingDay):
        sql.execute(f"DELETE FROM {model._meta.db_table} WHERE date = %(day)s", {"day": day})
