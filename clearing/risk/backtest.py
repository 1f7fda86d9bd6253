"""Each close tests the margin of two closes ago against what closing that day's positions would have cost since."""

from datetime import date

from clearing.core import sql
from clearing.members.shards import Accounts
from clearing.rules.families import FUTURES

# An option's margin covers its whole value, so its whole value counts here. A contract that has since ended, or is no
# longer held, stays at its last price. An account with a contract that has been adjusted cannot be compared.
_TEST = """
    WITH days AS (SELECT %(first)s::date AS tested, %(second)s::date AS next, %(day)s::date AS last),
    adjusted AS (
        SELECT contract_id FROM contracts_terms, days WHERE date > tested AND date <= last
        UNION SELECT c.id FROM contracts_contract c JOIN corporate_actions_action a USING (underlying_id), days
        WHERE a.date > tested AND a.date <= last AND status = 'applied'
    ), later AS (
        SELECT base.contract_id, base.currency, trim_scale(base.multiplier / base.rate) AS size,
               CASE WHEN family = ANY(%(futures)s) THEN base.price ELSE 0 END AS marked,
               coalesce(one.price, own_one.price, base.price) AS one,
               coalesce(two.price, own_two.price, one.price, own_one.price, base.price) AS two
        FROM contracts_mark base JOIN contracts_contract c ON c.id = base.contract_id
        JOIN contracts_underlying u ON u.id = c.underlying_id
        CROSS JOIN LATERAL (SELECT CASE WHEN base.source = 'underlying' THEN u.code ELSE c.code END AS quoted) _
        LEFT JOIN contracts_mark one ON one.date = %(second)s AND one.contract_id = c.id
        LEFT JOIN contracts_mark two ON two.date = %(day)s AND two.contract_id = c.id
        LEFT JOIN contracts_price own_one ON own_one.date = %(second)s AND own_one.code = quoted
        LEFT JOIN contracts_price own_two ON own_two.date = %(day)s AND own_two.code = quoted
        WHERE base.date = %(first)s
    ), gains AS MATERIALIZED (
        SELECT contract_id, currency, trim_scale(size * (one - marked)) AS one,
               trim_scale(size * (two - marked)) AS two,
               contract_id IN (SELECT * FROM adjusted) AS adjusted
        FROM later
    ), held AS (
        SELECT account_id, contract_id, long - short AS quantity, NULL::numeric AS cash FROM trades_position
        WHERE date = %(first)s AND account_id {0} AND long + short > 0
        UNION ALL SELECT account_id, contract_id, shares, cash FROM risk_equitymargin
        WHERE date = %(first)s AND account_id {0}
    ), losses AS (
        SELECT account_id, currency, -least(sum(quantity * one), sum(quantity * two)) - coalesce(sum(cash), 0) AS loss
        FROM held JOIN gains USING (contract_id) GROUP BY 1, 2 HAVING NOT bool_or(adjusted)
    )
    INSERT INTO risk_backtest (date, tested, account_id, currency, margin, loss)
    SELECT %(day)s, date, account_id, currency, initial_margin, round(loss, 2)
    FROM losses JOIN risk_accountmargin USING (account_id, currency) WHERE date = %(first)s AND account_id {0}
"""


def backtest(*, day: date, previous: date | None, accounts: Accounts) -> None:
    if not previous or not (
        found := sql.fetch("SELECT previous FROM core_clearingday WHERE date = %(day)s", {"day": previous})[0][0]
    ):
        return
    with sql.whole_sets():
        given = {"day": day, "second": previous, "first": found, "futures": FUTURES}
        sql.execute(_TEST.format(accounts.sql), given | accounts.given)
