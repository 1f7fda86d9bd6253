"""Listing underlyings and contracts."""

from decimal import Decimal
from types import SimpleNamespace
from typing import Any

import polars as pl

from clearing.contracts.models import Contract, Dividend, Rate, Security, Terms, Underlying
from clearing.core import audit, sql
from clearing.core.queries import calendar, first_open_date
from clearing.core.storing import Directory, Tally, differences, refuse_change, store, store_dated
from clearing.formats.sheets import Row, Sheet
from clearing.rules.collateral import EURO
from clearing.rules.families import FAMILIES, SECURITIES, Family, Shape, terms_fault
from clearing.rules.identifiers import compact, identifier_fault
from clearing.rules.terms import Answer


def list_underlyings(sheet: Sheet, *, actor: str) -> Directory[Underlying]:
    underlyings = Directory(Underlying.objects.all())
    contracts = Directory(Contract.objects.all())
    _refuse_bond_codes(sheet)
    rows = []
    for row in sheet.rows():
        known = underlyings.get(row.code) or underlyings.add(Underlying(code=row.code, currency=row.currency))
        refuse_change(sheet, row, f"underlying {known}", differences(known, {"currency": row.currency}))
        if known.pk is None and contracts.get(row.code):
            sheet.fault(row, "code", f"{row.code} is a contract's code, and a price could mean either")
        rows.append((row, {"code": known.code, "currency": known.currency}))
    store(sheet, Underlying, rows, key=("code",), actor=actor)
    return Directory(Underlying.objects.all())


def load_contracts(sheet: Sheet, *, actor: str) -> Tally:
    """New contracts exist from the first open date. A listed contract cannot be changed by a file."""
    underlyings, trading_days = Directory(Underlying.objects.all()), calendar()
    first_terms = Terms.objects.order_by("contract_id", "date").distinct("contract_id")
    listed = {
        terms.contract.code.upper(): terms
        for terms in first_terms.select_related("underlying", "contract__underlying", "contract__future")
    }
    since, tally, added = first_open_date(), Tally(), []
    adjusted = set(Terms.objects.exclude(pk__in=first_terms.values("pk")).values_list("contract", flat=True))
    isins = dict(Contract.objects.filter(family__in=SECURITIES).values_list("isin", "code"))
    _refuse_bond_codes(sheet)
    # Futures first, so that an option may stand above its future in the file.
    for row in sorted(sheet.rows(), key=lambda row: bool(row.future)):
        underlying = underlyings.find(sheet, row, "underlying")
        if underlying is None or not _fits_family(sheet, row):
            continue
        contract = _contract(sheet, row, underlying, listed)
        terms = Terms(
            contract=contract, underlying=underlying, date=since, multiplier=row.multiplier, strike=row.strike
        )
        if known := listed.get(row.code.upper()):
            # A file may repeat it as it was listed or as it has been adjusted.
            versions = known.contract.terms.order_by("date") if known.contract.pk in adjusted else [known]
            changes = min((differences(SimpleNamespace(**_describe(v)), _describe(terms)) for v in versions), key=len)
            refuse_change(sheet, row, f"contract {contract}", changes)
            tally.skipped += 1
            continue
        if row.expiry and (shut := trading_days.shut_for(row.expiry)):
            sheet.fault(row, "expiry", f"{row.expiry} is not a business day ({shut})")
        if underlyings.get(row.code) and not _is_own_underlying(contract):
            sheet.fault(row, "code", f"{row.code} is an underlying's code, and a price could mean either")
        if contract.family in SECURITIES:
            if row.multiplier != 1:
                sheet.fault(row, "multiplier", "a security trades in units, so its multiplier is 1")
            if contract.isin and (other := isins.setdefault(contract.isin, contract.code)) != contract.code:
                sheet.fault(row, "isin", f"{row.isin} is already listed as {other}")
        listed[row.code.upper()] = terms
        added.append(terms)
    sheet.check()

    for on_future in (False, True):
        batch = [terms.contract for terms in added if (terms.contract.future is not None) == on_future]
        Contract.objects.bulk_create(batch, batch_size=2000)
    Terms.objects.bulk_create(added, batch_size=2000)
    audit.record_many(actor=actor, action="list contract", changes=((t.contract, _describe(t)) for t in added))
    sql.analyse(Contract, Terms)
    tally.added = len(added)
    return tally


