"""The guarantees that hold over all days together. Each check yields what it finds wrong."""

from collections.abc import Iterator

import pgtrigger

from clearing.core import sql
from clearing.core.models import ClearingDay
from clearing.core.queries import calendar


def entries_balance() -> Iterator[str]:
    for reference, currency, total in sql.fetch(
        """SELECT reference, currency, sum(amount) FROM ledger_entry e LEFT JOIN ledger_posting ON entry_id = e.id
           GROUP BY 1, 2 HAVING sum(amount) IS DISTINCT FROM 0 ORDER BY 1, 2"""
    ):
        yield f"entry '{reference}' " + (f"is out by {total} {currency}" if currency else "has no postings")


def deposits_are_where_they_belong() -> Iterator[str]:
    for (reference,) in sql.fetch(
        """SELECT DISTINCT reference FROM (
               SELECT 'deposit ' || id AS reference, date, purpose AS book, account_id, asset, quantity
               FROM collateral_deposit
               UNION ALL SELECT reference, e.date, book, account_id, currency, -amount
               FROM ledger_posting JOIN ledger_entry e ON e.id = entry_id
               WHERE starts_with(reference, 'deposit ') AND book <> 'bank'
           ) amounts GROUP BY reference, date, book, account_id, asset HAVING sum(quantity) <> 0 ORDER BY 1"""
    ):
        yield f"{reference} is not in the ledger as it was received"


def what_is_owed_is_what_is_unpaid() -> Iterator[str]:
    for code, currency, gap in sql.fetch(
        """SELECT code, currency, sum(amount) FROM (
               SELECT member_id AS id, currency, amount FROM ledger_posting WHERE book = 'settlement'
               UNION ALL SELECT clearing_member_id, currency, -amount FROM settlement_payment p
               WHERE NOT EXISTS (SELECT FROM settlement_confirmation WHERE payment_id = p.id)
           ) amounts JOIN members_member USING (id) GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2"""
    ):
        yield f"the ledger and the unsettled payments of {code} differ by {gap} {currency}"


def no_day_is_skipped() -> Iterator[str]:
    trading_days, previous = calendar(), None
    for day in ClearingDay.objects.order_by("date"):
        if day.previous != previous or (previous and day.date != trading_days.after(previous)):
            yield f"{day.date} does not follow {previous}"
        previous = day.date
    for (missed,) in sql.fetch(
        """SELECT DISTINCT date FROM trades_trade WHERE date < (SELECT max(date) FROM core_clearingday)
           EXCEPT SELECT date FROM core_clearingday ORDER BY 1"""
    ):
        yield f"{missed} has trades and was never closed"


def guards_are_on() -> Iterator[str]:
    active = set(sql.fetch("SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"))
    for model, trigger in pgtrigger.registered():
        if (model._meta.db_table, trigger.get_pgid(model)) not in active:
            yield f"the {trigger.name} guard of {model._meta.db_table} is missing or off"
