"""Initial margin and calls for one clearing member's accounts."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from clearing.collateral.queries import Cover, cover
from clearing.core import sql
from clearing.core.frames import copy_in, copy_out
from clearing.kernels.history import contributions
from clearing.kernels.scanning import Market, scan
from clearing.members.queries import IS_CLEARED
from clearing.risk.models import AccountMargin, ClassMargin, StressRegime
from clearing.risk.scenarios import scenarios_on
from clearing.risk.stress import Book, Margins, money
from clearing.risk.valuation import Arrays, History, stored_arrays, stored_stress
from clearing.rules.collateral import EURO
from clearing.rules.margin import SCENARIOS, margin_call
from clearing.rules.money import ZERO, from_kernel

# A net account holds one side of a contract only, so both halves fall into its one portfolio.
_HOLDINGS = f"""
    SELECT p.account_id, CASE registration WHEN 'net' THEN 'net' ELSE half END, p.contract_id, quantity
    FROM trades_position p
    JOIN members_account account ON account.id = p.account_id,
    LATERAL (VALUES ('longs', long), ('shorts', -short)) halves (half, quantity)
    WHERE date = %(day)s AND p.account_id {IS_CLEARED} AND quantity <> 0
"""
HOLDING_COLUMNS = {"account_id": pl.Int64, "portfolio": pl.String, "contract_id": pl.Int64, "quantity": pl.Float64}


def margin_accounts(*, day: date, clearer_id: int) -> None:
    """Store each account's margin, its working, and what is called."""
    classes = scan_classes(day=day, clearer_id=clearer_id)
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
    costs = book.costs(stored_stress(day), scenarios)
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


def scan_classes(*, day: date, clearer_id: int) -> pl.DataFrame:
    """A row per class of each portfolio, from the day's stored positions and scenario arrays."""
    with sql.whole_sets():
        holdings = copy_out(_HOLDINGS, HOLDING_COLUMNS, {"day": day, "clearer": clearer_id})
    return scan_holdings(stored_arrays(day), holdings)


def scan_holdings(arrays: Arrays, holdings: pl.DataFrame) -> pl.DataFrame:
    by_history = pl.col("contract_id").is_in(arrays.history.contract_ids.tolist())
    scanned = _scan(arrays.market, holdings.filter(~by_history))
    simulated = list(_simulate(arrays.history, holdings.filter(by_history)))
    return pl.concat([scanned, pl.DataFrame(simulated, schema=scanned.schema)]) if simulated else scanned


def _simulate(history: History, holdings: pl.DataFrame) -> Iterator[dict[str, object]]:
    """All of a portfolio's pairs are simulated together. Each pair's row is its share of that margin."""
    column = {pk: index for index, pk in enumerate(history.contract_ids.tolist())}
    at_risk, shortfall = history.tails.tolist()
    portfolios = holdings.sort("contract_id").group_by("account_id", "portfolio", maintain_order=True).agg(pl.all())
    for account_id, portfolio, contract_ids, quantities in portfolios.iter_rows():
        held = [column[pk] for pk in contract_ids]
        shares = contributions(history.gains[:, held], np.array(quantities), at_risk=at_risk, shortfall=shortfall)
        pairs = history.underlying_ids[held]
        for pair in np.unique(pairs).tolist():
            place = {"account_id": account_id, "portfolio": portfolio, "underlying_id": pair, "currency": EURO}
            yield place | {"cost": shares[pairs == pair].sum(), "widening": 0, "spread_charge": 0, "offset_credit": 0}


def _scan(market: Market, holdings: pl.DataFrame) -> pl.DataFrame:
    portfolios = holdings.select("account_id", "portfolio").unique().sort(pl.all())
    holdings = holdings.join(portfolios.with_row_index("number"), on=portfolios.columns)
    contracts = holdings["contract_id"].replace_strict(
        market.contract_ids.tolist(), range(len(market.contract_ids)), return_dtype=pl.Int64
    )
    result = scan(
        market, holdings["number"].cast(pl.Int64).to_numpy(), contracts.to_numpy(), holdings["quantity"].to_numpy()
    )
    worst = np.array(SCENARIOS)[result.scenario]
    currencies = copy_out(
        "SELECT id, currency FROM contracts_underlying", {"underlying_id": pl.Int64, "currency": pl.String}
    )
    figures = pl.DataFrame(
        {
            "underlying_id": market.underlying_ids[result.margin_class],
            "price_move": worst[:, 0] * 20,
            "volatility_up": worst[:, 1] > 0,
            "widening": market.tier_widening[result.tier] * 100,
            "cost": result.cost,
            "spread_charge": result.charge,
            "offset_credit": result.credit,
        }
    )
    return portfolios[result.portfolio].hstack(figures).join(currencies, on="underlying_id", maintain_order="left")


def account_margins(classes: pl.DataFrame) -> Margins:
    """By account and currency. A class may be negative; a portfolio may not."""
    amount = pl.col("cost") + pl.col("spread_charge") - pl.col("offset_credit")
    by_portfolio = classes.group_by("account_id", "currency", "portfolio", maintain_order=True).agg(amount)
    totals: dict[tuple[int, str], float] = defaultdict(float)
    for account_id, currency, _, amounts in by_portfolio.iter_rows():
        # fsum is exact, so the total does not depend on the order of the rows.
        totals[account_id, currency] += max(math.fsum(amounts), 0.0)
    return {key: from_kernel(total) for key, total in totals.items()}
