"""The guarantees that each closed day must meet. Each check yields what it finds wrong."""

from collections.abc import Iterator
from decimal import Decimal

from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.members.shards import shards
from clearing.reports.models import Statement, StatementTotal
from clearing.reports.operations import add_up, digest, statement_lines
from clearing.risk.models import AccountMargin, ScenarioArrays
from clearing.rules.families import FUTURES, PAIRED
from clearing.settlement.models import PARTS
from clearing.trades.positions import open_positions
from clearing.trades.queries import unmatched_contracts

_LEGS = """
    SELECT coalesce(sweeps_to_id, account_id) AS account_id, contract_id, price, quantity, side,
           CASE side WHEN 'buy' THEN quantity ELSE -quantity END AS signed
    FROM trades_leg JOIN members_account a ON a.id = account_id
    WHERE date = %(day)s AND segment_id <> 'equity'
"""
_CARRIED = """
    SELECT account_id, contract_id, long, short FROM trades_position WHERE date = %(previous)s
    UNION ALL SELECT account_id, contract_id, long, short
    FROM trades_amendment WHERE date = %(day)s AND trade_id IS NULL
"""


def found(query: str, day: ClearingDay, sentence: str) -> Iterator[str]:
    dates = {"day": day.date, "previous": day.previous, "following": day.following}
    for row in sql.fetch(query, {**dates, "futures": FUTURES, "paired": PAIRED}):
        yield sentence.format(*row)


def longs_equal_shorts(day: ClearingDay) -> Iterator[str]:
    yield from unmatched_contracts(day.date)


def positions_follow_from_trades(day: ClearingDay) -> Iterator[str]:
    query = f"""
        WITH moves AS (
            {_CARRIED} UNION ALL
            SELECT account_id, contract_id, quantity * (side = 'buy')::int, quantity * (side = 'sell')::int
            FROM ({_LEGS}) legs
        ), traded AS (
            SELECT account_id, contract_id,
                   greatest(sum(long - short), CASE registration WHEN 'gross' THEN sum(long) END, 0) AS long,
                   greatest(sum(short - long), CASE registration WHEN 'gross' THEN sum(short) END, 0) AS short
            FROM moves JOIN members_account a ON a.id = account_id GROUP BY account_id, contract_id, registration
        ), due AS (
            SELECT account_id, contract_id, sum(long) AS long, sum(short) AS short FROM (
                SELECT * FROM traded
                UNION ALL SELECT account_id, contract_id, -long, -short FROM trades_ending WHERE date = %(day)s
            ) parts GROUP BY 1, 2
        )
        SELECT a.code, c.code, coalesce(due.long, 0), coalesce(due.short, 0)
        FROM due FULL JOIN (SELECT * FROM trades_position WHERE date = %(day)s) held USING (account_id, contract_id)
        JOIN members_account a ON a.id = account_id JOIN contracts_contract c ON c.id = contract_id
        WHERE coalesce(due.long, 0) <> coalesce(held.long, 0) OR coalesce(due.short, 0) <> coalesce(held.short, 0)
        ORDER BY 1, 2"""
    return found(query, day, "{} in {} should be {} long and {} short")


