"""Portfolio margin from ready scenario arrays: scan, time spreads and offsets."""

from typing import NamedTuple

import numpy as np
from numba import njit

from clearing.kernels.arrays import Floats, Ints
from clearing.rules.margin import SCENARIOS

WIDTH = len(SCENARIOS)
UNMOVED_LOW, UNMOVED_HIGH = SCENARIOS.index((0, -1)), SCENARIOS.index((0, 1))


class Market(NamedTuple):
    """All that margin needs of one day. Contracts are in order of class, then expiry."""

    # Per contract. `values` and `deltas` are [tier, contract, scenario]; tier 0 is the plain interval.
    contract_ids: Ints
    multiplier: Floats
    margin_class: Ints
    expiry: Ints
    delta_today: Floats
    values: Floats
    deltas: Floats
    # Per expiry of a class.
    expiry_price: Floats
    # Per class. The interval is in points; an unknown daily volume is infinite.
    underlying_ids: Ints
    interval: Floats
    spread_factor: Floats
    spread_minimum: Floats
    daily_volume: Floats
    # Per tier: the share of daily volume from which it applies, and what it adds to the interval.
    tier_from: Floats
    tier_widening: Floats
    # Per offset, in priority order. Classes and deltas are [offset, leg].
    offset_classes: Ints
    offset_deltas: Floats
    offset_credit: Floats


class Scan(NamedTuple):
    """One entry per class of each portfolio. Its margin is cost + charge − credit."""

    portfolio: Ints
    margin_class: Ints
    tier: Ints
    scenario: Ints
    cost: Floats
    charge: Floats
    credit: Floats
    spreads: Floats
    """Not per class but per offset: how many spreads it formed, over all the portfolios."""


class Opened(NamedTuple):
    """One class of one portfolio, in every scenario."""

    costs: Floats
    """As [position, scenario]."""
    charge: Floats
    paired: Floats
    """As [near expiry, far expiry, scenario]: the deltas that cancel, and their charge."""


def scan(market: Market, portfolios: Ints, contracts: Ints, quantities: Floats) -> Scan:
    """Margin positions, each a portfolio's number, an index into the market's contracts and a signed size.

    Long one future of multiplier 10 with an interval of 900 points costs 9,000. With a short one in the
    next expiry, 30 points away, at a spread factor of 1.2, the cost is nil and the charge 360.
    """
    order = np.argsort(portfolios * len(market.multiplier) + contracts)
    portfolios, contracts = portfolios[order], contracts[order]
    units = quantities[order] * market.multiplier[contracts]
    classes = market.margin_class[contracts]
    starts = np.flatnonzero((np.diff(portfolios, prepend=-1) != 0) | (np.diff(classes, prepend=-1) != 0))
    count = len(starts)
    result = Scan(
        portfolios[starts],
        classes[starts],
        tier=np.zeros(count, np.int64),
        scenario=np.zeros(count, np.int64),
        cost=np.zeros(count),
        charge=np.zeros(count),
        credit=np.zeros(count),
        spreads=np.zeros(len(market.offset_credit)),
    )
    offered = _scan_classes(market, contracts, units, np.append(starts, len(contracts)), result)
    _credit_offsets(market, offered, result)
    return result


def open_class(market: Market, margin_class: int, tier: int, contracts: Ints, quantities: Floats) -> Opened:
    """What `scan` adds up and throws away, for a page to show."""
    units = (quantities * market.multiplier[contracts])[:, None]
    expiries, of_position = np.unique(market.expiry[contracts], return_inverse=True)
    deltas = np.zeros((len(expiries), WIDTH))
    np.add.at(deltas, of_position, units * market.deltas[tier, contracts])
    opened = Opened(
        -units * market.values[tier, contracts], np.zeros(WIDTH), np.zeros((*[len(expiries)] * 2, WIDTH, 2))
    )
    factor, minimum = market.spread_factor[margin_class], market.spread_minimum[margin_class]
    _charge_spreads(deltas, market.expiry_price[expiries], factor, minimum, opened.charge, opened.paired)
    return opened


