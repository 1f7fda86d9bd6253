"""Storing what the close took each contract to be."""

from datetime import date
from decimal import Decimal

import polars as pl

from clearing.contracts.models import Contract, Mark, RegisteredPrice, Source
from clearing.core import sql
from clearing.core.frames import copy_in
from clearing.market.models import FinalPrice
from clearing.risk.market_data import MarketData
from clearing.rules.collateral import EURO
from clearing.rules.families import FAMILIES

Valued = tuple[Decimal, Decimal | None, Decimal, Source]
"""Price, volatility, delta and source."""

_COLUMNS = ("date", "contract_id", "currency", "multiplier", "previous_price", "rate")
_VALUED = ("price", "volatility", "delta", "source")
_COUNT = """
    WITH totals AS (
        SELECT contract_id, sum(bought) AS bought, sum(long) AS long, sum(short) AS short
        FROM trades_position WHERE date = %(day)s GROUP BY contract_id
    ), counted AS (
        UPDATE contracts_mark mark SET volume = bought, open_interest = long
        FROM totals WHERE mark.date = %(day)s AND mark.contract_id = totals.contract_id
    )
    SELECT code, long, short FROM totals JOIN contracts_contract ON id = contract_id WHERE long <> short ORDER BY code
"""


def store_marks(data: MarketData, scanned: dict[int, Valued], previous: date | None) -> None:
    finals = FinalPrice.objects.bulk_create(map(data.finals.of, data.ending), batch_size=2000)
    valued = scanned | {final.contract_id: (final.price, None, Decimal(), Source.FINAL) for final in finals}
    for contract in data.currency_contracts:
        price, _, source = data.quoted[contract.pk]
        valued[contract.pk] = (price or Decimal(), None, Decimal(1), source)
    before = dict(Mark.objects.filter(date__in=[previous]).values_list("contract", "price"))
    before |= dict(RegisteredPrice.objects.filter(date=data.day).values_list("contract", "price"))
    rows = [_row(data, contract, before.get(contract.pk), valued[contract.pk]) for contract in data.all]
    copy_in(Mark._meta.db_table, pl.DataFrame(rows, schema=dict.fromkeys(_COLUMNS + _VALUED, pl.String), orient="row"))


def _row(data: MarketData, contract: Contract, before: Decimal | None, valued: Valued) -> list[str | None]:
    currency = EURO if FAMILIES[contract.family].on_currency else contract.underlying.currency
    row = (data.day, contract.pk, currency, contract.size, before, data.euro_rate(contract, valued[0]), *valued)
    return [None if value is None else str(value) for value in row]


def count_open_interest(day: date) -> list[str]:
    """Once for the day, so that the public page adds nothing up. Returns where longs and shorts differ."""
    with sql.whole_sets():
        return [f"{code} is {long} long and {short} short" for code, long, short in sql.fetch(_COUNT, {"day": day})]
