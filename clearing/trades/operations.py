"""Registering trades. From here on the house is buyer to every seller and seller to every buyer."""

import polars as pl

from clearing.core import sql
from clearing.core.days import refuse_shut_days
from clearing.core.frames import NUMBER, copy_in, copy_out
from clearing.core.models import SegmentClosure
from clearing.core.queries import calendar, first_open_date
from clearing.core.storing import Tally
from clearing.formats.sheets import Sheet
from clearing.members.models import Account, Sanction
from clearing.members.scope import Scope
from clearing.rules.calendar import MADRID
from clearing.rules.equity import LATE_UNTIL, TradeKind
from clearing.rules.expiries import last_trading_day
from clearing.rules.families import FAMILIES, OPTIONS, PAIRED, SECURITIES, Family
from clearing.rules.final_prices import minute_starts
from clearing.rules.membership import Registration
from clearing.trades.models import Provider, Trade

_COLUMNS = {
    "id": pl.String,
    "date": pl.Date,
    "time": pl.Time,
    "contract_id": pl.Int64,
    "buyer_id": pl.Int64,
    "seller_id": pl.Int64,
    "quantity": pl.Int64,
    "price": NUMBER,
    "kind": pl.String,
    "settlement_date": pl.Date,
}
_CONTRACTS = """
    SELECT code, c.id, segment_id, min(t.date), family, expiry, min(early.date)
    FROM contracts_contract c JOIN contracts_terms t ON t.contract_id = c.id
    LEFT JOIN contracts_termination early ON early.contract_id = c.id GROUP BY c.id
"""
_ACCOUNTS = """
    SELECT code, a.id, segment_id, min(since), bool_and(until IS NOT NULL)
    FROM members_account a JOIN members_tenure ON account_id = a.id GROUP BY a.id
"""
_BULK_ROWS = 5_000
_MAY_BE_FREE = [*OPTIONS, str(Family.DIVIDEND_FUTURE)]


def register_trades(sheet: Sheet, *, actor: str, closing_out: Account | None = None) -> Tally:
    """Store the sheet's new trades, or none of them. An account that the house is `closing_out` may trade."""
    given = len(sheet.frame)
    kind = pl.col("kind").cast(pl.String)
    sheet.frame = sheet.frame.with_columns(
        pl.when(kind != TradeKind.MARKET.value).then(kind), pl.col("settlement_date").cast(pl.Date)
    )
    sheet.drop_repeats("id")
    _resolve_codes(sheet)
    _drop_registered(sheet)
    refuse_shut_days(sheet)
    _refuse_misfits(sheet)
    _refuse_suspended(sheet, closing_out)
    _refuse_late(sheet)
    _refuse_unpaired(sheet)
    _refuse_equity_terms(sheet)
    sheet.check()
    copy_in(Trade._meta.db_table, sheet.frame.select(list(_COLUMNS)))
    if len(sheet.frame) > _BULK_ROWS:
        sql.analyse(Trade)
    return Tally(added=len(sheet.frame), skipped=given - len(sheet.frame))


def _resolve_codes(sheet: Sheet) -> None:
    shared = {"code": pl.String, "id": pl.Int64, "segment": pl.Categorical, "since": pl.Date}
    contracts = copy_out(_CONTRACTS, shared | {"family": pl.Categorical, "expiry": pl.Date, "terminated": pl.Date})
    accounts = copy_out(_ACCOUNTS, shared | {"closed": pl.Categorical})
    for column, noun, known in (
        ("contract", "contract", contracts),
        ("buyer", "account", accounts),
        ("seller", "account", accounts),
    ):
        key = f"{column}_code"
        lookup = known.with_columns(pl.col("code").str.to_uppercase()).select(pl.all().name.prefix(f"{column}_"))
        keyed = sheet.frame.with_columns(pl.col(column).str.to_uppercase().alias(key))
        sheet.frame = keyed.join(lookup, on=key, how="left", maintain_order="left").drop(key)
        sheet.fault_where(pl.col(f"{column}_id").is_null(), column, pl.format(f"{noun} {{}} is not known", column))


def _drop_registered(sheet: Sheet) -> None:
    """A known id is skipped when its trade is the same, and a fault when it is not."""
    sql.execute('CREATE TEMPORARY TABLE offered (id text COLLATE "C")')
    copy_in("offered", sheet.frame.select("id"))
    known = copy_out(f"SELECT {', '.join(_COLUMNS)} FROM trades_trade JOIN offered USING (id)", _COLUMNS)
    sql.execute("DROP TABLE offered")
    if known.is_empty():
        return
    sheet.frame = sheet.frame.join(known, on="id", how="left", suffix="_known", maintain_order="left")
    registered = pl.col("date_known").is_not_null()
    for name in list(_COLUMNS)[1:]:
        column = name.removesuffix("_id")
        differs = registered & pl.col(name).ne_missing(pl.col(f"{name}_known"))
        sheet.fault_where(differs, column, pl.format(f"trade {{}} is already registered with another {column}", "id"))
    sheet.frame = sheet.frame.filter(~registered)


