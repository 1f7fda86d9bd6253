"""Registering trades. From here on the house is buyer to every seller and seller to every buyer."""

from typing import Any

import polars as pl

from clearing.core import sql
from clearing.core.days import refuse_shut_days
from clearing.core.frames import NUMBER, copy_out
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
from clearing.trades.dealings import Recorder
from clearing.trades.models import Dealing, Provider, Trade, TradeList, Turnover

_COLUMNS: dict[Any, Any] = {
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
    LEFT JOIN contracts_termination early ON early.contract_id = c.id
    WHERE %(codes)s::text[] IS NULL OR upper(code COLLATE "default") = ANY(%(codes)s) GROUP BY c.id
"""
_ACCOUNTS = """
    SELECT code, a.id, segment_id, min(since), bool_and(until IS NOT NULL)
    FROM members_account a JOIN members_tenure ON account_id = a.id
    WHERE %(codes)s::text[] IS NULL OR upper(code COLLATE "default") = ANY(%(codes)s) GROUP BY a.id
"""
_BULK_ROWS = 5_000
_MAY_BE_FREE = [*OPTIONS, str(Family.DIVIDEND_FUTURE)]


def register_trades(sheet: Sheet, *, actor: str, closing_out: Account | None = None) -> Tally:
    """Store the sheet's new trades, or none of them. An account that the house is `closing_out` may trade."""
    register = Register(closing_out)
    register.add(sheet)
    return register.finish()


class Register:
    """Takes a file's trades a piece at a time, in the caller's transaction."""

    def __init__(self, closing_out: Account | None = None) -> None:
        self.closing_out, self.tally, self.recorder = closing_out, Tally(), Recorder()
        self.all_codes: dict[str, pl.DataFrame] = {}

    def add(self, sheet: Sheet) -> None:
        if (given := len(sheet.frame)) > _BULK_ROWS and not self.all_codes:
            self.all_codes = _known_codes(None)
        _check(sheet, self.all_codes or _known_codes(sheet), self.closing_out)
        if len(trades := sheet.frame.select(list(_COLUMNS)).cast(_COLUMNS)):
            self.recorder.add(trades)
        self.tally.added += len(trades)
        self.tally.skipped += given - len(trades)

    def finish(self) -> Tally:
        self.recorder.store()
        if self.tally.added > _BULK_ROWS:
            sql.execute("SELECT brin_summarize_new_values('trade_by_day')")
            sql.analyse(Trade, Dealing, TradeList, Turnover)
        return self.tally


def _check(sheet: Sheet, known: dict[str, pl.DataFrame], closing_out: Account | None) -> None:
    kind = pl.col("kind").cast(pl.String)
    sheet.frame = sheet.frame.with_columns(
        pl.when(kind != TradeKind.MARKET.value).then(kind), pl.col("settlement_date").cast(pl.Date)
    )
    sheet.drop_repeats("id")
    _resolve_codes(sheet, known)
    _drop_registered(sheet)
    refuse_shut_days(sheet)
    _refuse_misfits(sheet)
    _refuse_suspended(sheet, closing_out)
    _refuse_late(sheet)
    _refuse_unpaired(sheet)
    _refuse_equity_terms(sheet)
    sheet.check()


def _known_codes(sheet: Sheet | None) -> dict[str, pl.DataFrame]:
    """Those that the sheet names, or all."""
    shared = {"code": pl.String, "id": pl.Int64, "segment": pl.Categorical, "since": pl.Date}
    found: dict[str, pl.DataFrame] = {}
    for columns, query, own in (
        (["contract"], _CONTRACTS, {"family": pl.Categorical, "expiry": pl.Date, "terminated": pl.Date}),
        (["buyer", "seller"], _ACCOUNTS, {"closed": pl.Categorical}),
    ):
        # Beyond ASCII, Python and PostgreSQL do not always make the same capitals: ß is SS in only one.
        named = {code.upper() for name in columns for code in sheet.frame[name]} if sheet else None
        codes = list(named) if named and all(map(str.isascii, named)) else None
        rows = copy_out(query, shared | own, {"codes": codes}).with_columns(pl.col("code").str.to_uppercase())
        found |= {name: rows.select(pl.all().name.prefix(f"{name}_")) for name in columns}
    return found


def _resolve_codes(sheet: Sheet, known: dict[str, pl.DataFrame]) -> None:
    for column, lookup in known.items():
        key, noun = f"{column}_code", "contract" if column == "contract" else "account"
        keyed = sheet.frame.with_columns(pl.col(column).str.to_uppercase().alias(key))
        sheet.frame = keyed.join(lookup, on=key, how="left", maintain_order="left").drop(key)
        sheet.fault_where(pl.col(f"{column}_id").is_null(), column, pl.format(f"{noun} {{}} is not known", column))


def _drop_registered(sheet: Sheet) -> None:
    """A known id is skipped when its trade is the same, and a fault when it is not."""
    ids = sheet.frame["id"]
    # A market numbers its trades in order, so as a rule none is stored between the lowest id and the highest.
    if ids.is_empty() or not Trade.objects.filter(pk__range=(ids.min(), ids.max())).order_by("pk").first():
        return
    query = f"SELECT {', '.join(_COLUMNS)} FROM trades_trade WHERE id = ANY(string_to_array(%(ids)s, E'\\n'))"
    known = copy_out(query, _COLUMNS, {"ids": ids.sort().str.join("\n").item()})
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
