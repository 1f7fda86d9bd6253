"""Revaluing each contract once a day: the door from exact figures into the kernels."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np

from clearing.contracts.models import Contract, Source
from clearing.kernels import history, pricing
from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.portfolios import Arrays, History
from clearing.kernels.scanning import WIDTH, Market
from clearing.refusals import Problem, Refusal
from clearing.risk.market_data import MarketData, parameters_changed
from clearing.risk.marks import Valued, store_marks
from clearing.risk.scenarios import Scenario, scenarios_on
from clearing.risk.stored import Stored, Stress, store_arrays
from clearing.rules.collateral import EURO
from clearing.rules.families import OPTIONS, Right, Style
from clearing.rules.margin import SCENARIOS, IntervalType
from clearing.rules.parameters import LARGE_POSITION_TIERS

# A price rounded to its tick can lie just under the least that any volatility gives.
# A tick is a cent on a share, and about a point on an index of 20,000.
LEAST_TICK = 0.01
TICK_SHARE = 1 / 20_000
LEAST_STRESSED = 1e-6
"""The models take no price or volatility of zero."""

# The scenarios, then today's market as one more column.
_MOVES = np.array([step / 5 for step, _ in SCENARIOS] + [0])
_SHIFTS = np.array([shift for _, shift in SCENARIOS] + [0])


def value_day(*, day: date, previous: date | None) -> None:
    """Store the day's marks and scenario arrays."""
    data = MarketData.of_close(day=day, previous=previous)
    valuation = Valuation(data)
    arrays = unchanged = valuation.arrays()
    if previous and parameters_changed(previous, day):
        # This only explains the day's margin, so it must not stop the close.
        with suppress(Refusal):
            earlier = data.under(previous)
            unchanged = arrays if earlier.gaps() else Valuation(earlier).arrays()
    store_arrays(day, Stored(arrays, valuation.stress(scenarios_on(day, data.quotes)), unchanged))
    store_marks(data, valuation.valued(), previous)


def _worth(data: MarketData) -> Floats:
    """Of one contract of each FX rolling future, in euros."""
    prices = {contract: data.price(contract) or Decimal(1) for contract in data.currency_contracts}
    return _floats(c.size * price / data.euro_rate(c, price) for c, price in prices.items())


def _history(data: MarketData) -> History:
    contracts = data.currency_contracts
    returns = history.two_day_returns(data.history.to_numpy()) if contracts else np.zeros((0, 0))
    worth = _worth(data)
    levels = (Fraction(data.settings[name]) for name in ("value_at_risk", "expected_shortfall"))
    tails = _ints(history.tail_size(len(returns), level) for level in levels)
    return History(_ints(c.pk for c in contracts), _ints(c.underlying_id for c in contracts), returns * worth, tails)