def _refuse_misfits(sheet: Sheet) -> None:
    family = pl.col("contract_family").cast(pl.String)
    sheet.fault_where(pl.col("id").str.starts_with("DELIVERY-"), "id", pl.lit("is kept for the house's own deliveries"))
    sheet.fault_where(
        (pl.col("price") == 0) & ~family.is_in(_MAY_BE_FREE), "price", pl.lit("the price must be above zero")
    )
    is_open = pl.col("date") >= first_open_date()
    for column in ("contract", "buyer", "seller"):
        too_early = (pl.col("date") < pl.col(f"{column}_since")) & is_open
        sheet.fault_where(too_early, column, pl.format("{} exists only from {}", column, f"{column}_since"))
    for side in ("buyer", "seller"):
        sheet.fault_where(pl.col(f"{side}_closed") == "t", side, pl.format("account {} is closed", side))
        sheet.fault_where(
            pl.col(f"{side}_segment") != pl.col("contract_segment"),
            side,
            pl.format(
                "account {} is in the {} segment, and {} in {}", side, f"{side}_segment", "contract", "contract_segment"
            ),
        )


def _refuse_suspended(sheet: Sheet, closing_out: Account | None) -> None:
    """What a member traded before it was suspended stands. A trade with no time counts as the day's last."""
    day = pl.col("date")
    for sanction in Sanction.objects.current().select_related("member"):
        held = Scope(member_id=sanction.member_id).tenures().current().values_list("account", flat=True)
        barred, at = [pk for pk in held if not closing_out or pk != closing_out.pk], sanction.at.astimezone(MADRID)
        later = (pl.col("time").cast(pl.Time) > at.time()).fill_null(value=True)
        after = (day > min(sanction.since, at.date())) | ((day == at.date()) & later)
        for side in ("buyer", "seller"):
            reason = pl.format("account {} takes no trade since {} was suspended", side, pl.lit(sanction.member.code))
            sheet.fault_where(after & pl.col(f"{side}_id").is_in(barred), side, reason)
    for closure in SegmentClosure.objects.all():
        shut = (pl.col("contract_segment") == closure.segment_id) & (day > closure.date)
        sheet.fault_where(shut, "contract", pl.lit(f"the {closure.segment_id} segment was closed on {closure.date}"))


def _refuse_late(sheet: Sheet) -> None:
    day, family, expiry, days = pl.col("date"), pl.col("contract_family"), pl.col("contract_expiry"), calendar()
    sheet.fault_where(day > expiry, "contract", pl.format("contract {} expired on {}", "contract", expiry))
    ended = pl.col("contract_terminated")
    sheet.fault_where(day > ended, "contract", pl.format("contract {} was ended on {}", "contract", ended))
    for name, its_expiry in sheet.frame.select(family, expiry).drop_nulls().unique().iter_rows():
        definition, these = FAMILIES[name], (family == name) & (expiry == its_expiry)
        if definition.last_trading_lag:
            last = last_trading_day(its_expiry, definition.last_trading_lag, days)
            reason = pl.format(f"the last trading day of {{}} was {last}", "contract")
            sheet.fault_where(these & (day > last) & (day <= expiry), "date", reason)
        if definition.window and definition.trades_until_window_ends:
            end = minute_starts(definition.window, its_expiry)[-1]
            reason = pl.format(f"{{}} stopped trading at {end:%H:%M}, Madrid time", "contract")
            sheet.fault_where(these & (day == expiry) & (pl.col("time").cast(pl.Time) > end), "time", reason)


def _refuse_unpaired(sheet: Sheet) -> None:
    paired = pl.col("contract_family").cast(pl.String).is_in(PAIRED)
    if not sheet.count(paired):
        return
    providers = list(Provider.objects.values_list("account", flat=True))
    gross = list(Account.objects.filter(registration=Registration.GROSS, sweeps_to=None).values_list("pk", flat=True))
    one_side = pl.col("buyer_id").is_in(providers) != pl.col("seller_id").is_in(providers)
    reason = "a stock rolling future trades between a liquidity provider's account and one that is none"
    sheet.fault_where(paired & ~one_side, "buyer", pl.lit(reason))
    for side in ("buyer", "seller"):
        reason = "a stock rolling future is held in a net account"
        sheet.fault_where(paired & pl.col(f"{side}_id").is_in(gross), side, pl.lit(reason))


def _refuse_equity_terms(sheet: Sheet) -> None:
    security, agreed = pl.col("contract_family").cast(pl.String).is_in(SECURITIES), pl.col("settlement_date")
    for column in ("kind", "settlement_date"):
        sheet.fault_where(
            ~security & pl.col(column).is_not_null(), column, pl.lit("only a trade in a security has one")
        )
    sheet.fault_where(agreed <= pl.col("date"), "settlement_date", pl.lit("must be after the trade's date"))
    days = calendar()
    shut = [day for day in sheet.frame["settlement_date"].drop_nulls().unique() if days.shut_for(day)]
    sheet.fault_where(agreed.is_in(shut), "settlement_date", pl.lit("is not a business day"))
    in_time = (pl.col("time").cast(pl.Time) <= LATE_UNTIL).fill_null(value=False)
    reason = pl.lit(f"a special trade needs the time of its report, by {LATE_UNTIL:%H:%M}")
    sheet.fault_where((pl.col("kind") == TradeKind.SPECIAL.value) & ~in_time, "time", reason)
