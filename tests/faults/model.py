"""A second clearing house, as plain as it can be. It is written from the rules, and imports nothing of the first."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from statistics import NormalDist

RATE, SHIFT, SPREAD_FACTOR, SPREAD_MINIMUM = 0.0235, 0.25, 1.2, 20
INDEX_POINTS, SHARE_PERCENT = 900, 10
N = NormalDist().cdf


def rounded(amount, unit="0.01"):
    return Decimal(amount).quantize(Decimal(unit), ROUND_HALF_UP)


@dataclass
class Series:
    underlying: str
    size: int
    expiry: date
    future: str = ""
    """Only an option has one."""
    sign: int = 0
    strike: int = 0


class Model:
    def __init__(self, clearers, series):
        self.clearers, self.series = clearers, series
        self.held, self.prices, self.volatilities = defaultdict(lambda: [0, 0]), {}, {}
        self.trades, self.collateral = [], Counter()
        self.unsettled = defaultdict(lambda: [0, 0])  # Shares and cash, by account, due date and side.
        self.unpaid = {}  # By day and clearer: each account's flows and call.
        self.fund_calls, self.defaulter = Counter(), None

    def trade(self, code, buyer, seller, quantity, price):
        for account, signed in ((buyer, quantity), (seller, -quantity)):
            self.trades.append((account.replace("-DAY", "-OWN"), code, signed, price))

    def trade_shares(self, buyer, seller, quantity, price, due):
        for account, signed in ((buyer, quantity), (seller, -quantity)):
            self.settle(account, due, -signed, signed * price)

    def settle(self, account, due, shares, cash, *, is_purchase=None):
        side = "OSA" in account and (shares < 0 if is_purchase is None else is_purchase)
        entry = self.unsettled[account, due, side]
        entry[:] = entry[0] - shares, entry[1] - cash

    def adjust(self, code, kind, before, after):
        self.prices[code] = rounded(self.prices[code] * before / after, "0.000001")
        if kind == "bonus":
            self.series[code].size = int(rounded(Decimal(self.series[code].size) * after / before, "1"))
        for (_, held), sides in self.held.items():
            if held == code and kind == "split":
                sides[:] = [side * after // before for side in sides]

    def pay(self, day, clearer):
        for account, (_, call) in self.unpaid.pop((day, clearer), {}).items():
            self.collateral[account] += call

    def port(self, account, clearer):
        self.clearers[account] = clearer
        for shares in self.unpaid.values():
            shares.pop(account, None)

    def close(self, day, prices, volatilities):
        """Returns the day's cash flows, by account and kind."""
        exact = defaultdict(Decimal)
        carried = [(a, code, long - short, self.prices[code]) for (a, code), (long, short) in self.held.items()]
        for account, code, signed, price in carried + self.trades:
            if not self.series[code].future:
                exact[account, code, "variation_margin"] += (prices[code] - price) * signed * self.series[code].size
        for account, code, signed, price in self.trades:
            if self.series[code].future:
                exact[account, code, "premium"] -= price * signed * self.series[code].size
            sides = self.held[account, code]
            sides[signed < 0] += abs(signed)
            if "OSA" not in account:
                sides[:] = max(sides[0] - sides[1], 0), max(sides[1] - sides[0], 0)
        for (account, code), (long, short) in list(self.held.items()):
            series = self.series[code]
            if series.future and series.expiry == day:
                intrinsic = max(series.sign * (prices[series.future] - series.strike), 0)
                exact[account, code, "exercise"] += intrinsic * (long - short) * series.size
            if series.expiry == day or not (long or short):
                del self.held[account, code]
        self.trades, self.prices, self.volatilities, flows = [], dict(prices), volatilities, defaultdict(Decimal)
        for (account, _, kind), amount in exact.items():
            flows[account, kind] += rounded(amount)
        return {key: amount for key, amount in flows.items() if amount}

    def margin(self, account, day, next_two_days):
        own = [(code, *sides) for (holder, code), sides in self.held.items() if holder == account]
        longs, shorts = {code: long for code, long, _ in own}, {code: -short for code, _, short in own}
        portfolios = [longs, shorts] if "OSA" in account else [{code: longs[code] + shorts[code] for code in longs}]
        derivatives = sum(max(sum(self._class(each, name, day) for name in ("IDX", "ABC")), 0) for each in portfolios)
        shares = sum(
            max(self._shares(account, side, without) for without in (None, *next_two_days)) for side in (False, True)
        )
        return rounded(derivatives) + rounded(max(shares, 0))

    def _shares(self, account, side, without):
        rows = [row for (a, due, s), row in self.unsettled.items() if (a, s) == (account, side) and due != without]
        shares, cash, close = sum(row[0] for row in rows), sum(row[1] for row in rows), self.prices["SH"]
        return -(shares * close + cash) + abs(shares) * close * SHARE_PERCENT / 100

    def _class(self, portfolio, underlying, day):
        held = {
            code: count for code, count in portfolio.items() if count and self.series[code].underlying == underlying
        }
        costs = []
        for shift in (-SHIFT, SHIFT):
            for step in range(-5, 6):
                cost, deltas, levels = 0.0, Counter(), {}
                for code, count in held.items():
                    series = self.series[code]
                    level = levels[series.expiry] = float(self.prices[series.future or code])
                    move = step / 5 * (INDEX_POINTS if underlying == "IDX" else level * SHARE_PERCENT / 100)
                    value, delta = move, 1
                    if series.future:
                        value, delta = black(series, level + move, self.volatilities[code] / 100 * (1 + shift), day)
                    cost -= count * series.size * value
                    deltas[series.expiry] += count * series.size * delta
                costs.append(cost + spread_charge(deltas, levels))
        return max(costs)

    def call(self, day, flows, margins):
        """Returns each account's call, and each clearer's payment."""
        calls, payments = {}, Counter({member: -amount for member, amount in self.fund_calls.items()})
        for account, clearer in self.clearers.items():
            called = sum(shares[account][1] for shares in self.unpaid.values() if account in shares)
            calls[account] = max(margins.get(account, 0) - self.collateral[account] - called, 0)
            own = sum(amount for (holder, _), amount in flows.items() if holder == account)
            self.unpaid.setdefault((day, clearer), {})[account] = own, calls[account]
            payments[clearer] += own - calls[account]
        self.fund_calls.clear()
        for clearer in set(self.clearers.values()) - {self.defaulter}:
            if not payments[clearer]:
                self.pay(day, clearer)
        return calls, payments

    def waterfall(self, own_fund, house_first, survivors):
        """The survivors' contributions are equal, and more than enough."""
        account, borne = f"{self.defaulter}-OWN", {}
        loss = -sum(shares.pop(account)[0] for shares in self.unpaid.values() if account in shares)
        layers = {"defaulter_margin": self.collateral.pop(account, 0), "defaulter_fund": own_fund}
        for layer, room in (layers | {"house_first": house_first}).items():
            borne[f"{layer} {self.defaulter}" if layer in layers else layer] = (taken := min(loss, room))
            loss -= taken
        each, odd = divmod(int(loss * 100), len(survivors))
        for place, member in enumerate(survivors):
            borne[f"fund {member}"] = self.fund_calls[member] = Decimal(each + (place < odd)) / 100
        return {layer: amount for layer, amount in borne.items() if amount}


def black(series, forward, volatility, day):
    years = (series.expiry - day).days / 360
    deviation, discount, sign = volatility * math.sqrt(years), math.exp(-RATE * years), series.sign
    d1 = math.log(forward / series.strike) / deviation + deviation / 2
    value = sign * (forward * N(sign * d1) - series.strike * N(sign * (d1 - deviation)))
    return discount * value, discount * sign * N(sign * d1)


def spread_charge(deltas, levels):
    expiries, charge = sorted(deltas), 0.0
    for apart in range(1, len(expiries)):
        for near, far in reversed(list(zip(expiries, expiries[apart:], strict=False))):
            if deltas[near] * deltas[far] < 0:
                cancelled = min(abs(deltas[near]), abs(deltas[far]))
                charge += cancelled * SPREAD_FACTOR * max(SPREAD_MINIMUM, abs(levels[near] - levels[far]))
                for expiry in (near, far):
                    deltas[expiry] -= math.copysign(cancelled, deltas[expiry])
    return charge
