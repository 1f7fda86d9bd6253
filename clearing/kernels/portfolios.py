"""From holdings to each account's margin. The close, the simulator and a member's own check all come through here."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.history import contributions
from clearing.kernels.scanning import Market, scan
from clearing.rules.collateral import EURO
from clearing.rules.margin import SCENARIOS
from clearing.rules.money import from_kernel

CLASS_MARGIN = pl.col("cost") + pl.col("spread_charge") - pl.col("offset_credit")
_HOLDING = {"account_id": pl.Int64, "portfolio": pl.String, "contract_id": pl.Int64, "quantity": pl.Float64}

Margins = dict[tuple[int, str], Decimal]
"""By account and currency."""


class History(NamedTuple):
    """For FX rolling futures: the euros that one contract gains, with a row a scenario and a column a contract."""

    contract_ids: Ints
    underlying_ids: Ints
    gains: Floats
    tails: Ints
    """How far into the worst losses value at risk and expected shortfall reach."""


class Arrays(NamedTuple):
    market: Market
    history: History
    currencies: np.ndarray
    """Of each of the market's classes."""

    @property
    def contract_ids(self) -> list[int]:
        return [*self.market.contract_ids.tolist(), *self.history.contract_ids.tolist()]


def as_holdings(positions: pl.DataFrame) -> pl.DataFrame:
    """From `account_id`, `contract_id`, `long`, `short` and `gross`. A gross account's two sides are two portfolios."""
    halves = (
        positions.select(
            "account_id",
            portfolio=pl.when("gross").then(pl.lit(name)).otherwise(pl.lit("net")),
            contract_id="contract_id",
            quantity=quantity.cast(pl.Float64),
        )
        for name, quantity in (("longs", pl.col("long")), ("shorts", -pl.col("short")))
    )
    return pl.concat(halves).filter(pl.col("quantity") != 0)


def indices(ids: Ints, wanted: pl.Series) -> Ints:
    """Where each of `wanted` stands among `ids`. One that is not there is an error."""
    return wanted.replace_strict(pl.Series(ids), pl.Series(np.arange(len(ids))), return_dtype=pl.Int64).to_numpy()


def scan_holdings(arrays: Arrays, holdings: pl.DataFrame) -> pl.DataFrame:
    """A row per class of each portfolio."""
    by_history = pl.col("contract_id").is_in(arrays.history.contract_ids.tolist())
    scanned = _scan(arrays, holdings.filter(~by_history))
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


def _scan(arrays: Arrays, holdings: pl.DataFrame) -> pl.DataFrame:
    market, portfolios = arrays.market, holdings.select("account_id", "portfolio").unique().sort(pl.all())
    holdings = holdings.join(portfolios.with_row_index("number"), on=portfolios.columns)
    contracts = indices(market.contract_ids, holdings["contract_id"])
    result = scan(market, holdings["number"].cast(pl.Int64).to_numpy(), contracts, holdings["quantity"].to_numpy())
    worst = np.array(SCENARIOS)[result.scenario]
    figures = {
        "underlying_id": market.underlying_ids[result.margin_class],
        "price_move": worst[:, 0] * 20,
        "volatility_up": worst[:, 1] > 0,
        "widening": market.tier_widening[result.tier] * 100,
        "cost": result.cost,
        "spread_charge": result.charge,
        "offset_credit": result.credit,
        "currency": pl.Series(arrays.currencies.tolist(), dtype=pl.String).gather(result.margin_class),
    }
    return portfolios[result.portfolio].hstack(pl.DataFrame(figures))


def account_margins(classes: pl.DataFrame) -> Margins:
    """A class may be negative; a portfolio may not."""
    by_portfolio = classes.group_by("account_id", "currency", "portfolio", maintain_order=True).agg(CLASS_MARGIN)
    totals: dict[tuple[int, str], float] = defaultdict(float)
    for account_id, currency, _, amounts in by_portfolio.iter_rows():
        # fsum is exact, so the total does not depend on the order of the rows.
        totals[account_id, currency] += max(math.fsum(amounts), 0.0)
    return {key: from_kernel(total) for key, total in totals.items()}


def margins_of(arrays: Arrays, positions: pl.DataFrame) -> Margins:
    return account_margins(scan_holdings(arrays, as_holdings(positions)))


def margins_of_holdings(arrays: Arrays, holdings: Sequence[tuple[int, str, int, float]]) -> Margins:
    """Each is an account, a portfolio, a contract and a signed quantity."""
    return account_margins(scan_holdings(arrays, pl.DataFrame(holdings, _HOLDING, orient="row")))
