"""Revaluing each contract once a day: the door from exact figures into the kernels."""

import io
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import numpy as np
import polars as pl

from clearing.contracts.models import Contract, Mark, Source
from clearing.core.frames import copy_in
from clearing.kernels import pricing
from clearing.kernels.arrays import Floats, Ints
from clearing.kernels.scanning import WIDTH, Market
from clearing.refusals import Problem, Refusal
from clearing.risk.market_data import MarketData
from clearing.risk.models import ScenarioArrays
from clearing.rules.families import OPTIONS, Right, Style
from clearing.rules.margin import SCENARIOS, IntervalType
from clearing.rules.parameters import LARGE_POSITION_TIERS

# A price rounded to its tick can lie just under the least that any volatility gives.
# A tick is a cent on a share, and about a point on an index of 20,000.
LEAST_TICK = 0.01
TICK_SHARE = 1 / 20_000

# The scenarios, then today's market as one more column.
_MOVES = np.array([step / 5 for step, _ in SCENARIOS] + [0])
_SHIFTS = np.array([shift for _, shift in SCENARIOS] + [0])


def value_day(data: MarketData) -> None:
    """Store the day's marks and scenario arrays."""
    valuation = _Valuation(data)
    content = io.BytesIO()
    np.savez(content, **valuation.market()._asdict())
    ScenarioArrays.objects.create(date=data.day, content=content.getvalue())
    copy_in(Mark._meta.db_table, valuation.marks())


def market_of(data: MarketData) -> Market:
    return _Valuation(data).market()


def stored_market(day: date) -> Market:
    with np.load(io.BytesIO(ScenarioArrays.objects.get(date=day).content)) as arrays:
        return Market(**arrays)


def _floats(values: Iterable[Decimal | float | None]) -> Floats:
    return np.array([np.nan if value is None else float(value) for value in values], dtype=np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.array(list(values), dtype=np.int64)


class _Valuation:
    def __init__(self, data: MarketData) -> None:
        self.data, contracts = data, data.contracts
        self.classes = [data.classes[underlying.pk] for underlying in data.underlyings]
        self.class_index = {underlying.pk: index for index, underlying in enumerate(data.underlyings)}
        self.margin_class = _ints(self.class_index[contract.underlying_id] for contract in contracts)
        self.reference = _floats(data.price(data.reference_code(contract)) for contract in contracts)
        self.is_option = np.array([contract.family in OPTIONS for contract in contracts], dtype=bool)
        self.volatility = _floats(data.prices[contract.code].volatility for contract in contracts) / 100
        self._imply_volatilities()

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
            model=_ints(map(_model, options)),
            sign=_floats(1 if option.right == Right.CALL else -1 for option in options),
            strike=_floats(data.terms[option.pk].strike for option in options),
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
        premiums = _floats(self.data.price(contract.code) for contract in self.data.contracts)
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

    def market(self) -> Market:
        data, offsets = self.data, self.data.offsets
        expiries = {(contract.underlying_id, contract.expiry): contract for contract in data.contracts}
        expiry_index = {key: index for index, key in enumerate(expiries)}
        closes = _floats(data.price(underlying.code) for underlying in data.underlyings)
        legs = (self.class_index[pk] for offset in offsets for pk in (offset.first_id, offset.second_id))
        return Market(
            contract_ids=_ints(contract.pk for contract in data.contracts),
            multiplier=_floats(data.terms[contract.pk].multiplier for contract in data.contracts),
            margin_class=self.margin_class,
            expiry=_ints(expiry_index[contract.underlying_id, contract.expiry] for contract in data.contracts),
            delta_today=self.deltas[0, :, WIDTH].copy(),
            values=self.values[:, :, :WIDTH].copy(),
            deltas=self.deltas[:, :, :WIDTH].copy(),
            expiry_price=_floats(map(data.expiry_price, expiries.values())),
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

    def marks(self) -> pl.DataFrame:
        data, rows = self.data, []
        for i, contract in enumerate(data.contracts):
            loaded = data.prices[contract.code]
            price, volatility, source = loaded.price, loaded.volatility, Source.LOADED
            if price is None:
                price, source = f"{self.values[0, i, WIDTH]:.6f}", Source.PRICE_COMPUTED
            elif volatility is None and self.is_option[i]:
                volatility, source = f"{self.volatility[i] * 100:.6f}", Source.VOLATILITY_IMPLIED
            figures = data.terms[contract.pk].multiplier, price, volatility, f"{self.deltas[0, i, WIDTH]:.6f}"
            row = (data.day, contract.pk, contract.underlying.currency, source, *figures)
            rows.append([None if value is None else str(value) for value in row])
        columns = ("date", "contract_id", "currency", "source", "multiplier", "price", "volatility", "delta")
        return pl.DataFrame(rows, schema=dict.fromkeys(columns, pl.String), orient="row")


def _model(option: Contract) -> int:
    if option.future_id:
        return pricing.BLACK_76
    return pricing.BINOMIAL if option.style == Style.AMERICAN else pricing.BLACK_SCHOLES
