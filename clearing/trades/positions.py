"""Rolling positions forward by a day's trades."""

from datetime import date

from clearing.core import sql
from clearing.members.queries import CLEARED_ACCOUNTS

# A daily account's trades are booked, at their own prices, to the account that it sweeps to.
_ROLL = f"""
    WITH cleared AS (
        SELECT account.id, coalesce(account.sweeps_to_id, account.id) AS booked_id
        FROM members_account account JOIN ({CLEARED_ACCOUNTS}) tenure ON tenure.account_id = account.id
    ), moves AS (
        SELECT account_id, contract_id, long, short, 0 AS bought, 0 AS sold, 0 AS bought_value, 0 AS sold_value
        FROM trades_position JOIN cleared ON cleared.id = account_id
        WHERE date = %(previous)s AND long + short > 0
        UNION ALL
        SELECT booked_id, contract_id, 0, 0, quantity, 0, quantity * price, 0
        FROM trades_trade JOIN cleared ON cleared.id = buyer_id WHERE date = %(day)s
        UNION ALL
        SELECT booked_id, contract_id, 0, 0, 0, quantity, 0, quantity * price
        FROM trades_trade JOIN cleared ON cleared.id = seller_id WHERE date = %(day)s
    ), totals AS (
        SELECT account_id, contract_id, sum(long - short)::bigint AS carried,
               sum(bought)::bigint AS bought, sum(sold)::bigint AS sold,
               sum(bought_value) AS bought_value, sum(sold_value) AS sold_value,
               sum(long + bought)::bigint AS long, sum(short + sold)::bigint AS short
        FROM moves GROUP BY account_id, contract_id
    )
    INSERT INTO trades_position
        (date, account_id, contract_id, carried, bought, sold, bought_value, sold_value, long, short)
    SELECT %(day)s, account_id, contract_id, carried, bought, sold, bought_value, sold_value,
           long - netted, short - netted
    FROM totals JOIN members_account account ON account.id = account_id,
         LATERAL (SELECT CASE registration WHEN 'net' THEN least(long, short) ELSE 0 END AS netted) _
    ORDER BY account_id, contract_id
"""


def roll_positions(*, day: date, previous: date | None, clearer_id: int) -> None:
    """A net account cancels purchases against sales. A gross one keeps both."""
    sql.execute(_ROLL, {"day": day, "previous": previous, "clearer": clearer_id})
