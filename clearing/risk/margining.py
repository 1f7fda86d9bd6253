"""Initial margin and calls for one shard's accounts."""

from datetime import date

import polars as pl

from clearing.collateral.queries import Cover, cover
from clearing.core import sql
from clearing.core.frames import as_arrays, copy_in
from clearing.kernels.portfolios import Margins, account_margins, as_holdings, scan_holdings
from clearing.members.shards import Accounts, Shard
from clearing.risk import stress
from clearing.risk.models import AccountMargin, PortfolioClasses, StressRegime
from clearing.risk.scenarios import scenarios_on
from clearing.risk.stored import stored_arrays
from clearing.rules.margin import margin_call
from clearing.rules.money import ZERO
from clearing.trades.positions import open_positions

_COLUMNS = ("account_id", "currency", "initial_margin", "collateral", "already_called", "call", "at_stress")


def margin_accounts(*, day: date, shard: Shard) -> None:
    """Store each account's margin, its working, its stress test, and what is called."""
    positions = open_positions(day, shard.accounts)
    classes = scan_holdings(stored_arrays(day).arrays, as_holdings(positions))
    margins, covers = with_equity(account_margins(classes), day, shard.accounts), cover(day, shard.rows)
    added, rows = _stress(day, shard, positions, margins), []
    for key in sorted(margins.keys() | covers.keys()):
        amounts = {"initial_margin": margins.get(key, ZERO), **vars(covers.get(key, Cover()))}
        rows.append((*key, *map(str, (*amounts.values(), margin_call(**amounts), added.get(key, ZERO)))))
    copy_in(AccountMargin._meta.db_table, pl.DataFrame(rows, _COLUMNS, orient="row").with_columns(date=day))
    # NUMERIC rounds these to the cent on the way in.
    working = classes.with_columns(pl.col(pl.Float64).round(6), date=day)
    copy_in(PortfolioClasses._meta.db_table, as_arrays(working, "date", "account_id", "portfolio", "currency"))


def _stress(day: date, shard: Shard, positions: pl.DataFrame, margins: Margins) -> Margins:
    """Where margins are at stress, raise `margins` first, and return by how much."""
    if not (scenarios := scenarios_on(day)):
        return {}
    held, added = stress.holdings(day, shard.accounts, positions), {}
    costs = stress.costs(day, held, stored_arrays(day).stress, scenarios)
    at_stress = set(StressRegime.objects.filter(date__lte=day, until__gte=day).values_list("segment", flat=True))
    worst = (costs.plain + costs.large).max(axis=1)
    for (account_id, segment, currency), cents in zip(costs.accounts.rows(), worst, strict=True) if at_stress else ():
        key = account_id, currency
        if segment in at_stress and (more := stress.money(cents) - margins.get(key, ZERO)) > 0:
            added[key], margins[key] = more, stress.money(cents)
    stress.store_accounts(day, costs, margins, scenarios)
    return added


def with_equity(margins: Margins, day: date, accounts: Accounts) -> Margins:
    """Add the margin on unsettled securities, which the equity stage has worked out."""
    query = f"""SELECT account_id, currency, round(greatest(sum(margin), 0), 2) FROM risk_equitymargin
                WHERE date = %(day)s AND account_id {accounts.sql} GROUP BY 1, 2"""
    for pk, currency, total in sql.fetch(query, {"day": day, **accounts.given}):
        margins[pk, currency] = margins.get((pk, currency), ZERO) + total
    return margins


def holdings_of(day: date, account_ids: list[int]) -> pl.DataFrame:
    return as_holdings(open_positions(day, Accounts.listed(account_ids)))
