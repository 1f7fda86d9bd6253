"""Initial margin and calls for one clearing member's accounts."""

from datetime import date

import polars as pl

from clearing.collateral.queries import Cover, cover
from clearing.core import sql
from clearing.core.frames import copy_in, copy_out
from clearing.kernels.portfolios import HOLDING_COLUMNS, Margins, account_margins, scan_holdings
from clearing.members.queries import IS_CLEARED
from clearing.risk.models import AccountMargin, ClassMargin, StressRegime
from clearing.risk.scenarios import scenarios_on
from clearing.risk.stored import stored_arrays
from clearing.risk.stress import Book, money
from clearing.rules.margin import margin_call
from clearing.rules.money import ZERO

# A net account holds one side of a contract only, so both halves fall into its one portfolio.
_HOLDINGS = """
    SELECT p.account_id, CASE registration WHEN 'net' THEN 'net' ELSE half END, p.contract_id, quantity
    FROM trades_position p
    JOIN members_account account ON account.id = p.account_id,
    LATERAL (VALUES ('longs', long), ('shorts', -short)) halves (half, quantity)
    WHERE date = %(day)s AND p.account_id {} AND quantity <> 0
"""


def margin_accounts(*, day: date, clearer_id: int) -> None:
    """Store each account's margin, its working, and what is called."""
    classes = scan_holdings(stored_arrays(day).arrays, cleared_holdings(day, clearer_id))
    margins, covers = (
        with_equity(account_margins(classes), day=day, clearer_id=clearer_id),
        cover(day=day, clearer_id=clearer_id),
    )
    added = _stress(day, clearer_id, margins)
    rows = []
    for key in sorted(margins.keys() | covers.keys()):
        amounts = {"initial_margin": margins.get(key, ZERO), **vars(covers.get(key, Cover()))}
        rows.append({"date": day, "account_id": key[0], "currency": key[1], **amounts, "call": margin_call(**amounts)})
        rows[-1]["at_stress"] = added.get(key, ZERO)
    if rows:
        copy_in(AccountMargin._meta.db_table, pl.DataFrame(rows))
    # NUMERIC rounds these to the cent on the way in.
    working = classes.with_columns(pl.col(pl.Float64).round(6), date=day)
    copy_in(ClassMargin._meta.db_table, working)


def _stress(day: date, clearer_id: int, margins: Margins) -> Margins:
    """Store the stress test. Where margins are at stress, raise `margins` first, and return by how much."""
    if not (scenarios := scenarios_on(day)):
        return {}
    book, added = Book(day, clearer_id), {}
    costs = book.costs(stored_arrays(day).stress, scenarios)
    at_stress = set(StressRegime.objects.filter(date__lte=day, until__gte=day).values_list("segment", flat=True))
    for (account_id, segment, currency), worst in zip(
        costs.accounts.rows(), (costs.plain + costs.large).max(axis=1), strict=True
    ):
        key = account_id, currency
        if segment in at_stress and (more := money(worst) - margins.get(key, ZERO)) > 0:
            added[key], margins[key] = more, money(worst)
    book.store(costs, margins, scenarios)
    return added


def with_equity(margins: Margins, *, day: date, clearer_id: int) -> Margins:
    """Add the margin on unsettled securities, which the equity stage has worked out."""
    query = f"""SELECT account_id, currency, round(greatest(sum(margin), 0), 2) FROM risk_equitymargin
                WHERE date = %(day)s AND account_id {IS_CLEARED} GROUP BY 1, 2"""
    equity = {(pk, currency): total for pk, currency, total in sql.fetch(query, {"day": day, "clearer": clearer_id})}
    return {key: margins.get(key, ZERO) + equity.get(key, ZERO) for key in margins | equity}


def cleared_holdings(day: date, clearer_id: int) -> pl.DataFrame:
    with sql.whole_sets():
        return copy_out(_HOLDINGS.format(IS_CLEARED), HOLDING_COLUMNS, {"day": day, "clearer": clearer_id})


def holdings_of(day: date, account_ids: list[int]) -> pl.DataFrame:
    query = _HOLDINGS.format("= ANY(%(accounts)s::bigint[])")
    return copy_out(query, HOLDING_COLUMNS, {"day": day, "accounts": account_ids})
