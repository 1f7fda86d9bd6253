"""Each close tests the margin of two closes ago against what closing that day's positions would have cost since."""

from datetime import date

from clearing.core import sql
from clearing.rules.families import FUTURES

# An option's margin covers its whole value, so its whole value counts here. A contract that has since ended, or is no
# longer held, stays at its last price. An account with a contract that has been adjusted cannot be compared.
_TEST = """
    WITH days AS (SELECT %(first)s::date AS tested, %(second)s::date AS next, %(day)s::date AS last),
    adjusted AS (
        SELECT contract_id FROM contracts_terms, days WHERE date > tested AND date <= last
        UNION SELECT c.id FROM contracts_contract c JOIN corporate_actions_action a USING (underlying_id), days
        WHERE a.date > tested AND a.date <= last AND status = 'applied'
    ), prices AS MATERIALIZED (
        SELECT base.contract_id, base.currency, base.multiplier / base.rate AS size,
               CASE WHEN family = ANY(%(futures)s) THEN base.price ELSE 0 END AS marked,
               coalesce(one.price, own_one.price, base.price) AS one,
               coalesce(two.price, own_two.price, one.price, own_one.price, base.price) AS two,
               base.contract_id IN (SELECT * FROM adjusted) AS adjusted
        FROM days JOIN contracts_mark base ON base.date = tested JOIN contracts_contract c ON c.id = base.contract_id
        JOIN contracts_underlying u ON u.id = c.underlying_id,
        LATERAL (SELECT CASE WHEN base.source = 'underlying' THEN u.code ELSE c.code END AS quoted) _
        LEFT JOIN LATERAL (SELECT price FROM contracts_mark WHERE date = next AND contract_id = c.id) one ON true
        LEFT JOIN LATERAL (SELECT price FROM contracts_mark WHERE date = last AND contract_id = c.id) two ON true
        LEFT JOIN LATERAL (SELECT price FROM contracts_price WHERE date = next AND code = quoted) own_one ON true
        LEFT JOIN LATERAL (SELECT price FROM contracts_price WHERE date = last AND code = quoted) own_two ON true
    ), held AS (
        SELECT account_id, contract_id, long - short AS quantity, 0 AS cash FROM trades_position
        WHERE date = %(first)s AND long + short > 0
        UNION ALL SELECT account_id, contract_id, shares, cash FROM risk_equitymargin WHERE date = %(first)s
    ), losses AS (
        SELECT account_id, currency, greatest(
            -sum(quantity * size * (one - marked) + cash), -sum(quantity * size * (two - marked) + cash)
        ) AS loss
        FROM held JOIN prices USING (contract_id) GROUP BY 1, 2 HAVING NOT bool_or(adjusted)
    )
    INSERT INTO risk_backtest (date, tested, account_id, currency, margin, loss)
    SELECT %(day)s, date, account_id, currency, initial_margin, round(loss, 2)
    FROM losses JOIN risk_accountmargin USING (account_id, currency) WHERE date = %(first)s
"""


def backtest(*, day: date, previous: date | None) -> None:
    if not previous or not (
        found := sql.fetch("SELECT previous FROM core_clearingday WHERE date = %(day)s", {"day": previous})[0][0]
    ):
        return
    with sql.whole_sets():
        sql.execute(_TEST, {"day": day, "second": previous, "first": found, "futures": FUTURES})
