"""Which assets the house takes, and from whom."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from clearing.collateral.models import Eligibility
from clearing.contracts.models import Security
from clearing.contracts.securities import list_securities
from clearing.core.queries import first_open_date
from clearing.core.storing import Tally, store_dated
from clearing.formats.sheets import Sheet
from clearing.members.models import Member
from clearing.rules.collateral import CASH, EURO, Purpose, SecurityKind
from clearing.rules.terms import Answer


def load_securities(sheet: Sheet, *, actor: str) -> Tally:
    """A column that is left out keeps its value."""
    securities, rows = list_securities(sheet, actor=actor), []
    known = {terms.security_id: terms for terms in Eligibility.objects.in_force(first_open_date())}
    for row in sheet.rows():
        security = securities.get(row.code)
        values = {"eligible": row.eligible != Answer.NO, "issuer_group": (row.issuer_group or "").upper()}
        values["limit"] = row.limit
        if security and (before := known.get(security.pk)):
            values |= {name: getattr(before, name) for name in sheet.absent & values.keys()}
        rows.append((row, {"security": security, **values}))
    return store_dated(sheet, Eligibility, rows, actor=actor)


class Assets:
    """The house's list on one day."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.terms = {terms.security_id: terms for terms in Eligibility.objects.in_force(day)}
        self.securities = {security.pk: security for security in Security.objects.select_related("underlying")}
        self._named = {name.upper(): s for s in self.securities.values() for name in (s.isin, s.code)}

    def find(self, asset: str) -> Security | None:
        """By its code or its ISIN."""
        return self._named.get(asset.upper())

    def bar(self, security: Security, holders: Iterable[Member] = ()) -> str:
        """Why the security is no collateral for an account or fund of these members, if it is not."""
        terms = self.terms.get(security.pk)
        if terms is None or not terms.eligible:
            return "is not eligible"
        if security.maturity and security.maturity <= self.day:
            return f"matured on {security.maturity}"
        for member in holders:
            if terms.issuer_group and terms.issuer_group in (member.group, member.code.upper()):
                return f"is paper of {member}'s own group"
        return ""

    def deposit_fault(self, asset: str, *, quantity: Decimal, purpose: str, holders: Iterable[Member]) -> str | None:
        if purpose == Purpose.DEFAULT_FUND and asset.upper() != EURO:
            return "the default fund takes euro cash only"
        if asset.upper() in CASH:
            return None
        security = self.find(asset)
        if security is None:
            return f"{asset} is not accepted; the house takes {' and '.join(CASH)}, and the securities on its list"
        if bar := self.bar(security, holders):
            return f"{security} {bar}"
        return quantity_fault(security, quantity)


def quantity_fault(security: Security | None, quantity: Decimal) -> str | None:
    if security and security.kind == SecurityKind.SHARE and quantity != int(quantity):
        return f"{security} moves in whole shares"
    return None
