"""The sample house's contracts, and its prices and trades day by day. The same dates give the same figures."""

import math
import random
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from clearing.kernels import pricing
from clearing.rules.calendar import DAY, Calendar
from clearing.sample import book, equities, risk
from clearing.sample.book import Asset, Rows
from clearing.sample.other_markets import SPLIT_SHARE, OtherMarkets

TRADES_A_DAY = 160
RATE = book.RATE_PERCENT / 100


@dataclass(frozen=True)
class Series:
    asset: Asset
    expiry: date
    sign: int = 0
    """+1 for a call, −1 for a put, 0 for a future."""
    strike: float = 0

    @property
    def code(self) -> str:
        tail = f"-{self.strike:g}" if self.sign else ""
        return f"{'FCP'[self.sign]}-{self.asset.code}-{self.expiry:%y%m}{tail}"

    def terms(self) -> dict[str, object]:
        index = self.asset is book.INDEX
        row: dict[str, object] = {
            "code": self.code,
            "family": f"{'index' if index else 'stock'}_{'option' if self.sign else 'future'}",
            "underlying": self.asset.code,
            "multiplier": (1 if self.sign else 10) if index else 100,
            "settlement": "cash" if index or not self.sign else "physical",
            "expiry": self.expiry,
        }
        if not self.sign:
            return row
        return row | {
            "right": "call" if self.sign > 0 else "put",
            "strike": self.strike,
            "style": "european" if index else "american",
            "future": Series(self.asset, self.expiry).code if index else None,
        }


class SampleMarket:
    def __init__(self, first_day: date) -> None:
        self.first_day = first_day
        self.ex_date = first_day + timedelta(days=100)
        self.series = []
        for asset in book.ASSETS:
            middle = round(asset.start / asset.strike_gap)
            strikes = [(middle + n) * asset.strike_gap for n in range(-2, 3)]
            for expiry in _quarterly_expiries(first_day + timedelta(days=110)):
                self.series.append(Series(asset, expiry))
                self.series += [Series(asset, expiry, sign, strike) for sign in (1, -1) for strike in strikes]
        self.last_day = min(series.expiry for series in self.series) - 14 * DAY
        self.others = OtherMarkets(first_day, self.last_day + 14 * DAY)

    def standing_files(self) -> dict[str, Rows]:
        fees = {"index_future": 0.45, "index_option": 0.15, "stock_future": 0.1, "stock_option": 0.12}
        files = {
            "members": book.members(self.first_day),
            "memberships": book.memberships(),
            "accounts": book.accounts(),
            "underlyings": book.underlyings(),
            "offsets": book.offsets(),
            "contracts": [series.terms() for series in self.series],
            "rates": [{"date": self.first_day, "currency": "EUR", "rate": book.RATE_PERCENT}],
            "fees": [{"date": self.first_day, "family": family, "per_contract": fee} for family, fee in fees.items()],
            "dividends": [
                {"underlying": share.code, "ex_date": self.ex_date, "amount": share.dividend}
                for share in book.SHARES
                if share.dividend
            ],
            "banks": book.banks(),
            "securities": book.securities(self.first_day),
            "collateral": book.collateral(self.first_day),
        }
        return _joined(
            files, self.others.standing_files(), equities.standing_files(), risk.standing_files(self.first_day)
        )

    def day_files(self, day: date) -> dict[str, Rows]:
        closes = self._closes(day)
        quotes = {series: self._quote(series, day, closes[series.asset]) for series in self.series}
        # From its split on, a share and all that is written on it are worth half.
        part = {a: 2 if a.code == SPLIT_SHARE and day >= self.others.split_day else 1 for a in closes}
        quotes = {series: (max(price / part[series.asset], 0.01), vol) for series, (price, vol) in quotes.items()}
        closes = {asset: close / part[asset] for asset, close in closes.items()}
        prices: Rows = [{"date": day, "code": a.code, "price": f"{close:.2f}"} for a, close in closes.items()]
        prices += [
            {"date": day, "code": series.code, "price": f"{price:.2f}", "volatility": vol and f"{vol * 100:.2f}"}
            for series, (price, vol) in quotes.items()
        ]
        drift = (closes[book.INDEX] / book.INDEX.start - 1) / -2
        prices += [
            {"date": day, "code": code, "price": f"{at + drift * years:.2f}"} for code, _, years, at in book.BONDS
        ]
        files = {"prices": prices, "trades": self._trades(day, {s: price for s, (price, _) in quotes.items()})}
        by_code = {asset.code: close for asset, close in closes.items()}
        return _joined(files, self.others.day_files(day, by_code), equities.day_files(self.first_day, day, by_code))

    def _closes(self, day: date) -> dict[Asset, float]:
        dice, closes = random.Random(7), {asset: asset.start for asset in book.ASSETS}
        for _ in range(int(np.busday_count(self.first_day, day)) + 1):
            common = dice.gauss(0, 1)
            for asset in closes:
                closes[asset] *= math.exp(asset.volatility / 16 * (0.8 * common + 0.6 * dice.gauss(0, 1)))
        return closes

    def _quote(self, series: Series, day: date, close: float) -> tuple[float, float | None]:
        days = (series.expiry - day).days
        forward = (close - (series.asset.dividend if day < self.ex_date else 0)) * math.exp(RATE * days / 360)
        if not series.sign:
            return forward, None
        volatility = series.asset.volatility * (1 - 0.6 * math.log(series.strike / forward))
        none = np.zeros(1, np.int64)
        option = pricing.Options(
            model=none + pricing.BLACK_76,
            sign=np.array([float(series.sign)]),
            strike=np.array([float(series.strike)]),
            days=none + days,
            rate=np.array([RATE]),
            dividends_from=none,
            dividends_to=none,
            dividend_days=none,
            dividend_amounts=np.zeros(1),
            steps=2,
        )
        value = pricing.value_options(option, np.array([[forward]]), np.array([[volatility]]))[0][0, 0]
        return max(value, 0.01), volatility

    def _trades(self, day: date, prices: dict[Series, float]) -> Rows:
        dice = random.Random((day - self.first_day).days)
        accounts = [row["code"] for row in book.trading_accounts()]
        weights = [(1 if series.sign else 6) * (2 if series.asset is book.INDEX else 1) for series in self.series]
        rows = []
        for number, second in enumerate(sorted(dice.sample(range(9 * 3600, 17 * 3600 + 1800), TRADES_A_DAY)), 1):
            (series,), (buyer, seller) = dice.choices(self.series, weights), dice.sample(accounts, 2)
            price = prices[series] * (1 + dice.gauss(0, 0.03 if series.sign else 0.003))
            rows.append(
                {
                    "id": f"T{day:%y%m%d}-{number:04}",
                    "date": day,
                    "time": f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}",
                    "contract": series.code,
                    "buyer": buyer,
                    "seller": seller,
                    "quantity": dice.choice((1, 2, 5, 10)) * (1 if series.asset is book.INDEX else 10),
                    "price": f"{max(price, 1):.0f}" if series.asset is book.INDEX else f"{max(price, 0.01):.2f}",
                }
            )
        return rows


def _joined(*parts: dict[str, Rows]) -> dict[str, Rows]:
    return {kind: [row for part in parts for row in part.get(kind, [])] for each in parts for kind in each}


def _quarterly_expiries(earliest: date) -> list[date]:
    """The next three third Fridays of a quarter's last month."""
    days = (earliest + n * DAY for n in range(400))
    fridays = [day for day in days if day.month % 3 == 0 and day.weekday() == 4 and 15 <= day.day <= 21]
    return [Calendar().before(friday + DAY) for friday in fridays[:3]]