def _floats(values: Iterable[Decimal | float | None]) -> Floats:
    return np.array([np.nan if value is None else float(value) for value in values], dtype=np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.array(list(values), dtype=np.int64)


class Valuation:
    """At the day's prices and volatilities, or where `scenario` moves them."""

    def __init__(self, data: MarketData, scenario: Scenario | None = None) -> None:
        self.data, contracts = data, data.contracts
        self.classes = [data.classes[underlying.pk] for underlying in data.underlyings]
        self.class_index = {underlying.pk: index for index, underlying in enumerate(data.underlyings)}
        self.margin_class = _ints(self.class_index[contract.underlying_id] for contract in contracts)
        self.reference = _floats(map(data.reference, contracts))
        self.is_option = np.array([contract.family in OPTIONS for contract in contracts], dtype=bool)
        self.volatility = _floats(map(data.volatility, contracts)) / 100
        self._imply_volatilities()
        moves = [scenario.moves.get(underlying.pk, (0, 0)) if scenario else (0, 0) for underlying in data.underlyings]
        self.price_factor, volatility_factor = np.maximum(1 + np.array(moves, float).reshape(-1, 2).T, LEAST_STRESSED)
        self.reference *= self.price_factor[self.margin_class]
        self.volatility *= volatility_factor[self.margin_class]

        tiers = LARGE_POSITION_TIERS if any(c.daily_volume for c in self.classes) else ()
        self.tier_from = _floats([0, *(data.settings[f"large_position_{n}"] / 100 for n in tiers)])
        self.tier_widening = _floats([0, *(data.settings[f"widening_{n}"] / 100 for n in tiers)])
        revalued = [self._revalue(widening) for widening in self.tier_widening]
        self.values, self.deltas = (np.stack(arrays) for arrays in zip(*revalued, strict=True))

    def _options(self, chosen: np.ndarray) -> pricing.Options:
        data = self.data
        options = [contract for contract, wanted in zip(data.contracts, chosen, strict=True) if wanted]
        payers = [dividend.underlying_id for dividend in data.dividends]
        return pricing.Options(
            model=_ints(map(option_model, options)),
            sign=_floats(1 if option.right == Right.CALL else -1 for option in options),
            strike=_floats(option.today.strike for option in options),
            days=_ints(((option.expiry or data.day) - data.day).days for option in options),
            rate=_floats(data.rates[option.underlying.currency] / 100 for option in options),
            dividends_from=_ints(bisect_left(payers, option.underlying_id) for option in options),
            dividends_to=_ints(bisect_right(payers, option.underlying_id) for option in options),
            dividend_days=_ints((dividend.ex_date - data.day).days for dividend in data.dividends),
            dividend_amounts=_floats(dividend.amount for dividend in data.dividends),
            steps=int(data.settings["tree_steps"]),
        )

    def _imply_volatilities(self) -> None:
        missing = self.is_option & np.isnan(self.volatility)
        if not missing.any():
            return
        premiums = _floats(map(self.data.price, self.data.contracts))
        ticks = np.maximum(LEAST_TICK, self.reference[missing] * TICK_SHARE)
        self.volatility[missing] = pricing.imply_volatilities(
            self._options(missing), self.reference[missing], premiums[missing], ticks
        )
        problems = [
            Problem(f"{self.data.contracts[i]} has a price, {premiums[i]:g}, that no volatility gives")
            for i in np.flatnonzero(missing & np.isnan(self.volatility))
        ]
        if problems:
            message = f"{self.data.day} cannot close. Correct these prices, or load them with a volatility."
            raise Refusal("no_implied_volatility", message, problems)

    def _intervals(self, classes: Ints, prices: Floats) -> Floats:
        """In points: a percent interval applies to the price given."""
        size = _floats(c.interval for c in self.classes)[classes]
        percent = np.array([c.interval_type == IntervalType.PERCENT for c in self.classes], dtype=bool)[classes]
        return np.where(percent, prices * size / 100, size)

    def _revalue(self, widening: float) -> tuple[Floats, Floats]:
        """A future's value is its move; an option's is its whole model value."""
        values = np.outer(self._intervals(self.margin_class, self.reference) * (1 + widening), _MOVES)
        deltas = np.ones_like(values)
        options = self.is_option
        shifts = _floats(c.vol_shift / 100 for c in self.classes)[self.margin_class[options]]
        values[options], deltas[options] = pricing.value_options(
            self._options(options),
            self.reference[options, None] + values[options],
            self.volatility[options, None] * (1 + np.outer(shifts, _SHIFTS)),
        )
        if not (np.isfinite(values).all() and np.isfinite(deltas).all()):
            broken = np.flatnonzero(~np.isfinite(values + deltas).all(axis=1))
            problems = [Problem(f"{self.data.contracts[i]} has no finite value") for i in broken]
            raise Refusal("no_value", f"{self.data.day} cannot close. Check these volatilities.", problems)
        return values, deltas

    def arrays(self) -> Arrays:
        currencies = np.array([underlying.currency for underlying in self.data.underlyings], str)
        return Arrays(self._market(), _history(self.data), currencies)

    def _market(self) -> Market:
        data, offsets = self.data, self.data.offsets
        expiries = {(contract.underlying_id, contract.expiry): contract for contract in data.contracts}
        expiry_index = {key: index for index, key in enumerate(expiries)}
        closes = _floats(map(data.quotes.close, data.underlyings)) * self.price_factor
        expiry_factor = self.price_factor[_ints(self.class_index[pk] for pk, _ in expiries)]
        legs = (self.class_index[pk] for offset in offsets for pk in (offset.first_id, offset.second_id))
        return Market(
            contract_ids=_ints(contract.pk for contract in data.contracts),
            multiplier=_floats(contract.size for contract in data.contracts),
            margin_class=self.margin_class,
            expiry=_ints(expiry_index[contract.underlying_id, contract.expiry] for contract in data.contracts),
            delta_today=self.deltas[0, :, WIDTH].copy(),
            values=self.values[:, :, :WIDTH].copy(),
            deltas=self.deltas[:, :, :WIDTH].copy(),
            expiry_price=_floats(map(data.expiry_price, expiries.values())) * expiry_factor,
            underlying_ids=_ints(self.class_index),
            interval=self._intervals(np.arange(len(closes)), closes),
            spread_factor=_floats(c.spread_factor for c in self.classes),
            spread_minimum=_floats(c.spread_minimum for c in self.classes),
            daily_volume=_floats(c.daily_volume or np.inf for c in self.classes),
            tier_from=self.tier_from,
            tier_widening=self.tier_widening,
            offset_classes=_ints(legs).reshape(-1, 2),
            offset_deltas=_floats(d for o in offsets for d in (o.first_delta, o.second_delta)).reshape(-1, 2),
            offset_credit=_floats(offset.credit / 100 for offset in offsets),
        )

    def stress(self, scenarios: list[Scenario]) -> Stress:
        """As in the margin's scenarios, a future's value is its move and an option's is its whole model value."""
        data, options, scanned = self.data, self.is_option, len(self.data.contracts)
        contracts = data.contracts + data.currency_contracts
        tiers = LARGE_POSITION_TIERS if any(c.daily_volume for c in data.classes.values()) else ()
        tier_from, widenings = (
            _floats([0, *(data.settings[f"{name}_{n}"] / 100 for n in tiers)])
            for name in ("large_position", "widening")
        )
        by_underlying = {
            pk: [s.moves.get(pk, (0, 0)) for s in scenarios] for pk in {c.underlying_id for c in contracts}
        }
        moves = np.array([by_underlying[c.underlying_id] for c in contracts], float).reshape(
            len(contracts), len(scenarios), 2
        )
        sizes, values = _floats(c.size for c in data.contracts), []
        for widening in widenings:
            move = np.maximum(moves[:, :, 0] * (1 + widening), -1)
            value = self.reference[:, None] * move[:scanned]
            if scenarios:
                volatility = np.maximum(self.volatility[:, None] * (1 + moves[:scanned, :, 1]), LEAST_STRESSED)
                price = np.maximum(self.reference[:, None] + value, LEAST_STRESSED)
                value[options] = pricing.value_options(self._options(options), price[options], volatility[options])[0]
            values.append(np.concatenate([value * sizes[:, None], _worth(data)[:, None] * move[scanned:]]))
        if broken := np.flatnonzero(~np.isfinite(values).all(axis=(0, 2))).tolist():
            problems = [Problem(f"{contracts[i]} has no finite value under stress") for i in broken]
            raise Refusal("no_value", f"{data.day} cannot close. Check the scenarios.", problems)
        deltas = np.concatenate([self.deltas[0, :, WIDTH] * sizes, _floats(c.size for c in data.currency_contracts)])
        ids = _ints(c.pk for c in contracts), _ints(c.underlying_id for c in contracts)
        currencies = [c.underlying.currency for c in data.contracts] + [EURO] * len(data.currency_contracts)
        return Stress(*ids, np.array(currencies, str), deltas, np.stack(values, axis=1), tier_from, widenings)

    def valued(self) -> dict[int, Valued]:
        result = {}
        for i, contract in enumerate(self.data.contracts):
            price, volatility, source = self.data.quoted[contract.pk]
            if price is None:
                price = Decimal(f"{self.values[0, i, WIDTH]:.6f}")
                source = Source.PRICE_COMPUTED if source == Source.LOADED else source
            elif volatility is None and self.is_option[i]:
                volatility, source = Decimal(f"{self.volatility[i] * 100:.6f}"), Source.VOLATILITY_IMPLIED
            result[contract.pk] = price, volatility, Decimal(f"{self.deltas[0, i, WIDTH]:.6f}"), source
        return result


def option_model(option: Contract) -> int:
    if option.future_id:
        return pricing.BLACK_76
    return pricing.BINOMIAL if option.style == Style.AMERICAN else pricing.BLACK_SCHOLES
