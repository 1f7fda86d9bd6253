"""Loading closing prices."""

import polars as pl

from clearing.contracts.models import Price
from clearing.core import audit, sql
from clearing.core.days import refuse_shut_days
from clearing.core.frames import NUMBER, copy_in, copy_out
from clearing.core.storing import Tally
from clearing.formats.sheets import Sheet
from clearing.rules.families import OPTIONS, Family

_CODES = """
    SELECT code, family FROM contracts_contract
    UNION ALL
    SELECT code, 'underlying' FROM contracts_underlying
    WHERE code NOT IN (SELECT code FROM contracts_contract) AND id NOT IN (SELECT basket_id FROM contracts_component)
    UNION ALL
    SELECT code, kind FROM contracts_security WHERE kind = 'bond'
"""
_STORED = "SELECT date, code, price, volatility, 1 FROM contracts_price WHERE date = ANY(%(days)s::date[])"
_MAY_BE_WORTHLESS = [*OPTIONS, *map(str, (Family.DIVIDEND_FUTURE, Family.RIGHT, Family.WARRANT))]


def load_prices(sheet: Sheet, *, actor: str) -> Tally:
    """Until its day's close starts, a price can be corrected by loading it again."""
    _resolve_codes(sheet)
    repeats = sheet.drop_repeats("date", "code")
    stored = copy_out(
        _STORED,
        {"date": pl.Date, "code": pl.String, "old_price": NUMBER, "old_volatility": NUMBER, "known": pl.Int8},
        {"days": sheet.frame["date"].unique().to_list()},
    )
    given = len(sheet.frame)
    sheet.frame = sheet.frame.join(stored, on=["date", "code"], how="left", maintain_order="left").filter(
        pl.col("price").ne_missing(pl.col("old_price")) | pl.col("volatility").ne_missing(pl.col("old_volatility"))
    )
    refuse_shut_days(sheet)
    sheet.check()

    corrected = sheet.frame.filter(pl.col("known").is_not_null())
    sql.execute(
        """DELETE FROM contracts_price
           WHERE (date, code) IN (SELECT * FROM unnest(%(days)s::date[], %(codes)s::text[]))""",
        {"days": corrected["date"].to_list(), "codes": corrected["code"].to_list()},
    )
    copy_in(Price._meta.db_table, sheet.frame.select("date", "code", "price", "volatility"))
    changes = (
        (f"{row['code']} {row['date']}", {name: [row[f"old_{name}"], row[name]] for name in ("price", "volatility")})
        for row in corrected.iter_rows(named=True)
    )
    audit.record_many(actor=actor, action="correct price", changes=changes)
    return Tally(len(sheet.frame) - len(corrected), len(corrected), repeats + given - len(sheet.frame))


def _resolve_codes(sheet: Sheet) -> None:
    known = copy_out(_CODES, {"listed": pl.String, "family": pl.String})
    sheet.frame = sheet.frame.join(
        known,
        left_on=pl.col("code").str.to_uppercase(),
        right_on=pl.col("listed").str.to_uppercase(),
        how="left",
        maintain_order="left",
    )
    family, price, volatility = pl.col("family"), pl.col("price"), pl.col("volatility")
    option = family.is_in(OPTIONS)
    for where, column, reason in (
        (family.is_null(), "code", "{} is no known contract, underlying or bond"),
        (~option & price.is_null(), "price", "{} has no price"),
        (option & price.is_null() & volatility.is_null(), "price", "{} has neither price nor volatility"),
        (~option & volatility.is_not_null(), "volatility", "{} is not an option, so it has no volatility"),
        (~family.is_in(_MAY_BE_WORTHLESS) & (price == 0), "price", "the price of {} must be above zero"),
    ):
        sheet.fault_where(where, column, pl.format(reason, "code"))
    sheet.frame = sheet.frame.select("row", "date", "price", "volatility", code=pl.coalesce("listed", "code"))
