"""A large invented book, the same for the same seed. Its series are of the kinds and numbers of MEFF's in June 2026."""

import math
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from clearing.rules.calendar import Calendar
from tests.books import LEI

FIRST_DAY = date(2026, 6, 15)
MEMBERS, SHARES, SERIES = 24, 46, 5500
EXPIRIES = [date(2026, 9, 18), date(2026, 12, 18), date(2027, 3, 19), date(2027, 6, 18), date(2027, 12, 17)]
CONTRACTS_AN_ACCOUNT, TRADES_AN_ACCOUNT = 26, 50


def _zipf(count, power=1.0):
    weights = 1 / np.arange(1, count + 1) ** power
    return weights / weights.sum()


class Book:
    """At a `scale` of 1 it has 20,000 accounts and 1,000,000 trades a day. The largest member has a quarter of them."""

    def __init__(self, scale=1.0, seed=1):
        self.seed, dice = seed, np.random.default_rng(seed)
        self.underlyings = ["INDEX", *(f"SHARE{n:02}" for n in range(SHARES))]
        self.spots = np.array([19_000, *dice.uniform(4, 60, SHARES).round(2)])
        self.contracts = pl.DataFrame(list(self._series(dice)), infer_schema_length=None)
        count = round(20_000 * scale)
        members = np.sort(np.concatenate([np.arange(MEMBERS), dice.choice(MEMBERS, count - MEMBERS, p=_zipf(MEMBERS))]))
        kinds = np.where(
            np.diff(members, prepend=-1) > 0, "proprietary", dice.choice(["isa_agency", "osa"], count, p=[0.8, 0.2])
        )
        self.accounts = pl.DataFrame({"number": np.arange(count), "member": members, "type": kinds}).select(
            code=pl.format("A{}", pl.col("number").cast(pl.String).str.zfill(7)),
            member=pl.format("M{}", pl.col("member").cast(pl.String).str.zfill(2)),
            segment=pl.lit("derivatives"),
            type="type",
            registration=pl.when(pl.col("type") == "osa").then(pl.lit("gross")).otherwise(pl.lit("net")),
            client=pl.when(pl.col("type") == "isa_agency").then(pl.format("C{}", "number")),
        )
        # Each account trades its own few contracts, and some contracts are in far more hands than others.
        liking = dice.permutation(_zipf(len(self.contracts), 0.5))
        traded = dice.choice(len(self.contracts), count * CONTRACTS_AN_ACCOUNT, p=liking)
        order = np.argsort(traded, kind="stable")
        self.slot_contract, self.slot_account = traded[order], order // CONTRACTS_AN_ACCOUNT

    def _series(self, dice):
        for number, (name, share) in enumerate(zip(self.underlyings, _zipf(SHARES + 1, 0.8), strict=True)):
            kind, spot = "stock" if number else "index", self.spots[number]
            common = {"underlying": name, "number": number, "settlement": "physical" if number else "cash"}
            for expiry in EXPIRIES[: 1 if number else None]:
                future = {"code": f"F{name}-{expiry}", "family": f"{kind}_future", "multiplier": 100 if number else 10}
                yield common | future | {"expiry": expiry}
            strikes = max(round(share * (SERIES - 50) / (2 * len(EXPIRIES))), 1)
            for expiry in EXPIRIES:
                for n, strike in enumerate(np.linspace(0.7, 1.3, strikes) * spot):
                    for right in ("call", "put"):
                        yield common | {
                            **{"code": f"{right[0].upper()}{name}-{expiry}-{n}", "family": f"{kind}_option"},
                            **{"multiplier": 100 if number else 1, "expiry": expiry, "right": right},
                            **{"strike": round(strike, 2), "style": "american" if number else "european"},
                            **{"future": None if number else f"F{name}-{expiry}", "volatility": dice.integers(18, 40)},
                        }

    def write_standing(self, folder):
        members, names = sorted(set(self.accounts["member"])), self.underlyings
        moves = {"CRASH": (-25, 80), "RALLY": (18, -20), "SLIDE": (-10, 30)}
        tables = {
            "members": {"code": members, "name": [f"Sample {m}" for m in members], "lei": LEI, "equity": 9 * 10**8},
            "memberships": {"member": members, "segment": "derivatives", "type": "gcm"},
            "accounts": self.accounts,
            "underlyings": {
                **{"code": names, "currency": "EUR", "interval": [900, *[15] * SHARES], "vol_shift": 25},
                **{"interval_type": ["points", *["percent"] * SHARES], "spread_factor": 1.2, "spread_minimum": 0.05},
            },
            "contracts": self.contracts.drop("number", "volatility"),
            "offsets": {"priority": [1, 2, 3], "first": names[:3], "second": names[1:4], "credit": 50}
            | {"first_delta": 1, "second_delta": [900, 1, 1]},
            "rates": {"date": [date(2026, 1, 1)], "currency": "EUR", "rate": 2.35},
            "dividends": {"underlying": names[1:25], "ex_date": date(2026, 11, 2), "amount": 0.12},
            "scenarios": [
                {"scenario": scenario, "underlying": name, "price_move": price, "vol_move": volatility}
                for scenario, (price, volatility) in moves.items()
                for name in names
            ],
        }
        return _write(folder, tables)

    def write_day(self, folder, number=0):
        """The files of that business day, counted from the first."""
        day, dice = self.day(number), np.random.default_rng([self.seed, number])
        spots = (self.spots * np.exp(dice.normal(0, 0.01, len(self.spots)))).round(2)
        prices = np.array([_price(row, spots[row["number"]], day) for row in self.contracts.iter_rows(named=True)])
        count = len(self.accounts) * TRADES_AN_ACCOUNT
        buyers = dice.integers(len(self.slot_contract), size=count)
        contracts = self.slot_contract[buyers]
        first, last = (np.searchsorted(self.slot_contract, contracts, side) for side in ("left", "right"))
        sellers = first + (buyers - first + dice.integers(1, np.maximum(last - first, 2))) % (last - first)
        seconds = np.sort(dice.integers(9 * 3600, 17 * 3600, count))
        trades = pl.DataFrame({"n": np.arange(count)}).select(
            id=pl.format(f"T{day:%y%m%d}-{{}}", pl.col("n").cast(pl.String).str.zfill(8)),
            date=day,
            time=pl.Series(seconds * 10**9).cast(pl.Time),
            contract=self.contracts["code"].gather(contracts),
            buyer=self.accounts["code"].gather(self.slot_account[buyers]),
            seller=self.accounts["code"].gather(self.slot_account[sellers]),
            quantity=dice.integers(1, 50, count),
            price=np.maximum(prices[contracts] * dice.uniform(0.99, 1.01, count), 0.01).round(2),
        )
        closes = {"date": day, "code": [*self.underlyings, *self.contracts["code"]], "price": [*spots, *prices]}
        closes["volatility"] = [*[None] * len(spots), *self.contracts["volatility"]]
        return _write(folder, {"prices": closes, "trades": trades})

    @staticmethod
    def day(number):
        return Calendar().later(FIRST_DAY, number) if number else FIRST_DAY


def _price(contract, spot, day):
    """Black's formula, without interest: near enough for invented prices."""
    if not contract["right"]:
        return spot
    sign, strike = 1 if contract["right"] == "call" else -1, contract["strike"]
    deviation = contract["volatility"] / 100 * math.sqrt((contract["expiry"] - day).days / 360)
    d1 = math.log(spot / strike) / deviation + deviation / 2
    n1, n2 = (math.erfc(-sign * d / math.sqrt(2)) / 2 for d in (d1, d1 - deviation))
    return max(round(sign * (spot * n1 - strike * n2), 2), 0.01)


def _write(folder, tables):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for kind, table in tables.items():
        pl.DataFrame(table).write_csv(Path(folder) / f"{kind}.csv", time_format="%H:%M:%S")
    return folder