@njit(cache=True, nogil=True, error_model="numpy")
def _scan_classes(market: Market, contracts: Ints, units: Floats, bounds: Ints, result: Scan) -> Floats:
    """Find each class's worst scenario, and return the delta that it offers for offsets."""
    offered = np.zeros(len(result.cost))
    cost, charge, net_delta = np.empty(WIDTH), np.empty(WIDTH), np.empty(WIDTH)
    by_expiry = np.empty((len(market.expiry_price), WIDTH))
    prices = np.empty(len(market.expiry_price))
    for row in range(len(offered)):
        first, last, margin_class = bounds[row], bounds[row + 1], result.margin_class[row]
        tier = _tier(market, margin_class, contracts[first:last], units[first:last])
        cost[:], net_delta[:] = 0.0, 0.0
        held = 0
        for p in range(first, last):
            contract = contracts[p]
            if p == first or market.expiry[contract] != market.expiry[contracts[p - 1]]:
                by_expiry[held, :] = 0.0
                prices[held] = market.expiry_price[market.expiry[contract]]
                held += 1
            for s in range(WIDTH):
                delta = units[p] * market.deltas[tier, contract, s]
                cost[s] -= units[p] * market.values[tier, contract, s]
                by_expiry[held - 1, s] += delta
                net_delta[s] += delta
        factor, minimum = market.spread_factor[margin_class], market.spread_minimum[margin_class]
        _charge_spreads(by_expiry, prices[:held], factor, minimum, charge, None)

        worst = 0
        for s in range(1, WIDTH):
            if cost[s] + charge[s] > cost[worst] + charge[worst]:
                worst = s
        result.tier[row], result.scenario[row] = tier, worst
        result.cost[row], result.charge[row] = cost[worst], charge[worst]
        at_risk = cost[worst] + charge[worst] - (cost[UNMOVED_LOW] + cost[UNMOVED_HIGH]) / 2
        cap = max(at_risk, 0.0) / _interval(market, margin_class, tier)
        offered[row] = min(max(net_delta[worst], -cap), cap)
    return offered


@njit(cache=True, error_model="numpy")
def _tier(market: Market, margin_class: int, contracts: Ints, units: Floats) -> int:
    """How large the position is: its net delta today against the underlying's daily volume."""
    delta = 0.0
    for p in range(len(contracts)):
        delta += units[p] * market.delta_today[contracts[p]]
    share = abs(delta) / market.daily_volume[margin_class]
    tier = 0
    for candidate in range(1, len(market.tier_from)):
        if share >= market.tier_from[candidate]:
            tier = candidate
    return tier


@njit(cache=True)
def _interval(market: Market, margin_class: int, tier: int) -> float:
    return market.interval[margin_class] * (1 + market.tier_widening[tier])


@njit(cache=True)
def _charge_spreads(
    deltas: Floats, prices: Floats, factor: float, minimum: float, charge: Floats, paired: Floats | None
) -> None:
    """Cancel opposite deltas: neighbouring expiries from the farthest in, then those two apart, and so on."""
    charge[:] = 0.0
    for apart in range(1, len(prices)):
        for far in range(len(prices) - 1, apart - 1, -1):
            near = far - apart
            rate = factor * max(minimum, abs(prices[far] - prices[near]))
            for s in range(WIDTH):
                if deltas[far, s] * deltas[near, s] < 0:
                    size = min(abs(deltas[far, s]), abs(deltas[near, s]))
                    deltas[far, s] -= np.copysign(size, deltas[far, s])
                    deltas[near, s] -= np.copysign(size, deltas[near, s])
                    charge[s] += size * rate
                    if paired is not None:
                        paired[near, far, s] = size, size * rate


@njit(cache=True, nogil=True, error_model="numpy")
def _credit_offsets(market: Market, offered: Floats, result: Scan) -> None:
    row_of = np.full(len(market.interval), -1)
    first = 0
    for row in range(len(offered)):
        row_of[result.margin_class[row]] = row
        if row + 1 < len(offered) and result.portfolio[row + 1] == result.portfolio[row]:
            continue
        for o in range(len(market.offset_credit)):
            a, b = row_of[market.offset_classes[o, 0]], row_of[market.offset_classes[o, 1]]
            # Rows before `first` belong to earlier portfolios.
            if a < first or b < first or offered[a] * offered[b] >= 0:
                continue
            per_a, per_b = market.offset_deltas[o, 0], market.offset_deltas[o, 1]
            spreads = min(abs(offered[a]) / per_a, abs(offered[b]) / per_b)
            result.spreads[o] += spreads
            for leg, per_spread in ((a, per_a), (b, per_b)):
                used = min(spreads * per_spread, abs(offered[leg]))
                offered[leg] -= np.copysign(used, offered[leg])
                interval = _interval(market, result.margin_class[leg], result.tier[leg])
                result.credit[leg] += used * interval * market.offset_credit[o]
        first = row + 1
