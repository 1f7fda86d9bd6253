"""Currency pairs: what a day's results are worth in euros, and how the pairs have moved."""

from datetime import date, timedelta
from decimal import Decimal

import polars as pl

from clearing.contracts.models import Underlying
from clearing.core.frames import copy_out
from clearing.market.final_prices import Missing
from clearing.market.models import ExchangeRate
from clearing.rules.collateral import EURO
from clearing.rules.parameters import Settings

STALE_AFTER = timedelta(days=30)


def euro_rate(underlying: Underlying, *, price: Decimal, day: date) -> Decimal:
    """Units of the quoted currency to a euro. Where the pair is that very rate, its own settlement price."""
    base, quoted = underlying.pair or ("", underlying.currency)
    if EURO in (base, quoted):
        return price if base == EURO else Decimal(1)
    if given := ExchangeRate.objects.filter(currency=quoted, date=day).first():
        return given.rate
    raise Missing(quoted, f"has no exchange rate for the day, and {underlying} settles in euros")


def history(pairs: list[Underlying], *, day: date, settings: Settings) -> pl.DataFrame:
    """A column a pair, and a row for each day on which all of their currencies have a rate, oldest first."""
    named = [pair.pair or (EURO, EURO) for pair in pairs]
    currencies = sorted({currency for pair in named for currency in pair} - {EURO})
    rates = copy_out(
        """SELECT date, currency, rate FROM market_exchangerate WHERE currency = ANY(%(currencies)s)
           AND date <= %(day)s AND date > %(day)s::date - make_interval(years => %(years)s::int)""",
        {"date": pl.Date, "currency": pl.String, "rate": pl.Float64},
        {"currencies": currencies, "day": day, "years": int(settings["history_years"])},
    )
    least = int(settings["history_least_days"])
    for currency in currencies:
        days = rates.filter(pl.col("currency") == currency)["date"].to_list()
        if len(days) < least or max(days) < day - STALE_AFTER:
            reason = f"needs {least} days of exchange rates, up to the last month, for its margin; it has {len(days)}"
            raise Missing(currency, reason)
    table = rates.pivot("currency", index="date", values="rate").drop_nulls().sort("date")
    if len(table) < least:
        raise Missing(" and ".join(currencies), f"have exchange rates on only {len(table)} of the same days")
    table = table.with_columns(pl.lit(1.0).alias(EURO))
    return table.select((pl.col(quoted) / pl.col(base)).alias(str(n)) for n, (base, quoted) in enumerate(named))
