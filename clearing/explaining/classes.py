"""One margin class of one portfolio, opened up: its scenarios, time spreads and offsets."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from clearing.contracts.models import Contract, Underlying
from clearing.kernels import scanning
from clearing.kernels.portfolios import indices
from clearing.risk.margining import holdings_of
from clearing.risk.models import ClassMargin
from clearing.risk.stored import stored_arrays
from clearing.rules.margin import SCENARIOS
from clearing.rules.money import from_kernel

Row = dict[str, object]


@dataclass(frozen=True)
class ClassWorking:
    interval: Decimal | None
    """In points at the underlying's close, after any widening."""
    scenarios: list[Row]
    positions: list[Row]
    spreads: list[Row]
    offsets: list[Row]
    """The last three are of the worst scenario."""


def _figure(value: float) -> Decimal:
    return Decimal(f"{value:.4f}").normalize() + 0


def class_working(margin: ClassMargin) -> ClassWorking:
    """From the arrays that the close stored. A currency pair, being margined on history, has none."""
    market = stored_arrays(margin.date).arrays.market
    held = holdings_of(margin.date, [margin.account_id])
    held = held.filter(
        (held["portfolio"] == margin.portfolio) & held["contract_id"].is_in(market.contract_ids.tolist())
    )
    contracts = indices(market.contract_ids, held["contract_id"])
    order = np.argsort(contracts)
    contracts, quantities = contracts[order], held["quantity"].to_numpy()[order]
    result = scanning.scan(market, np.zeros(len(contracts), np.int64), contracts, quantities)
    row = market.underlying_ids[result.margin_class].tolist().index(margin.underlying_id)
    margin_class, tier, worst = result.margin_class[row], result.tier[row], result.scenario[row]

    inside = market.margin_class[contracts] == margin_class
    contracts, quantities = contracts[inside], quantities[inside]
    opened = scanning.open_class(market, margin_class, tier, contracts, quantities)
    named = Contract.objects.in_bulk(market.contract_ids[contracts].tolist())
    series = [named[pk] for pk in market.contract_ids[contracts].tolist()]
    expiries = list(dict.fromkeys(contract.expiry for contract in series))
    interval = market.interval[margin_class] * (1 + market.tier_widening[tier])

    scenarios: list[Row] = [
        {
            **{
                "price_move": step * 20,
                "volatility": "up" if shift > 0 else "down",
                "worst": "yes" if s == worst else None,
            },
            **{"cost": from_kernel(cost), "spread_charge": from_kernel(charge), "total": from_kernel(cost + charge)},
        }
        for s, ((step, shift), cost, charge) in enumerate(
            zip(SCENARIOS, opened.costs.sum(axis=0), opened.charge, strict=True)
        )
    ]
    positions: list[Row] = [
        {
            **{"contract": contract.code, "quantity": int(quantity), "multiplier": _figure(market.multiplier[index])},
            **{"value": _figure(market.values[tier, index, worst]), "cost": from_kernel(costs[worst])},
            "delta": _figure(quantity * market.multiplier[index] * market.deltas[tier, index, worst]),
        }
        for contract, index, quantity, costs in zip(series, contracts, quantities, opened.costs, strict=True)
    ]
    spreads: list[Row] = [
        {
            **{"near": expiries[near], "far": expiries[far], "deltas": _figure(size)},
            **{"rate": _figure(charge / size), "charge": from_kernel(charge)},
        }
        for near, far in np.argwhere(opened.paired[:, :, worst, 0] > 0).tolist()
        for size, charge in [opened.paired[near, far, worst]]
    ]
    codes = dict(Underlying.objects.values_list("pk", "code"))
    offsets: list[Row] = [
        {
            "against": codes[market.underlying_ids[market.offset_classes[o, 1 - leg]]],
            "deltas": _figure(deltas := result.spreads[o] * market.offset_deltas[o, leg]),
            "percent": _figure(market.offset_credit[o] * 100),
            "credit": from_kernel(deltas * interval * market.offset_credit[o]),
        }
        for o, leg in np.argwhere(market.offset_classes == margin_class).tolist()
        if result.spreads[o]
    ]
    return ClassWorking(_figure(interval) if np.isfinite(interval) else None, scenarios, positions, spreads, offsets)