def cash_follows_from_trades_and_prices(day: ClearingDay) -> Iterator[str]:
    query = f"""
        WITH priced AS MATERIALIZED (
            SELECT c.id AS contract_id, c.family = ANY(%(futures)s) AS future, mark.rate,
                   CASE mark.source WHEN 'loaded' THEN loaded.price
                        ELSE coalesce(final.price, mark.price) END AS today,
                   coalesce(registered.price, before.price) AS before,
                   terms.multiplier * trading_unit AS multiplier, fee.per_contract, fee.percent
            FROM contracts_contract c JOIN contracts_mark mark ON mark.contract_id = c.id AND mark.date = %(day)s
            LEFT JOIN contracts_price loaded ON loaded.code = c.code AND loaded.date = %(day)s
            LEFT JOIN market_finalprice final ON final.contract_id = c.id AND final.date = %(day)s
            LEFT JOIN contracts_mark before ON before.contract_id = c.id AND before.date = %(previous)s
            LEFT JOIN contracts_registeredprice registered
                ON registered.contract_id = c.id AND registered.date = %(day)s
            JOIN LATERAL (
                SELECT * FROM contracts_terms WHERE contract_id = c.id AND date <= %(day)s ORDER BY date DESC LIMIT 1
            ) terms ON true
            LEFT JOIN LATERAL (
                SELECT * FROM settlement_fee WHERE family = c.family AND date <= %(day)s ORDER BY date DESC LIMIT 1
            ) fee ON true
        ), parts AS (
            SELECT account_id, contract_id, 'variation_margin' AS kind,
                   (long - short) * (today - before) * multiplier AS amount, rate
            FROM ({_CARRIED}) carried JOIN priced USING (contract_id) WHERE future
            UNION ALL SELECT account_id, contract_id, kind, amount, 1 FROM settlement_flowline WHERE date = %(day)s
            UNION ALL
            SELECT account_id, contract_id, kind, amount, rate
            FROM ({_LEGS}) legs JOIN priced USING (contract_id),
            LATERAL (VALUES
                ('variation_margin', CASE WHEN future THEN signed * (today - price) * multiplier END),
                ('premium', CASE WHEN NOT future THEN -signed * price * multiplier END),
                ('fee', -quantity * (per_contract * rate + price * multiplier * percent * 0.01))
            ) flows (kind, amount) WHERE amount IS NOT NULL
        ), due AS (
            SELECT account_id, contract_id, kind, round(sum(amount) / max(rate), 2) AS amount
            FROM parts GROUP BY 1, 2, 3
        )
        SELECT kind, a.code, c.code, coalesce(paid.amount, 0), coalesce(due.amount, 0)
        FROM due FULL JOIN (SELECT * FROM settlement_cashflow WHERE date = %(day)s) paid
            USING (account_id, contract_id, kind)
        JOIN members_account a ON a.id = account_id JOIN contracts_contract c ON c.id = contract_id
        WHERE coalesce(due.amount, 0) <> coalesce(paid.amount, 0) ORDER BY 2, 3, 1"""
    return found(query, day, "{} of {} in {} is {}, and should be {}")


def what_ends_is_settled(day: ClearingDay) -> Iterator[str]:
    lingering = """
        SELECT DISTINCT code FROM trades_position p JOIN contracts_contract c ON c.id = p.contract_id
        LEFT JOIN contracts_termination early ON early.contract_id = c.id
        WHERE p.date = %(day)s AND long + short > 0 AND least(expiry, early.date) <= %(day)s ORDER BY 1"""
    yield from found(lingering, day, "{} has ended and is still held")
    unpaid = """
        SELECT DISTINCT a.code, c.code FROM (
            SELECT account_id, contract_id, (long - short) * price * multiplier AS amount
            FROM trades_ending JOIN contracts_mark USING (date, contract_id)
            WHERE date = %(day)s AND source = 'final' AND kind IN ('exercised', 'assigned')
            UNION ALL SELECT account_id, contract_id, -amount
            FROM settlement_flowline JOIN contracts_mark USING (date, contract_id)
            WHERE date = %(day)s AND source = 'final' AND kind = 'exercise'
        ) amounts JOIN members_account a ON a.id = account_id JOIN contracts_contract c ON c.id = contract_id
        WHERE settlement = 'cash' GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2"""
    yield from found(unpaid, day, "the exercise of {} in {} was not paid at the final price")
    uneven = """
        SELECT code, asset FROM trades_delivery JOIN contracts_contract c ON c.id = contract_id WHERE date = %(day)s
        GROUP BY code, asset HAVING sum(shares) <> 0 OR sum(cash) <> 0 ORDER BY 1, 2"""
    yield from found(uneven, day, "what {} buys of {} is not what it sells")
    unpaired = """
        SELECT a.code, c.code FROM (
            SELECT requester_id AS account_id, contract_id, position FROM trades_pair WHERE date = %(day)s
            UNION ALL SELECT provider_id, contract_id, -position FROM trades_pair WHERE date = %(day)s
            UNION ALL SELECT account_id, contract_id, short - long FROM trades_position WHERE date = %(day)s
        ) held JOIN members_account a ON a.id = account_id JOIN contracts_contract c ON c.id = contract_id
        WHERE family = ANY(%(paired)s) GROUP BY 1, 2 HAVING sum(position) <> 0 ORDER BY 1, 2"""
    yield from found(unpaired, day, "the pairs of {} in {} do not add up to its position")