def _refuse_bond_codes(sheet: Sheet) -> None:
    bonds = [code.upper() for code in Security.objects.filter(underlying=None).values_list("code", flat=True)]
    reason = pl.format("{} is a bond's code, and a price could mean either", "code")
    sheet.fault_where(pl.col("code").str.to_uppercase().is_in(bonds), "code", reason)


def _is_own_underlying(contract: Contract) -> bool:
    """A share may go by its underlying's code: one price then serves both."""
    return FAMILIES[contract.family].shape == Shape.SECURITY and contract.code == contract.underlying.code


def _fits_family(sheet: Sheet, row: Row) -> bool:
    given = {name for name, value in vars(row).items() if value is not None}
    if fault := terms_fault(family=row.family, settlement=row.settlement, style=row.style, given=given):
        sheet.fault(row, *fault)
    return fault is None


def _contract(sheet: Sheet, row: Row, underlying: Underlying, listed: dict[str, Terms]) -> Contract:
    future = listed[row.future.upper()].contract if row.future and row.future.upper() in listed else None
    if row.future:
        if future is None or (future.family, future.underlying) != (Family.INDEX_FUTURE, underlying):
            sheet.fault(row, "future", f"{row.future} is no listed index future on {underlying}")
        elif future.expiry < row.expiry:
            sheet.fault(row, "future", f"{future} expires before the option does")
    if row.isin and (fault := identifier_fault("ISIN", row.isin)):
        sheet.fault(row, "isin", fault)
    definition = FAMILIES[row.family]
    if definition.on_currency and underlying.pair is None:
        sheet.fault(
            row, "underlying", f"must be named for its pair, such as EUR{underlying.currency}, and be in the second"
        )
    if definition.paired and underlying.currency != EURO:
        sheet.fault(row, "underlying", "a stock rolling future is on a share that is priced in euros")
    return Contract(
        code=row.code,
        family=row.family,
        segment_id=FAMILIES[row.family].segment,
        underlying=underlying,
        settlement=row.settlement,
        expiry=row.expiry,
        right=row.right,
        style=row.style,
        future=future,
        isin=row.isin and compact("ISIN", row.isin),
        fixing=row.fixing,
        trading_unit=row.trading_unit or Decimal(1),
    )


def _describe(terms: Terms) -> dict[str, Any]:
    contract = terms.contract
    plain = ("family", "settlement", "expiry", "right", "style", "isin", "fixing")
    return {
        **{name: getattr(contract, name) for name in plain},
        "underlying": terms.underlying.code,
        "trading_unit": contract.trading_unit.normalize() + 0,
        "future": contract.future and contract.future.code,
        "multiplier": terms.multiplier.normalize() + 0,
        "strike": terms.strike and terms.strike.normalize() + 0,
    }


def load_rates(sheet: Sheet, *, actor: str) -> Tally:
    rows = [(row, {"currency": row.currency, "rate": row.rate}) for row in sheet.rows()]
    return store_dated(sheet, Rate, rows, actor=actor)


def load_dividends(sheet: Sheet, *, actor: str) -> Tally:
    """A dividend is a forecast, so it can be revised; zero withdraws it. Closed days keep their values."""
    underlyings = Directory(Underlying.objects.all())
    rows = [
        (
            row,
            {
                "underlying": underlying,
                "ex_date": row.ex_date,
                "amount": row.amount,
                "confirmed": row.confirmed != Answer.NO,
            },
        )
        for row in sheet.rows()
        if (underlying := underlyings.find(sheet, row, "underlying"))
    ]
    return store(sheet, Dividend, rows, key=("underlying", "ex_date"), actor=actor)
