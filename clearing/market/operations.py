"""Loading ticks, exchange rates, swap points and baskets; suspensions; and overriding a final price."""

from datetime import date
from decimal import Decimal

import polars as pl
from django.db.models import Model

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Security, Underlying
from clearing.core import audit, sql
from clearing.core.days import refuse_shut_days
from clearing.core.frames import NUMBER, copy_in, copy_out
from clearing.core.queries import calendar, first_open_date
from clearing.core.storing import Directory, Tally, closed_reason, store
from clearing.formats.sheets import Sheet
from clearing.market.final_prices import FinalPrices, Missing
from clearing.market.models import Deliverable, ExchangeRate, Override, Suspension, SwapPoints, Tick
from clearing.market.quotes import Quotes, as_on
from clearing.refusals import Refusal
from clearing.rules.bonds import conversion_factor
from clearing.rules.families import FAMILIES, OPTIONS, Final


def _replace(sheet: Sheet, model: type[Model], key: dict[str, object], value: str, *, open_days: bool) -> Tally:
    """Store a large table of one figure per key. A figure that differs replaces the stored one."""
    given, table, columns = len(sheet.frame), model._meta.db_table, ", ".join(key)
    sheet.drop_repeats(*key)
    days = {"days": sheet.frame["date"].unique().to_list()}
    query = f"SELECT {columns}, {value} FROM {table} WHERE date = ANY(%(days)s::date[])"
    stored = copy_out(query, {**key, "old": NUMBER}, days)
    joined = sheet.frame.join(stored, on=list(key), how="left", maintain_order="left")
    sheet.frame = joined.filter(pl.col(value).ne_missing(pl.col("old")))
    if open_days:
        refuse_shut_days(sheet)
    sheet.check()
    sql.execute(f"CREATE TEMPORARY TABLE offered (LIKE {table})")
    copy_in("offered", sheet.frame.select(*key, value))
    sql.execute(f"DELETE FROM {table} WHERE ({columns}) IN (SELECT {columns} FROM offered)")
    sql.execute(f"INSERT INTO {table} SELECT * FROM offered; DROP TABLE offered")
    changed = sheet.count(pl.col("old").is_not_null())
    return Tally(len(sheet.frame) - changed, changed, given - len(sheet.frame))


def load_ticks(sheet: Sheet, *, actor: str) -> Tally:
    ids = {code.upper(): pk for code, pk in Underlying.objects.values_list("code", "pk")}
    found = pl.col("underlying").str.to_uppercase().replace_strict(ids, default=None, return_dtype=pl.Int64)
    sheet.fault_where(found.is_null(), "underlying", pl.format("underlying {} is not known", "underlying"))
    sheet.check()
    sheet.frame = sheet.frame.select("row", "date", "time", "value", underlying_id=found)
    return _replace(sheet, Tick, {"date": pl.Date, "underlying_id": pl.Int64, "time": pl.Time}, "value", open_days=True)


def load_exchange_rates(sheet: Sheet, *, actor: str) -> Tally:
    sheet.fault_where(pl.col("currency") == "EUR", "currency", pl.lit("rates are to the euro, so it has none"))
    return _replace(sheet, ExchangeRate, {"date": pl.Date, "currency": pl.String}, "rate", open_days=False)


def load_swap_points(sheet: Sheet, *, actor: str) -> Tally:
    contracts, rows = Directory(Contract.objects.filter(expiry=None)), []
    closed = SwapPoints.objects.filter(date__in=sheet.frame["date"].unique().to_list(), date__lt=first_open_date())
    stored, first_open = set(closed.values_list("date", "contract", "points")), first_open_date()
    for row in sheet.rows():
        contract = contracts.find(sheet, row, "contract")
        if contract and not FAMILIES[contract.family].on_currency:
            sheet.fault(row, "contract", f"{contract} is not an FX rolling future")
        elif contract and row.date < first_open and (row.date, contract.pk, row.points) not in stored:
            sheet.fault(row, "date", closed_reason(row.date))
        rows.append((row, {"date": row.date, "contract": contract, "points": row.points}))
    return store(sheet, SwapPoints, rows, key=("date", "contract"), actor=actor)


