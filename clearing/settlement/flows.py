"""A day's cash flows, worked out over whole sets in exact arithmetic."""

from datetime import date
from decimal import Decimal

from clearing.core import sql
from clearing.core.storing import Tally, store_dated
from clearing.formats.sheets import Sheet
from clearing.members.queries import IS_CLEARED
from clearing.rules.families import FUTURES
from clearing.rules.flows import BETWEEN_MEMBERS
from clearing.settlement.models import Fee

# Variation margin is what the position is worth now, less what it stood at and what the day's trades cost.
_FLOWS = f"""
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
    )
    INSERT INTO settlement_cashflow (date, account_id, contract_id, kind, currency, amount)
    SELECT date, account_id, contract_id, kind, currency, amount
    FROM trades_position JOIN marks USING (contract_id),
    LATERAL (VALUES
        (
            CASE WHEN is_future THEN 'variation_margin' ELSE 'premium' END,
            round(multiplier * (sold_value - bought_value
                + CASE WHEN is_future THEN (long - short) * price - carried * previous_price ELSE 0 END) / rate, 2)
        ),
        (
            'fee',
            -round((bought + sold) * per_contract + (bought_value + sold_value) * multiplier * fee_rate / rate, 2)
        )
    ) flows (kind, amount)
    WHERE date = %(day)s AND account_id {IS_CLEARED} AND amount <> 0
"""


def load_fees(sheet: Sheet, *, actor: str) -> Tally:
    rows = [
        (row, {"family": row.family, "per_contract": row.per_contract, "percent": row.percent or 0})
        for row in sheet.rows()
    ]
    return store_dated(sheet, Fee, rows, actor=actor)


def work_out_flows(*, day: date, clearer_id: int) -> None:
    with sql.whole_sets():
        sql.execute(_FLOWS, {"day": day, "clearer": clearer_id, "futures": FUTURES})


def rounding_left(day: date) -> dict[str, Decimal]:
    """By currency, what members pay in over what they take out. Unrounded, it would be nil."""
    return dict(
        sql.fetch(
            """SELECT currency, -sum(amount) FROM settlement_cashflow
               WHERE date = %(day)s AND kind = ANY(%(kinds)s) GROUP BY currency ORDER BY currency""",
            {"day": day, "kinds": list(map(str, BETWEEN_MEMBERS))},
        )
    )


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