def margin_follows_from_positions(day: ClearingDay) -> Iterator[str]:
    from clearing.kernels.portfolios import margins_of  # Loads the kernels.
    from clearing.risk.margining import with_equity
    from clearing.risk.stored import read_arrays

    if not ScenarioArrays.objects.filter(date=day.date).exists():
        yield "the scenario arrays are missing"
        return
    due, arrays = dict[tuple[int, str], Decimal](), read_arrays(day.date).arrays
    for accounts in (shard.accounts for shard in shards()):
        due |= with_equity(margins_of(arrays, open_positions(day.date, accounts)), day.date, accounts)
    for margin in AccountMargin.objects.filter(date=day.date).select_related("account"):
        if (amount := due.pop((margin.account_id, margin.currency), 0) + margin.at_stress) != margin.initial_margin:
            yield f"{margin.account} has a margin of {margin.initial_margin}, and should have {amount}"
    if due:
        yield f"{len(due)} accounts have positions and no margin"


def trades_are_listed(day: ClearingDay) -> Iterator[str]:
    legs = "SELECT trade_id, side, account_id FROM trades_{} WHERE date = %(day)s AND origin = 'market'"
    query = f"""
        SELECT trade_id FROM (({legs.format("leg")}) UNION ALL ({legs.format("listedleg")})) both_ways
        GROUP BY trade_id, side, account_id HAVING count(*) <> 2 ORDER BY 1 LIMIT 20"""
    yield from (
        f"trade {pk} is not listed once under each of its accounts" for (pk,) in sql.fetch(query, {"day": day.date})
    )