def load_deliverables(sheet: Sheet, *, actor: str) -> Tally:
    """A factor is given only for a bond whose coupons are irregular."""
    contracts, bonds = Directory(Contract.objects.all()), Directory(Security.objects.exclude(maturity=None))
    stored, first_open = set(Deliverable.objects.values_list("contract", "bond", "coupon", "factor")), first_open_date()
    rows = []
    for row in sheet.rows():
        contract, bond = contracts.find(sheet, row, "contract"), bonds.find(sheet, row, "bond")
        if contract is None or bond is None or bond.maturity is None:
            continue
        if FAMILIES[contract.family].final != Final.CHEAPEST_BOND or contract.expiry is None:
            sheet.fault(row, "contract", f"{contract} is not a bond future")
        elif bond.maturity <= contract.expiry:
            sheet.fault(row, "bond", f"{bond} matures by the time that {contract} is delivered")
        else:
            factor = row.factor or conversion_factor(
                coupon=row.coupon, maturity=bond.maturity, delivery=contract.expiry
            )
            if contract.expiry < first_open and (contract.pk, bond.pk, row.coupon, factor) not in stored:
                sheet.fault(row, "contract", f"{contract} has expired")
            rows.append((row, {"contract": contract, "bond": bond, "coupon": row.coupon, "factor": factor}))
    return store(sheet, Deliverable, rows, key=("contract", "bond"), actor=actor)


def _require_open(day: date) -> None:
    if day < first_open_date():
        raise Refusal("day_closed", f"{closed_reason(day)}.")
    if shut := calendar().shut_for(day):
        raise Refusal("not_a_business_day", f"{day} is not a business day ({shut}).")


@proposable
def suspend(*, underlying: Underlying, day: date, actor: str) -> Summary:
    """Until it resumes, its last prices stand in for missing ones, and its deliveries wait."""
    _require_open(day)
    if Suspension.objects.filter(underlying=underlying).exclude(until__lte=day).exists():
        raise Refusal("already_suspended", f"{underlying} is already suspended on or after {day}.")
    Suspension.objects.create(underlying=underlying, since=day)
    audit.record(actor=actor, action="suspend", subject=underlying, since=day)
    return Summary(f"Suspend {underlying}", Duty.OPERATIONS, {"First day without trading": day}, subject="expiries")


@proposable
def end_suspension(*, suspension: Suspension, day: date | None, cash_price: Decimal | None, actor: str) -> Summary:
    """Either it trades again from `day`, or the shares cannot change hands and what waits settles in cash."""
    suspension.refresh_from_db()
    if suspension.until or (day is None) == (cash_price is None):
        raise Refusal("invalid_decision", "For a suspension that has not ended, give either a day or a cash price.")
    if day:
        _require_open(day)
        suspension.until, title = max(day, suspension.since), f"Resume {suspension.underlying}"
    else:
        suspension.cash_price, title = cash_price, f"Settle the deliveries of {suspension.underlying} in cash"
    suspension.save()
    audit.record(actor=actor, action="end suspension", subject=suspension.underlying, until=day, price=cash_price)
    return Summary(title, Duty.RISK, {"Trades again on": day, "Price a share": cash_price}, subject="expiries")


@proposable
def override_final_price(*, contract: Contract, price: Decimal, reason: str, actor: str) -> Summary:
    """Options on a future follow its price. Those on a share follow the share's close, unless set one by one."""
    day = contract.ends_on
    if day is None:
        raise Refusal("never_expires", f"{contract} has no last day.")
    _require_open(day)
    if price < 0 or (
        not price and contract.family not in OPTIONS and FAMILIES[contract.family].final != Final.DIVIDENDS
    ):
        raise Refusal("invalid_price", "The price must be above zero.")
    try:
        (today,) = as_on(day, Contract.objects.filter(pk=contract.pk))
        before: object = FinalPrices(Quotes(day)).of(today).price
    except Missing:
        before = "Not known yet"
    Override.objects.update_or_create({"date": day, "price": price, "reason": reason}, contract=contract)
    audit.record(actor=actor, action="override final price", subject=contract, price=price, reason=reason)
    facts = {"Last day": day, "Final price": price, "Reason": reason}
    return Summary(f"Set the final price of {contract}", Duty.RISK, facts, {"Without this": before}, "expiries")
