"""Listing the bonds and shares that may serve as collateral."""

from clearing.contracts.models import Contract, Security, Underlying
from clearing.core.storing import Directory, differences, refuse_change, store
from clearing.formats.sheets import Row, Sheet
from clearing.rules.collateral import CASH, EURO, SecurityKind
from clearing.rules.identifiers import compact, identifier_fault


def list_securities(sheet: Sheet, *, actor: str) -> Directory[Security]:
    """A share goes by the code of its underlying, which gives its price and interval. Only a name can change."""
    securities = Directory(Security.objects.select_related("underlying"))
    underlyings, contracts = Directory(Underlying.objects.all()), Directory(Contract.objects.all())
    codes, rows = dict(Security.objects.values_list("isin", "code")), []
    for row in sheet.rows():
        underlying = underlyings.find(sheet, row, "code") if row.kind == SecurityKind.SHARE else None
        currency = row.currency or (underlying.currency if underlying else EURO)
        fixed = {"isin": compact("ISIN", row.isin), "kind": row.kind, "maturity": row.maturity, "currency": currency}
        known = securities.get(row.code)
        if known is None:
            known = securities.add(Security(code=underlying.code if underlying else row.code, **fixed))
            if row.kind == SecurityKind.BOND and (underlyings.get(row.code) or contracts.get(row.code)):
                sheet.fault(row, "code", f"{row.code} is taken, and a price could mean either")
        refuse_change(sheet, row, f"security {known}", differences(known, fixed))
        if (other := codes.setdefault(fixed["isin"], known.code)) != known.code:
            sheet.fault(row, "isin", f"{row.isin} is already listed as {other}")
        if fault := _fault(row, currency, underlying):
            sheet.fault(row, *fault)
        rows.append((row, {"code": known.code, "name": row.name, "underlying": underlying, **fixed}))
    store(sheet, Security, rows, key=("code",), actor=actor)
    return Directory(Security.objects.all())


def _fault(row: Row, currency: str, underlying: Underlying | None) -> tuple[str, str] | None:
    if fault := identifier_fault("ISIN", row.isin):
        return "isin", fault
    if row.code.upper() in CASH:
        return "code", f"{row.code} means cash"
    if (row.kind == SecurityKind.BOND) != bool(row.maturity):
        return "maturity", "a bond has one, and a share has none"
    if underlying and currency != underlying.currency:
        return "currency", f"{underlying} is priced in {underlying.currency}"
    return None if currency in CASH else ("currency", f"must be {' or '.join(CASH)}")
