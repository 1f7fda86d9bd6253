"""Rolling positions forward by a day's trades."""

from datetime import date

from clearing.core import sql
from clearing.members.queries import IS_CLEARED

# A daily account's trades are booked, at their own prices, to the account that it sweeps to.
_ROLL = f"""
    WITH sides AS (
        SELECT account_id, contract_id, long, short, 0 AS bought, 0 AS sold, 0 AS bought_value, 0 AS sold_value
        FROM trades_position WHERE date = %(previous)s AND account_id {IS_CLEARED} AND long + short > 0
        UNION ALL
        SELECT buyer_id, contract_id, 0, 0, quantity, 0, quantity * price, 0
        FROM trades_trade WHERE date = %(day)s AND buyer_id {IS_CLEARED}
        UNION ALL
        SELECT seller_id, contract_id, 0, 0, 0, quantity, 0, quantity * price
        FROM trades_trade WHERE date = %(day)s AND seller_id {IS_CLEARED}
    ), totals AS (
        SELECT coalesce(sweeps_to_id, account_id) AS account_id, contract_id, sum(long - short)::bigint AS carried,
               sum(bought)::bigint AS bought, sum(sold)::bigint AS sold,
               sum(bought_value) AS bought_value, sum(sold_value) AS sold_value,
               sum(long + bought)::bigint AS long, sum(short + sold)::bigint AS short
        FROM sides JOIN members_account account ON account.id = account_id GROUP BY 1, 2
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
    with sql.whole_sets():
        sql.execute(_ROLL, {"day": day, "previous": previous, "clearer": clearer_id})
