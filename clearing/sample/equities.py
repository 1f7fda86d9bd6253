"""The sample house's trades in securities, and the simulated depository's answers to them."""

import random
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.core.queries import last_closed_day
from clearing.equity.models import Discharge, Status
from clearing.loading.operations import File
from clearing.rules.calendar import Calendar
from clearing.sample import book
from clearing.sample.book import Rows
from clearing.sample.depository import SimulatedDepository

TRADES_A_DAY = 10
SHORT_ACCOUNT = f"{book.SHOWN_MEMBER}-EQ-OSA"
"""Its client sells shares that it does not have: once to be settled in cash, and once for a live fail."""
_SHORT_SALES = {1: 1_500, 9: 4_000}
_FUND, _FUND_ISIN = "INDEX-ETF", book.sample_isin(20)


def standing_files() -> dict[str, Rows]:
    return {
        "accounts": [
            {
                "code": SHORT_ACCOUNT,
                "member": book.SHOWN_MEMBER,
                "segment": "equity",
                "type": "osa",
                "registration": "gross",
            }
        ],
        "underlyings": [{"code": _FUND, "currency": "EUR", "interval": 9, "interval_type": "percent"}],
        "contracts": [
            {
                "code": _FUND,
                "family": "etf",
                "underlying": _FUND,
                "multiplier": 1,
                "settlement": "physical",
                "isin": _FUND_ISIN,
            }
        ],
        "limits": [{"contract": "POWER", "shares": 500_000}],
    }


def day_files(first_day: date, day: date, closes: dict[str, float]) -> dict[str, Rows]:
    number, prices = Calendar().count(first_day, day), {share.code: closes[share.code] for share in book.SHARES}
    prices[_FUND] = closes[book.INDEX.code] / 100
    dice, accounts = random.Random(1000 + number), [f"{code}-EQ" for code, *_ in book.FIRMS]
    deals: list[tuple[Any, ...]] = [
        (dice.choice(list(prices)), *dice.sample(accounts, 2), dice.choice((200, 500, 1_000, 2_500)))
        for _ in range(TRADES_A_DAY)
    ]
    deals += [("POWER", "S03-EQ", SHORT_ACCOUNT, _SHORT_SALES[number])] if number in _SHORT_SALES else []
    trades: Rows = [
        {"id": f"E{day:%y%m%d}-{n:02}", "date": day, "contract": code, "buyer": buyer, "seller": seller}
        | {"quantity": quantity, "price": f"{prices[code] * (1 + dice.gauss(0, 0.003)):.3f}"}
        for n, (code, buyer, seller, quantity) in enumerate(deals, start=1)
    ]
    return {"trades": trades, "prices": [{"date": day, "code": _FUND, "price": f"{prices[_FUND]:.2f}"}]}


def depository_answers(day: date) -> tuple[list[File], Rows]:
    """The day's messages, and its penalties."""
    depository = SimulatedDepository()
    depository.collect()
    settled = Discharge.objects.filter(way=Status.SETTLED, date__lte=last_closed_day() or date.min)
    for reference, isin, shares, cash in settled.values_list(
        "instruction", "instruction__contract__isin", "shares", "cash"
    ):
        depository.recall(reference, shares, cash)
        depository.house_shares[isin or ""] -= shares
    files = depository.settle(day, has={SHORT_ACCOUNT: 0})
    prices = {entry.isin: abs(entry.cash / entry.shares) for entry in depository.open.values() if entry.shares}
    return files, depository.penalties(day, {isin: round(Decimal(price), 2) for isin, price in prices.items()})
