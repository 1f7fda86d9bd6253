"""The check that the rows of a day's file fall on a day that can take them."""

import polars as pl

from clearing.core.queries import calendar, first_open_date
from clearing.core.storing import closed_reason
from clearing.formats.sheets import Sheet


def refuse_shut_days(sheet: Sheet) -> None:
    first_open, trading_days = first_open_date(), calendar()
    for day in sheet.frame["date"].unique().sort():
        if shut := trading_days.shut_for(day):
            sheet.fault_where(pl.col("date") == day, "date", pl.lit(f"{day} is not a business day ({shut})"))
        elif day < first_open:
            sheet.fault_where(pl.col("date") == day, "date", pl.lit(closed_reason(day)))
