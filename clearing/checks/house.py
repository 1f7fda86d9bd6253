"""The guarantees that hold over all days together. Each check yields what it finds wrong."""

from collections.abc import Iterator

import pgtrigger

from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.core.queries import calendar

_PAID = """
    SELECT p.*, coalesce((SELECT sum(amount) FROM settlement_confirmation WHERE payment_id = p.id), 0) AS paid,
           EXISTS (SELECT FROM settlement_cancellation WHERE payment_id = p.id) AS cancelled
    FROM settlement_payment p
"""


def found(query: str, sentence: str) -> Iterator[str]:
    return (sentence.format(*row) for row in sql.fetch(query))


def entries_balance() -> Iterator[str]:
    for reference, currency, total in sql.fetch(
        """SELECT reference, currency, sum(amount) FROM ledger_entry e LEFT JOIN ledger_posting ON entry_id = e.id
           GROUP BY 1, 2 HAVING sum(amount) IS DISTINCT FROM 0 ORDER BY 1, 2"""
    ):
        yield f"entry '{reference}' " + (f"is out by {total} {currency}" if currency else "has no postings")


def deposits_are_where_they_belong() -> Iterator[str]:
    query = """
        SELECT DISTINCT reference FROM (
            SELECT 'deposit ' || id AS reference, date, purpose AS book, account_id, asset, quantity
            FROM collateral_deposit
            UNION ALL SELECT reference, e.date, book, account_id, currency, -amount
            FROM ledger_posting JOIN ledger_entry e ON e.id = entry_id
            WHERE starts_with(reference, 'deposit ') AND book <> 'bank'
            UNION ALL SELECT reference, date, purpose, account_id, code, -quantity
            FROM collateral_pledge JOIN contracts_security s ON s.id = security_id
            WHERE starts_with(reference, 'deposit ')
        ) amounts GROUP BY reference, date, book, account_id, asset HAVING sum(quantity) <> 0 ORDER BY 1"""
    return found(query, "{} is not in the ledger as it was received")


def pools_hold_what_was_paid_in() -> Iterator[str]:
    """Deposits, movements and settled calls, against the ledger and the pledges."""
    query = f"""
        WITH payment AS ({_PAID}), parts AS (
            SELECT member_id, segment_id, purpose, account_id, asset, quantity FROM collateral_deposit
            UNION ALL SELECT m.member_id, segment_id, purpose, account_id, asset,
                CASE WHEN status = 'done' OR (status = 'instructed' AND quantity < 0) THEN quantity
                     ELSE -coalesce(paid, 0) END
            FROM treasury_movement m LEFT JOIN payment p ON p.id = payment_id
            UNION ALL SELECT p.member_id, NULL, 'margin', account_id, s.currency, -margin_call - margin_return
            FROM payment p JOIN settlement_accountsettlement s
                ON (s.date, clearing_member_id, s.currency) = (p.date, p.member_id, p.currency)
            WHERE kind = 'daily' AND paid = amount AND margin_call + margin_return <> 0
                AND (p.id, account_id) NOT IN (SELECT payment_id, account_id FROM settlement_handover)
                AND EXISTS (SELECT FROM settlement_confirmation WHERE payment_id = p.id)
            UNION ALL SELECT p.member_id, segment_id, 'default_fund', NULL, currency, -f.amount
            FROM payment p JOIN settlement_fundcall f USING (date, member_id)
            WHERE kind = 'daily' AND currency = 'EUR' AND paid = p.amount
                AND EXISTS (SELECT FROM settlement_confirmation WHERE payment_id = p.id)
            UNION ALL SELECT member_id, segment_id, purpose, account_id, asset, quantity FROM defaults_poolchange
            UNION ALL SELECT member_id, segment_id, 'default_fund', NULL, 'EUR', -s.amount FROM default_fund_useshare s
            JOIN default_fund_use u ON u.id = use_id JOIN default_fund_defaultperiod d ON d.id = period_id
            UNION ALL SELECT member_id, segment, book, account_id, currency, -amount FROM ledger_posting
            WHERE book IN ('margin', 'default_fund', 'individual_fund', 'extraordinary')
            UNION ALL SELECT member_id, segment_id, purpose, account_id, code, -quantity
            FROM collateral_pledge JOIN contracts_security s ON s.id = security_id
            WHERE NOT starts_with(reference, 'action ')
        )
        SELECT coalesce(a.code, m.code || ' ' || parts.segment_id), purpose, -sum(quantity), asset
        FROM parts JOIN members_member m ON m.id = member_id LEFT JOIN members_account a ON a.id = account_id
        GROUP BY 1, 2, asset HAVING sum(quantity) <> 0 ORDER BY 1, 2, asset"""
    return found(query, "the {1} collateral of {0} is out by {2} {3}")


def what_is_owed_is_what_is_unpaid() -> Iterator[str]:
    query = f"""
        SELECT code, currency, sum(amount) FROM (
            SELECT member_id AS id, currency, amount FROM ledger_posting WHERE book = 'settlement'
            UNION ALL SELECT member_id, currency, paid - amount FROM ({_PAID}) p
            WHERE kind <> 'deposit' AND NOT cancelled
        ) amounts JOIN members_member USING (id) GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2"""
    return found(query, "the ledger and the unsettled payments of {0} differ by {2} {1}")


def payments_are_sent_and_paid_once() -> Iterator[str]:
    unsent = """
        SELECT reference FROM settlement_payment p
        WHERE amount <> 0 AND date NOT IN (SELECT date FROM core_clearingday WHERE closed_at IS NULL)
            AND NOT EXISTS (SELECT FROM core_outgoing WHERE name = reference)
            AND NOT EXISTS (SELECT FROM settlement_cancellation WHERE payment_id = p.id)
            AND NOT EXISTS (SELECT FROM settlement_handover WHERE offset_id = p.id) ORDER BY 1"""
    yield from found(unsent, "payment {} has no order to the bank")
    overpaid = (
        f"SELECT reference, paid, amount FROM ({_PAID}) p WHERE paid NOT BETWEEN SYMMETRIC 0 AND amount ORDER BY 1"
    )
    yield from found(overpaid, "payment {} is confirmed for {}, of {}")
    overused = """
        SELECT e.id FROM treasury_bankentry e LEFT JOIN treasury_match ON entry_id = e.id
        LEFT JOIN settlement_confirmation c ON c.id = confirmation_id GROUP BY e.id
        HAVING -coalesce(sum(c.amount), 0) NOT BETWEEN SYMMETRIC 0 AND e.amount
            OR (status = 'matched' AND -coalesce(sum(c.amount), 0) <> e.amount) ORDER BY 1"""
    yield from found(overused, "bank entry {} does not agree with what it confirmed")


def no_day_is_skipped() -> Iterator[str]:
    trading_days, previous = calendar(), None
    for day in ClearingDay.objects.order_by("date"):
        if day.previous != previous or (previous and day.date != trading_days.after(previous)):
            yield f"{day.date} does not follow {previous}"
        previous = day.date
    query = """SELECT DISTINCT date FROM trades_trade WHERE date < (SELECT max(date) FROM core_clearingday)
               EXCEPT SELECT date FROM core_clearingday ORDER BY 1"""
    yield from found(query, "{} has trades and was never closed")


def guards_are_on() -> Iterator[str]:
    active = set(sql.fetch("SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"))
    for model, trigger in pgtrigger.registered():
        if (model._meta.db_table, trigger.get_pgid(model)) not in active:
            yield f"the {trigger.name} guard of {model._meta.db_table} is missing or off"
