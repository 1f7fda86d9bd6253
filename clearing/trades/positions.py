"""Rolling positions forward by a day's trades and amendments."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import polars as pl
from django.db.models import Q

from clearing.core import sql
from clearing.core.frames import whole_numbers
from clearing.core.queries import first_open_date, last_closed_day
from clearing.members.models import Account
from clearing.members.shards import IS_LISTED, Accounts, Shard

Holdings = dict[int, tuple[int, int]]
"""Long and short, by a contract's or an account's id."""


def _rolled(days: str, accounts: str) -> str:
    """SQL for the positions that follow from the last close and from what is dated `days`.

    A daily account's trades are booked, at their own prices, to the account that it sweeps to. A net account cancels
    purchases against sales. A gross one keeps both, unless a cancellation takes more from one side than it has.
    Trades in securities leave no position: they settle.
    """
    # Adding up is the slow part, and most accounts have one row of news, in which each contract stands once.
    return f"""
        WITH account AS (
            SELECT id, coalesce(sweeps_to_id, id) AS holder, registration FROM members_account
            WHERE id {accounts} AND segment_id <> 'equity'
        ), news AS (
            SELECT holder, contracts, longs, shorts, bought, sold, bought_value, sold_value,
                   count(*) OVER (PARTITION BY holder) = 1 AS is_alone
            FROM (
                SELECT account_id, contracts, NULL::bigint[] AS longs, NULL::bigint[] AS shorts,
                       bought, sold, bought_value, sold_value
                FROM trades_dealing WHERE date {days} AND account_id {accounts}
                UNION ALL
                SELECT account_id, ARRAY[contract_id], ARRAY[long], ARRAY[short],
                       ARRAY[bought], ARRAY[sold], ARRAY[bought * price], ARRAY[sold * price]
                FROM trades_amendment WHERE date {days} AND account_id {accounts}
            ) _ JOIN account ON id = account_id
        ), lines (account_id, is_alone, contract_id, long, short, bought, sold, bought_value, sold_value)
        AS NOT MATERIALIZED (
            SELECT holder, is_alone, unnest(contracts), unnest(longs), unnest(shorts),
                   unnest(bought), unnest(sold), unnest(bought_value), unnest(sold_value) FROM news
        ), changes AS (
            SELECT account_id, contract_id, long, short, bought, sold, bought_value, sold_value
            FROM lines WHERE is_alone
            UNION ALL
            SELECT account_id, contract_id, sum(long)::bigint, sum(short)::bigint, sum(bought)::bigint,
                   sum(sold)::bigint, sum(bought_value), sum(sold_value) FROM lines WHERE NOT is_alone GROUP BY 1, 2
        ), totals AS (
            SELECT account_id, contract_id, coalesce(held.long, 0) + coalesce(changes.long, 0) AS long,
                   coalesce(held.short, 0) + coalesce(changes.short, 0) AS short,
                   coalesce(bought, 0) AS bought, coalesce(sold, 0) AS sold,
                   coalesce(bought_value, 0) AS bought_value, coalesce(sold_value, 0) AS sold_value
            FROM changes FULL JOIN (
                SELECT account_id, contract_id, long, short FROM trades_position
                WHERE date = %(previous)s AND account_id {accounts} AND long + short > 0
            ) held USING (account_id, contract_id)
        )
        SELECT account_id, contract_id, long - short AS carried, bought, sold, bought_value, sold_value,
               long + bought - netted AS long, short + sold - netted AS short
        FROM totals JOIN account ON id = account_id,
             LATERAL (SELECT least(long + bought, short + sold, CASE registration WHEN 'gross' THEN 0 END) AS netted) _
    """


_ROLL = f"""
    INSERT INTO trades_position
        (date, account_id, contract_id, carried, bought, sold, bought_value, sold_value, long, short)
    SELECT %(day)s, * FROM ({_rolled("= %(day)s", IS_LISTED)}) rolled ORDER BY account_id, contract_id
"""
_PROJECT = _rolled("BETWEEN %(first)s AND %(day)s", IS_LISTED) + "ORDER BY account_id, contract_id"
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


def roll_positions(*, day: date, previous: date | None, shard: Shard) -> None:
    """A daily account goes with the account that it sweeps to."""
    within = (shard.first, shard.last)
    accounts = Account.objects.filter(Q(sweeps_to=None, pk__range=within) | Q(sweeps_to__pk__range=within))
    with sql.whole_sets():
        sql.execute(_ROLL, {"day": day, "previous": previous, "accounts": list(accounts.values_list("pk", flat=True))})


def open_positions(day: date | None, accounts: Accounts) -> pl.DataFrame:
    """At a close, with whether the account is gross."""
    query = f"""SELECT account_id, contract_id, long, short FROM trades_position
                WHERE date = %(day)s AND account_id {accounts.sql} AND long + short > 0"""
    held = whole_numbers(query, ("account_id", "contract_id", "long", "short"), {"day": day, **accounts.given})
    return with_registration(held, accounts)


def with_registration(rows: pl.DataFrame, accounts: Accounts) -> pl.DataFrame:
    gross = sql.fetch(
        f"SELECT id FROM members_account WHERE registration = 'gross' AND id {accounts.sql}", accounts.given
    )
    return rows.with_columns(gross=pl.col("account_id").is_in([pk for (pk,) in gross]))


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
