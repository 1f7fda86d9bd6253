"""A day's cash flows, worked out over whole sets in exact arithmetic."""

from datetime import date
from decimal import Decimal

from clearing.core import sql
from clearing.core.storing import Tally, store_dated
from clearing.formats.sheets import Sheet
from clearing.members.shards import Shard
from clearing.rules.families import FUTURES
from clearing.rules.flows import BETWEEN_MEMBERS
from clearing.settlement.models import Fee

# Variation margin is what the position is worth now, less what it stood at and what the day's trades cost.
# Division is the slowest step by far, so a rate of 1 goes without. OFFSET has each amount worked out once.
_FLOWS = """
    WITH schedule AS (
        SELECT DISTINCT ON (family) * FROM settlement_fee WHERE date <= %(day)s ORDER BY family, date DESC
    ), marks AS MATERIALIZED (
        SELECT today.contract_id, today.currency, today.multiplier, today.price, today.rate,
               coalesce(today.previous_price, 0) AS previous_price, family = ANY(%(futures)s) AS is_future,
               coalesce(per_contract, 0) AS per_contract, coalesce(percent, 0) * 0.01 AS fee_rate
        FROM contracts_mark today
        JOIN contracts_contract contract ON contract.id = today.contract_id
        LEFT JOIN schedule USING (family)
        WHERE today.date = %(day)s
    ), held AS NOT MATERIALIZED (
        SELECT * FROM trades_position JOIN marks USING (contract_id)
        WHERE date = %(day)s AND account_id BETWEEN %(first_account)s AND %(last_account)s
    ), flows AS (
        SELECT account_id, contract_id, currency, rate, 0 AS fixed,
               CASE WHEN is_future THEN 'variation_margin' ELSE 'premium' END AS kind,
               multiplier * CASE WHEN is_future
                   THEN sold_value - bought_value + (long - short) * price - carried * previous_price
                   ELSE sold_value - bought_value END AS converted
        FROM held WHERE is_future OR bought <> 0 OR sold <> 0
        UNION ALL
        SELECT account_id, contract_id, currency, rate, -(bought + sold) * per_contract, 'fee',
               -(bought_value + sold_value) * multiplier * fee_rate
        FROM held WHERE (per_contract <> 0 OR fee_rate <> 0) AND EXISTS (SELECT FROM schedule)
    )
    INSERT INTO settlement_cashflow (date, account_id, contract_id, kind, currency, amount)
    SELECT %(day)s, account_id, contract_id, kind, currency, amount FROM (
        SELECT *, round(CASE rate WHEN 1 THEN converted ELSE converted / rate END + fixed, 2) AS amount
        FROM flows OFFSET 0
    ) rounded WHERE amount <> 0
"""


def load_fees(sheet: Sheet, *, actor: str) -> Tally:
    rows = [
        (row, {"family": row.family, "per_contract": row.per_contract, "percent": row.percent or 0})
        for row in sheet.rows()
    ]
    return store_dated(sheet, Fee, rows, actor=actor)


def work_out_flows(*, day: date, shard: Shard) -> None:
    with sql.whole_sets():
        sql.execute(_FLOWS, {"day": day, "futures": FUTURES, **shard.accounts.given})


def rounding_left(day: date) -> dict[str, Decimal]:
    """By currency, what members pay in over what they take out. Unrounded, it would be nil."""
    query = f"""SELECT currency, -sum({" + ".join(BETWEEN_MEMBERS)}) FROM settlement_accountsettlement
                WHERE date = %(day)s GROUP BY currency ORDER BY currency"""
    return dict(sql.fetch(query, {"day": day}))


def unbalanced_contracts(day: date) -> list[tuple[str, Decimal]]:
    """Contracts whose flows are further from nil than half a cent a position can explain."""
    return sql.fetch(
        """SELECT code, total FROM (
               SELECT contract_id AS id, sum(amount) AS total, count(*) AS flows FROM settlement_cashflow
               WHERE date = %(day)s AND kind = ANY(%(kinds)s) GROUP BY contract_id HAVING sum(amount) <> 0
           ) paid LEFT JOIN (
               SELECT contract_id AS id, count(*) FROM trades_position WHERE date = %(day)s GROUP BY contract_id
           ) holders USING (id) JOIN contracts_contract USING (id)
           WHERE abs(total) > 0.005 * (flows + coalesce(count, 0)) ORDER BY code""",
        {"day": day, "kinds": list(map(str, BETWEEN_MEMBERS))},
    )
