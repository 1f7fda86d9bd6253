"""Listing an expiry's standard contracts."""

from datetime import date
from decimal import Decimal
from typing import Any

from clearing.contracts.models import Contract, Price, Terms, Underlying
from clearing.contracts.operations import load_contracts
from clearing.core import sql
from clearing.core.queries import calendar, first_open_date
from clearing.formats.sheets import Sheet
from clearing.refusals import Problem, Refusal
from clearing.rules.expiries import LEAST_STRIKES, Cycle, expiry_date, last_trading_day, strikes_around
from clearing.rules.families import FAMILIES, Family, Fixing, Right, Shape, families_with

_LETTERS = {Family.DIVIDEND_FUTURE: "D", Family.BOND_FUTURE: "B"}


def _wrong(column: str, reason: str) -> Refusal:
    return Refusal("invalid_listing", "Nothing was listed.", [Problem(reason, column=column)])


@sql.with_books_locked
def list_expiry(
    *,
    underlying: Underlying,
    family: str,
    cycle: str,
    within: date,
    settlement: str,
    style: str = "",
    multiplier: Decimal | None = None,
    strike_gap: Decimal | None = None,
    strikes: int = LEAST_STRIKES,
    actor: str,
) -> list[str]:
    """List what the expiry lacks, and return the new codes. Listing it again adds strikes around a new close."""
    definition, days = FAMILIES[family], calendar()
    if cycle not in definition.cycles:
        raise _wrong("cycle", f"this family has {'only monthly' if definition.cycles else 'no'} expiries")
    expiry = expiry_date(rule=definition.expires, cycle=cycle, within=within, calendar=days)
    if last_trading_day(expiry, definition.last_trading_lag, days) < first_open_date():
        raise _wrong("within", f"that expiry, {expiry}, can no longer trade")
    size = _size(underlying, family, expiry, multiplier)
    shared = {"underlying": underlying.code, "expiry": expiry, "multiplier": size, "settlement": settlement}
    rows = [{**shared, "family": Family.INDEX_FUTURE if definition.on_future else family}]
    if FAMILIES[str(rows[0]["family"])].window:
        rows[0]["fixing"] = _fixing(underlying, cycle, expiry)
    if definition.shape == Shape.OPTION:
        ladder = _strikes(underlying, strike_gap, strikes, whole=definition.on_future)
        series = {**shared, "family": family, "style": style or definition.styles[0]}
        options = [{**series, "right": right, "strike": strike} for right in Right for strike in ladder]
        rows = rows[: definition.on_future] + options
    return _list(rows, on_future=definition.on_future, actor=actor)


def _size(underlying: Underlying, family: str, expiry: date, asked: Decimal | None) -> Decimal:
    """An expiry up to the last adjusted one takes the adjusted size, so that it has only one."""
    sizes = FAMILIES[family].sizes
    if not sizes:
        if asked is None:
            raise _wrong("multiplier", "this family has no standard size, so give one")
        return asked
    if asked is not None and asked not in sizes:
        raise _wrong("multiplier", f"the standard size is {' or '.join(f'{size:,}' for size in sizes)}")
    standard = asked or Decimal(sizes[0])
    alike = [name for name in families_with("on_share") if FAMILIES[name].sizes == sizes]
    later = Terms.objects.filter(contract__family__in=alike, contract__expiry__gte=expiry).in_force(date.max)
    for terms in later.filter(underlying=underlying).order_by("contract__expiry", "contract_id"):
        if terms.contract.terms.earliest("date").multiplier == standard != terms.multiplier:
            return terms.multiplier
    return standard


def _fixing(underlying: Underlying, cycle: str, expiry: date) -> Fixing:
    """A contract off the standard cycles settles at the close, unless a standard one expires with it."""
    standard = Contract.objects.filter(underlying=underlying, expiry=expiry, fixing=Fixing.AVERAGE)
    return Fixing.AVERAGE if cycle in (Cycle.MONTHLY, Cycle.WEEKLY) or standard.exists() else Fixing.CLOSE


def _strikes(underlying: Underlying, gap: Decimal | None, count: int, *, whole: bool) -> list[Decimal]:
    close = Price.objects.filter(code=underlying.code).order_by("-date").values_list("price", flat=True).first()
    if count < LEAST_STRIKES:
        raise _wrong("strikes", f"an expiry has at least {LEAST_STRIKES} strikes")
    if not gap or gap != round(gap, 0 if whole else 2):
        raise _wrong("strike_gap", f"give the gap between strikes, in whole {'points' if whole else 'cents'}")
    if close is None:
        raise _wrong("underlying", f"{underlying} has no price to centre the strikes on")
    return strikes_around(close, gap=gap, count=count)


def _list(rows: list[dict[str, Any]], *, on_future: bool, actor: str) -> list[str]:
    listed = Terms.objects.filter(contract__expiry=rows[0]["expiry"]).in_force(date.max)
    listed = listed.filter(underlying__code=rows[0]["underlying"])
    names = ("family", "settlement", "right", "style")
    found = listed.values_list("contract__code", "multiplier", "strike", *(f"contract__{name}" for name in names))
    known = {tuple(terms): code for code, *terms in found}
    taken, new = {code.upper() for code in Contract.objects.values_list("code", flat=True)}, []
    for row in rows:
        row["code"] = known.get(tuple(row.get(name) for name in ("multiplier", "strike", *names)))
        if row["code"] is None:
            stem = _code(row)
            row["code"] = next(c for c in (stem, *(f"{stem}.{n}" for n in range(2, 99))) if c.upper() not in taken)
            new.append(row | ({"future": rows[0]["code"]} if on_future and "right" in row else {}))
    blank = dict.fromkeys(("right", "strike", "style", "future", "isin", "fixing", "trading_unit"))
    if new:
        load_contracts(Sheet.of_rows([blank | row for row in new]), actor=actor)
    return [row["code"] for row in new]


def _code(row: dict[str, Any]) -> str:
    """F-IDX-260918, or C-ABC-260918-20 for a call. A second contract that would have the same code ends in .2."""
    letter = row["right"][0].upper() if "right" in row else _LETTERS.get(row["family"], "F")
    strike = f"-{row['strike'].normalize():f}" if "strike" in row else ""
    return f"{letter}-{row['underlying'][:36]}-{row['expiry']:%y%m%d}{strike}"
