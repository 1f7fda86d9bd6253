"""Rolling positions forward by a day's trades and amendments."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clearing.core import sql
from clearing.core.queries import first_open_date, last_closed_day
from clearing.members.models import Account
from clearing.members.queries import IS_CLEARED

Holdings = dict[int, tuple[int, int]]
"""Long and short, by a contract's or an account's id."""


def _rolled(days: str, accounts: str) -> str:
    """SQL for the positions that follow from the last close and from what is dated `days`.

    A daily account's trades are booked, at their own prices, to the account that it sweeps to. A net account cancels
    purchases against sales. A gross one keeps both, unless a cancellation takes more from one side than it has.
    Trades in securities leave no position: they settle.
    """
    return f"""
        WITH sides AS (
            SELECT account_id, contract_id, long, short, 0 AS bought, 0 AS sold, 0 AS bought_value, 0 AS sold_value
            FROM trades_position WHERE date = %(previous)s AND account_id {accounts} AND long + short > 0
            UNION ALL
            SELECT buyer_id, contract_id, 0, 0, quantity, 0, quantity * price, 0
            FROM trades_trade WHERE date {days} AND buyer_id {accounts}
            UNION ALL
            SELECT seller_id, contract_id, 0, 0, 0, quantity, 0, quantity * price
            FROM trades_trade WHERE date {days} AND seller_id {accounts}
            UNION ALL
            SELECT account_id, contract_id, long, short, bought, sold, bought * price, sold * price
            FROM trades_amendment WHERE date {days} AND account_id {accounts}
        ), totals AS (
            SELECT coalesce(sweeps_to_id, account_id) AS account_id, contract_id, sum(long - short)::bigint AS carried,
                   sum(bought)::bigint AS bought, sum(sold)::bigint AS sold,
                   sum(bought_value) AS bought_value, sum(sold_value) AS sold_value,
                   sum(long + bought)::bigint AS long, sum(short + sold)::bigint AS short
            FROM sides JOIN members_account account ON account.id = account_id
            WHERE segment_id <> 'equity' GROUP BY 1, 2
        )
        SELECT account_id, contract_id, carried, bought, sold, bought_value, sold_value,
               long - netted AS long, short - netted AS short
        FROM totals JOIN members_account account ON account.id = account_id,
             LATERAL (SELECT least(long, short, CASE registration WHEN 'gross' THEN 0 END) AS netted) _
    """


_ROLL = f"""
    INSERT INTO trades_position
        (date, account_id, contract_id, carried, bought, sold, bought_value, sold_value, long, short)
    SELECT %(day)s, * FROM ({_rolled("= %(day)s", IS_CLEARED)}) rolled ORDER BY account_id, contract_id
"""
_PROJECT = _rolled("BETWEEN %(first)s AND %(day)s", "= ANY(%(accounts)s)") + "ORDER BY account_id, contract_id"
_HOLDERS = f"""
    SELECT account_id, long, short FROM ({_rolled("BETWEEN %(first)s AND %(day)s", "IS NOT NULL")}) rolled
    WHERE contract_id = %(contract)s AND long + short > 0
"""
_CARRIED = """
    SELECT account_id, contract_id, long - netted, short - netted FROM (
        SELECT account_id, contract_id, sum(long)::bigint AS long, sum(short)::bigint AS short FROM (
            SELECT account_id, contract_id, long, short FROM trades_position WHERE date = %(previous)s
            UNION ALL SELECT account_id, contract_id, long, short FROM trades_amendment WHERE date >= %(first)s
        ) parts WHERE contract_id = ANY(%(contracts)s) GROUP BY 1, 2
    ) totals JOIN members_account account ON account.id = account_id,
        LATERAL (SELECT least(long, short, CASE registration WHEN 'gross' THEN 0 END) AS netted) _
    WHERE long + short > 2 * netted ORDER BY code COLLATE "C"
"""


def roll_positions(*, day: date, previous: date | None, clearer_id: int) -> None:
    with sql.whole_sets():
        sql.execute(_ROLL, {"day": day, "previous": previous, "clearer": clearer_id})


def projected(account: Account, day: date) -> Holdings:
    """By contract, what the account will hold at the close of `day` if nothing more happens."""
    return {row.contract_id: (row.long, row.short) for row in projected_days([account], day) if row.long or row.short}


def projected_holders(contract_id: int, day: date) -> Holdings:
    """The same, by account, for one contract."""
    given = {"previous": last_closed_day(), "first": first_open_date(), "day": day, "contract": contract_id}
    return {account_id: (long, short) for account_id, long, short in sql.fetch(_HOLDERS, given)}


class Projection(NamedTuple):
    account_id: int
    contract_id: int
    carried: int
    bought: int
    sold: int
    bought_value: Decimal
    sold_value: Decimal
    long: int
    short: int


def projected_days(accounts: Sequence[Account], day: date) -> list[Projection]:
    """The rows that the close of `day` would give these accounts if nothing more happened."""
    ids = [
        *(account.pk for account in accounts),
        *Account.objects.filter(sweeps_to__in=accounts).values_list("pk", flat=True),
    ]
    given = {"previous": last_closed_day(), "first": first_open_date(), "day": day, "accounts": ids}
    return [Projection(*row) for row in sql.fetch(_PROJECT, given)]


def carried_in(contract_ids: list[int]) -> dict[int, Holdings]:
    """By contract and account, what the next day starts with: the last close's positions, as amended since."""
    held: dict[int, Holdings] = {pk: {} for pk in contract_ids}
    given = {"previous": last_closed_day(), "first": first_open_date(), "contracts": contract_ids}
    for account_id, contract_id, long, short in sql.fetch(_CARRIED, given):
        held[contract_id][account_id] = long, short
    return held
