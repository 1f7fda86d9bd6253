"""The sample house's other families, its near expiry and its corporate actions. Prices follow the main market's."""

import math
import random
from collections.abc import Iterator
from datetime import date

from clearing.rules.calendar import DAY, Calendar
from clearing.sample import book
from clearing.sample.book import Rows

SPLIT_SHARE = "RETAIL"
_FX, _COIN, _BOND, _ROLLING, _DIVIDENDS = "R-EURUSD", "F-COIN", "B-BONO10", "R-POWER", "D-BANKA"
_PROVIDERS = ("S02-LP", "S03-LP")
_NEAR_STRIKES = (12, 12.5, 13)


class OtherMarkets:
    def __init__(self, first_day: date, far_expiry: date) -> None:
        self.first_day, self.far = first_day, far_expiry
        self.split_day = Calendar().later(first_day, 6)
        self.near = {"W1": Calendar().later(first_day, 11), "W2": Calendar().later(first_day, 17)}
        """One expiry that the demo has behind it, and one that is about to come."""

    def standing_files(self) -> dict[str, Rows]:
        lasting = {"spread_factor": 1.2, "interval_type": "percent"}
        return {
            "memberships": [{"member": code, "segment": "digital_assets", "type": "gcm"} for code in ("S02", "S03")],
            "accounts": [
                {
                    "code": code,
                    "member": code[:3],
                    "segment": "digital_assets",
                    "type": "proprietary",
                    "registration": "net",
                }
                for code in ("S02-COIN", "S03-COIN")
            ]
            + [
                {"code": c, "member": c[:3], "segment": "derivatives", "type": "osa", "registration": "net"}
                for c in _PROVIDERS
            ],
            "underlyings": [
                {"code": code, "currency": currency, "interval": interval, **lasting}
                for code, currency, interval in (("EURUSD", "USD", 3), ("COIN", "USD", 35), ("BONO10", "EUR", 3))
            ],
            "contracts": list(self._contracts()),
            "deliverables": [{"contract": _BOND, "bond": book.BONDS[1][0], "coupon": 3.2}],
            "providers": [
                {"account": code, "spread": spread} for code, spread in zip(_PROVIDERS, (0.4, 0.5), strict=True)
            ],
            "fx": self._history(),
            "collateral": [
                {"id": f"OPEN-COIN-{code}", "date": self.first_day, "member": code, "segment": "digital_assets"}
                | {"purpose": "default_fund", "asset": "EUR", "quantity": 1_000_000}
                for code in ("S02", "S03")
            ],
            "actions": [
                {
                    "id": "SAMPLE-1",
                    "underlying": SPLIT_SHARE,
                    "kind": "split",
                    "date": self.split_day,
                    "before": 1,
                    "after": 2,
                },
                {"id": "SAMPLE-2", "underlying": "BANKB", "kind": "special_dividend", "amount": 0.3}
                | {"date": Calendar().before(self.far - 7 * DAY)},
            ],
        }

    def _contracts(self) -> Iterator[dict[str, object]]:
        def contract(code: str, family: str, underlying: str, multiplier: float, **more: object) -> dict[str, object]:
            return {
                "code": code,
                "family": family,
                "underlying": underlying,
                "multiplier": multiplier,
                "settlement": "cash",
                **more,
            }

        yield contract(_FX, "fx_rolling", "EURUSD", 10_000)
        yield contract(_ROLLING, "stock_rolling", "POWER", 100, trading_unit=0.01)
        yield contract(_COIN, "crypto_future", "COIN", 0.1, expiry=self.far)
        yield contract(_BOND, "bond_future", "BONO10", 1000, expiry=self.far, settlement="physical")
        yield contract(_DIVIDENDS, "dividend_future", "BANKA", 1000, expiry=Calendar().after(self.far + 300 * DAY))
        for number, share in enumerate(book.SHARES, start=len(book.BONDS) + 1):
            yield contract(share.code, "share", share.code, 1, settlement="physical", isin=book.sample_isin(number))
        for name, expiry in self.near.items():
            yield contract(f"F-INDEX-{name}", "index_future", "INDEX", 10, expiry=expiry, fixing="average")
            for strike in _NEAR_STRIKES:
                terms = {"expiry": expiry, "strike": strike, "style": "american", "settlement": "physical"}
                yield from (
                    contract(f"{r[0].upper()}-BANKA-{name}-{strike}", "stock_option", "BANKA", 100, right=r, **terms)
                    for r in ("call", "put")
                )

    def _history(self) -> Rows:
        dice, rate, rows = random.Random(11), 1.10, []
        for back in range(1, 1100):
            rate *= math.exp(dice.gauss(0, 0.004))
            if (day := self.first_day - back * DAY).weekday() < 5:
                rows.append({"date": day, "currency": "USD", "rate": f"{rate:.4f}"})
        return rows

    def day_files(self, day: date, closes: dict[str, float]) -> dict[str, Rows]:
        move = closes["INDEX"] / book.INDEX.start - 1
        marks = {_FX: 1.10 * (1 + move / 5), _COIN: 64_000 * (1 + 3 * move), _BOND: 120.4 * (1 - move / 8)}
        marks |= {_ROLLING: closes["POWER"], _DIVIDENDS: 0.22 * (1 + move)}
        prices: Rows = [
            {"date": day, "code": code, "price": f"{price:.{4 if code == _FX else 2}f}"}
            for code, price in marks.items()
        ]
        files: dict[str, Rows] = {"swaps": [{"date": day, "contract": _FX, "points": "0.00005"}]}
        files["fx"] = [{"date": day, "currency": "USD", "rate": f"{marks[_FX]:.4f}"}]
        for name, expiry in self.near.items():
            if day < expiry:
                marks[f"F-INDEX-{name}"] = closes["INDEX"]
                prices.append({"date": day, "code": f"F-INDEX-{name}", "price": f"{closes['INDEX']:.1f}"})
                for right, sign in (("C", 1), ("P", -1)):
                    for strike in _NEAR_STRIKES:
                        code = f"{right}-BANKA-{name}-{strike}"
                        marks[code] = max(sign * (closes["BANKA"] - strike), 0) + 0.12
                        prices.append({"date": day, "code": code, "volatility": 29})
            elif day == expiry:
                dice = random.Random(3)
                files["ticks"] = [
                    {
                        "date": day,
                        "underlying": "INDEX",
                        "time": f"16:{minute}:04",
                        "value": f"{closes['INDEX'] + dice.gauss(0, 4):.1f}",
                    }
                    for minute in range(14, 47)
                ]
        return {**files, "prices": prices, "trades": self._trades(day, marks)}

    def _trades(self, day: date, marks: dict[str, float]) -> Rows:
        dice, rows = random.Random(-(day - self.first_day).days - 1), []
        accounts = [row["code"] for row in book.trading_accounts() if row["registration"] == "net"]
        for number, (code, price) in enumerate(marks.items(), start=1):
            parties = {_COIN: ["S02-COIN", "S03-COIN"], _ROLLING: [dice.choice(accounts), dice.choice(_PROVIDERS)]}
            buyer, seller = dice.sample(parties.get(code, accounts), 2)
            quantity = dice.choice((1, 2, 5)) * (250 if code == _ROLLING else 1)
            deal = {"contract": code, "buyer": buyer, "seller": seller, "quantity": quantity}
            rows.append(
                {
                    "id": f"X{day:%y%m%d}-{number:02}",
                    "date": day,
                    **deal,
                    "price": f"{price:.{4 if code == _FX else 2}f}",
                }
            )
        return rows
