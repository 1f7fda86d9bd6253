"""What is kept beside the trades so that nothing has to search them: each account's sums and ids, and the turnover.

Two indexes by account would more than double the time that a million trades take to store, and the close would then
fetch every trade twice, in random order. These rows are written with the trades, and `verify` checks them.
"""

from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from typing import Any

import polars as pl
from django.db.models import Q, QuerySet, Sum

from clearing.core.frames import as_arrays, copy_in
from clearing.formats.pieces import one_ahead
from clearing.members.models import Account
from clearing.trades.models import Dealing, Leg, ListedLeg, Trade, TradeList, Turnover

PART_ACCOUNTS = 4000
FEW_LEGS = 20_000
_KEY = ("date", "account_id")
_SUMS = ("bought", "sold", "bought_value", "sold_value")


class Recorder:
    """Stores trades a piece at a time. It adds them up on another thread, while PostgreSQL is busy with them."""

    def __init__(self) -> None:
        self._sums: dict[int, list[pl.DataFrame]] = defaultdict(list)
        """By a part of the accounts, so that adding up never needs room for all of them twice."""

    def add(self, trades: pl.DataFrame) -> None:
        with ThreadPoolExecutor(1) as thread:
            lists, added = thread.submit(_lists, trades), thread.submit(self._add_up, trades)
            copy_in(Trade._meta.db_table, trades)
            copy_in(TradeList._meta.db_table, lists.result())
            added.result()

    def _add_up(self, trades: pl.DataFrame) -> None:
        valued = trades.with_columns(value=pl.col("price") * pl.col("quantity"))
        sides = [
            valued.select("date", "contract_id", account_id=account, **{side: "quantity", f"{side}_value": "value"})
            for account, side in (("buyer_id", "bought"), ("seller_id", "sold"))
        ]
        legs = pl.concat(sides, how="diagonal").with_columns(part=pl.col("account_id") // PART_ACCOUNTS)
        for (part,), rows in legs.partition_by("part", as_dict=True, include_key=False).items():
            held = self._sums[part]
            held.append(rows)
            if sum(map(len, held)) >= 2 * len(held[0]) or len(held) == 1:
                held[:] = [_merged(held)]

    def store(self) -> None:
        turnover = []
        for sums, dealings in one_ahead(partial(_dealings, self._sums.pop(part)) for part in sorted(self._sums)):
            copy_in(Dealing._meta.db_table, dealings)
            turnover.append(sums)
        if turnover:
            totals = pl.concat(turnover).group_by("date", "contract_id").sum()
            copy_in(Turnover._meta.db_table, totals.sort("date", "contract_id"))


def _merged(rows: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(rows, how="diagonal").group_by(*_KEY, "contract_id").agg(pl.col(_SUMS).sum())


def _lists(trades: pl.DataFrame) -> pl.DataFrame:
    """An id has no line break in it."""
    purchases, sales = (
        trades.group_by("date", account_id=account).agg(pl.col("id").alias(name))
        for account, name in (("buyer_id", "purchases"), ("seller_id", "sales"))
    )
    both, ids = purchases.join(sales, on=_KEY, how="full", coalesce=True), pl.col("purchases", "sales")
    legs = pl.sum_horizontal(ids.list.len())
    return both.with_columns(ids.list.join("\n").fill_null(""), legs=legs).sort(_KEY)


def _dealings(held: list[pl.DataFrame]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The turnover, and the rows of `Dealing`."""
    sums = _merged(held) if len(held) > 1 else held[0]
    shortened = pl.col("bought_value", "sold_value").cast(pl.String).str.strip_chars_end("0").str.strip_suffix(".")
    turnover = sums.group_by("date", "contract_id").agg(quantity=pl.col("bought").sum())
    return turnover, as_arrays(sums.rename({"contract_id": "contracts"}).with_columns(shortened), *_KEY)


def legs_of(accounts: Any, first: date, last: date = date.max) -> QuerySet[Any]:
    """A few are fetched by their ids. For many, reading those days' trades through is faster."""
    days = Q(date__range=(first, last))
    if TradeList.objects.filter(days, account__in=accounts).aggregate(legs=Sum("legs", default=0))["legs"] > FEW_LEGS:
        return Leg.objects.filter(days, account__in=accounts)
    # As a plain list, since PostgreSQL would apply a subquery only after it had looked up every account's trades.
    return ListedLeg.objects.filter(
        days, account__in=list(Account.objects.filter(pk__in=accounts).values_list("pk", flat=True))
    )
