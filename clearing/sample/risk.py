"""The sample house's stress scenarios, price history and default fund."""

import math
import random
from datetime import date, datetime

from clearing.calibration.operations import load_history
from clearing.contracts.models import Underlying
from clearing.default_fund.models import Publication
from clearing.default_fund.sizing import publish_sizing, size_fund
from clearing.rules.calendar import DAY
from clearing.sample import book
from clearing.sample.book import Rows
from clearing.sample.queries import ACTOR

# The moves of the index, the banks, other shares and the coin, and of volatility.
_SCENARIOS = {"CRASH": (-24, -35, -22, -60, 90), "RALLY": (19, 30, 18, 55, -15), "BANKS": (-9, -45, -4, -10, 60)}
_FIXED = {"CRASH": {"EURUSD": -6, "BONO10": 3}, "RALLY": {"EURUSD": 5, "BONO10": -5}, "BANKS": {"BONO10": -6}}
_HISTORY_DAYS = 1500


def standing_files(first_day: date) -> dict[str, Rows]:
    rows: Rows = []
    for name, (index, banks, others, coin, volatility) in _SCENARIOS.items():
        moves = {share.code: banks if "BANK" in share.code else others for share in book.SHARES}
        moves |= {book.INDEX.code: index, "INDEX-ETF": index, "COIN": coin, **_FIXED[name]}
        rows += [
            {"scenario": name, "underlying": code, "price_move": move, "vol_move": volatility}
            for code, move in moves.items()
        ]
    floors = (
        ("derivatives", 6_000_000),
        ("equity", 4_000_000),
        ("digital_assets", 2_000_000),
    )  # To suit a small market.
    return {
        "scenarios": rows,
        "parameters": [
            {"segment": segment, "name": name, "value": floor // part, "date": first_day}
            for segment, floor in floors
            for name, part in (("fund_floor", 1), ("house_first", 20), ("house_second", 40))
        ],
    }


def publish_first_funds(day: date, now: datetime) -> None:
    if not Publication.objects.exists():
        for segment in (*book.SEGMENTS, "digital_assets"):
            publish_sizing(sizing=size_fund(segment=segment, day=day, actor=ACTOR), now=now, actor=ACTOR)


def load_index_history(first_day: date) -> None:
    """Invented, with one slip of the decimal point."""
    dice, level, lines = random.Random(5), book.INDEX.start, ["Date,Close"]
    for back in range(1, _HISTORY_DAYS):
        if (day := first_day - back * DAY).weekday() < 5:
            lines.append(f"{day},{level / (10 if len(lines) == 400 else 1):.1f}")
            level *= math.exp(dice.gauss(0, 0.035 if dice.random() < 0.05 else 0.011))
    content = "\n".join(lines).encode()
    load_history(
        underlying=Underlying.objects.get(code=book.INDEX.code), name="sample-history.csv", content=content, actor=ACTOR
    )
