from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.db import connection, transaction

from clearing.checks import days, defaults, equity, house
from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.core.queries import closed_days

OF_THE_HOUSE: dict[str, Callable[[], Iterator[str]]] = {
    "Every ledger entry balances": house.entries_balance,
    "Every deposit is where it belongs": house.deposits_are_where_they_belong,
    "Each account and fund holds what was paid into it": house.pools_hold_what_was_paid_in,
    "Every payment is sent once, and paid at most once": house.payments_are_sent_and_paid_once,
    "The ledger owes what is unpaid": house.what_is_owed_is_what_is_unpaid,
    "The default fund is used within its caps": defaults.fund_is_used_within_its_caps,
    "Every default's loss is allocated exactly": defaults.losses_are_allocated_exactly,
    "A client's collateral stays with its account, and covers nothing else": defaults.clients_cover_only_themselves,
    "No business day is skipped": house.no_day_is_skipped,
    "The database's guards are on": house.guards_are_on,
}
OF_EACH_DAY: dict[str, Callable[[ClearingDay], Iterator[str]]] = {
    "Longs equal shorts": days.longs_equal_shorts,
    "Positions follow from trades": days.positions_follow_from_trades,
    "Each trade is listed under its accounts": days.trades_are_listed,
    "Cash flows follow from trades and prices": days.cash_follows_from_trades_and_prices,
    "What expires or is exercised is settled, and pairs match": days.what_ends_is_settled,
    "The house is flat in every security and in cash": equity.house_is_flat,
    "Every trade in a security is instructed once": equity.trades_are_instructed_once,
    "What has not settled is carried and margined": equity.open_instructions_are_carried,
    "Margin follows from positions": days.margin_follows_from_positions,
    "Changes in margin add up": days.changes_lead_to_the_margin,
    "Stress risk is net of margin": days.stress_is_net_of_margin,
    "Securities are valued as they were held": days.securities_are_valued_as_held,
    "Calls follow from margin and collateral": days.calls_follow_from_margin_and_ledger,
    "Payments are the sum of their parts": days.payments_add_up,
    "The house keeps only fees and rounding": days.house_keeps_only_fees_and_rounding,
    "Statements are as issued": days.statements_are_as_issued,
}


@dataclass(frozen=True)
class Finding:
    guarantee: str
    faults: list[str]


def verify(announce: Callable[[str], None] = lambda guarantee: None) -> list[Finding]:
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:  # One snapshot, so that a close running meanwhile cannot look like damage.
            sql.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        findings, closed = [], list(closed_days().order_by("date"))
        for guarantee, check in OF_THE_HOUSE.items():
            announce(guarantee)
            findings.append(Finding(guarantee, list(check())))
        for guarantee, check_day in OF_EACH_DAY.items():
            announce(guarantee)
            findings.append(Finding(guarantee, [f"{day.date}: {fault}" for day in closed for fault in check_day(day)]))
    return findings