def changes_lead_to_the_margin(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT code FROM (SELECT * FROM risk_marginchange WHERE date = %(day)s) changes
        FULL JOIN (SELECT * FROM risk_accountmargin WHERE date = %(day)s) margins USING (account_id, currency)
        JOIN members_account a ON a.id = account_id
        WHERE coalesce(closing, 0) <> coalesce(initial_margin, 0) ORDER BY 1"""
    yield from (
        f"the causes of change of {code} do not lead to its margin" for (code,) in sql.fetch(query, {"day": day.date})
    )


def stress_is_net_of_margin(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT DISTINCT code FROM risk_accountstress LEFT JOIN risk_accountmargin USING (date, account_id, currency)
        JOIN members_account a ON a.id = account_id
        WHERE date = %(day)s AND risk IS DISTINCT FROM cost + large - initial_margin ORDER BY 1"""
    return found(query, day, "the stress risk of {} is not its cost less its margin")


def calls_follow_from_margin_and_ledger(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT code, currency FROM (SELECT * FROM risk_accountmargin WHERE date = %(day)s) margin
        FULL JOIN (
            SELECT account_id, currency, sum(amount) FILTER (WHERE book = 'margin') AS held,
                   sum(amount) FILTER (WHERE book = 'called') AS called
            FROM ledger_posting WHERE book IN ('called', 'margin') AND date <= %(day)s GROUP BY 1, 2
        ) ledger USING (account_id, currency) FULL JOIN (
            SELECT account_id, currency, sum(value) AS pledged
            FROM collateral_pledgevalue WHERE date = %(day)s GROUP BY 1, 2
        ) securities USING (account_id, currency) LEFT JOIN (
            SELECT account_id, currency, margin_return FROM settlement_accountsettlement WHERE date = %(day)s
        ) returns USING (account_id, currency) JOIN members_account a ON a.id = account_id
        WHERE coalesce(collateral, 0) <> coalesce(held, 0) + coalesce(pledged, 0)
           OR coalesce(already_called + call, 0) - coalesce(margin_return, 0) <> coalesce(called, 0)
           OR margin_return > greatest(collateral - initial_margin, 0)
           OR call <> greatest(initial_margin - collateral - already_called, 0) ORDER BY 1, 2"""
    return found(query, day, "the {1} collateral or call of {0} does not match the ledger")


def securities_are_valued_as_held(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT DISTINCT m.code, s.code FROM (
            SELECT member_id, segment_id, purpose, account_id, security_id, quantity, false AS misvalued
            FROM collateral_pledge WHERE date <= %(day)s
            UNION ALL SELECT member_id, segment_id, purpose, account_id, security_id, -quantity,
                value <> coalesce(round(quantity * coalesce(p.price, v.price) * (100 - haircut)
                    * CASE kind WHEN 'bond' THEN 0.0001 ELSE 0.01 END, 2), 0)
            FROM collateral_pledgevalue v JOIN contracts_security s ON s.id = security_id
            LEFT JOIN contracts_price p ON (p.date, p.code) = (v.date, s.code) WHERE v.date = %(day)s
        ) holdings JOIN members_member m ON m.id = member_id JOIN contracts_security s ON s.id = security_id
        GROUP BY m.code, s.code, segment_id, purpose, account_id
        HAVING sum(quantity) <> 0 OR bool_or(misvalued) ORDER BY 1, 2"""
    return found(query, day, "what {} has posted of {} was not valued as it was held")


def payments_add_up(day: ClearingDay) -> Iterator[str]:
    by_account = f"""
        SELECT DISTINCT code, currency FROM (
            SELECT account_id, currency, kind, amount FROM settlement_cashflow WHERE date = %(day)s
            UNION ALL SELECT account_id, currency, 'margin_call', -call FROM risk_accountmargin WHERE date = %(day)s
            UNION ALL SELECT account_id, currency, kind, -amount FROM settlement_accountsettlement,
                LATERAL (VALUES {", ".join(f"('{part}', {part})" for part in PARTS)}) parts (kind, amount)
                WHERE date = %(day)s
        ) amounts JOIN members_account a ON a.id = account_id WHERE kind <> 'margin_return'
        GROUP BY code, currency, kind HAVING sum(amount) <> 0 ORDER BY 1, 2"""
    yield from found(by_account, day, "the {1} settlement of {0} is not its cash flows and call")
    by_member = """
        SELECT code, currency FROM (
            SELECT member_id AS id, currency, amount AS paid, 0 AS due, 0 AS posted
            FROM settlement_payment WHERE date = %(day)s AND kind = 'daily'
            UNION ALL SELECT clearing_member_id, currency, 0, net, 0
            FROM settlement_accountsettlement WHERE date = %(day)s
            UNION ALL SELECT member_id, 'EUR', 0, amount, 0 FROM settlement_fundcall WHERE date = %(day)s
            UNION ALL SELECT member_id, currency, 0, 0, amount
            FROM ledger_posting JOIN ledger_entry e ON e.id = entry_id
            WHERE e.date = %(day)s AND book = 'settlement' AND starts_with(reference, 'close ')
        ) amounts JOIN members_member USING (id)
        GROUP BY code, currency HAVING sum(paid) <> sum(due) OR sum(posted) <> sum(due) ORDER BY 1, 2"""
    yield from found(by_member, day, "the {1} payment of {0}, its accounts and the ledger disagree")


def house_keeps_only_fees_and_rounding(day: ClearingDay) -> Iterator[str]:
    query = """
        SELECT book, currency, sum(amount) FROM (
            SELECT book, currency, amount FROM ledger_posting JOIN ledger_entry e ON e.id = entry_id
            WHERE e.date = %(day)s AND book IN ('novation', 'fees', 'rounding', 'depository')
                AND NOT starts_with(reference, 'default ')
            UNION ALL SELECT CASE WHEN kind IN ('fee', 'fail_cost') THEN 'fees'
                WHEN kind = 'penalty' THEN 'depository' ELSE 'rounding' END, currency, amount
            FROM settlement_cashflow WHERE date = %(day)s
            UNION ALL SELECT book, currency, sign * cash
            FROM equity_houseentry, (VALUES ('rounding', -1), ('depository', 1)) books (book, sign)
            WHERE date = %(day)s AND counterpart = 'rounding'
        ) amounts GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2"""
    return found(query, day, "the {0} book is out by {2} {1}")


def statements_are_as_issued(day: ClearingDay) -> Iterator[str]:
    statements = Statement.objects.filter(date=day.date).select_related("member").order_by("member__code")
    for statement in statements:
        lines = statement_lines(statement)
        due = add_up(lines)
        stored = {
            (total["clearing_member_id"], total["currency"]): total
            for total in StatementTotal.objects.filter(date=day.date, member=statement.member).values()
        }
        same = stored.keys() == due.keys() and all(due[key].items() <= stored[key].items() for key in due)
        if not same or digest(statement, lines) != statement.digest:
            yield f"the statement of {statement.member} has changed"
    query = """
        SELECT code FROM members_member m
        WHERE id IN (
            SELECT unnest(ARRAY[member_id, clearing_member_id]) FROM settlement_accountsettlement WHERE date = %(day)s
        ) AND NOT EXISTS (SELECT FROM reports_statement WHERE member_id = m.id AND date = %(day)s) ORDER BY 1"""
    yield from found(query, day, "the statement of {} is missing")
