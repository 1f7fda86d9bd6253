"""Where each party's cash is paid."""

from clearing.core.storing import Directory, Tally, store
from clearing.formats.sheets import Sheet
from clearing.members.models import BankAccount, Member
from clearing.rules.admission import Route
from clearing.rules.collateral import CASH, EURO
from clearing.rules.identifiers import compact, identifier_fault


def load_bank_accounts(sheet: Sheet, *, actor: str) -> Tally:
    """A row without a member is the house's own account."""
    members, rows = Directory(Member.objects.all()), []
    for row in sheet.rows():
        member = members.find(sheet, row, "member")
        route = row.route or (Route.OWN if row.currency == EURO else Route.SETTLEMENT_BANK)
        for column in ("bic", "iban"):
            if fault := identifier_fault(column.upper(), getattr(row, column)):
                sheet.fault(row, column, fault)
        if row.currency not in CASH:
            sheet.fault(row, "currency", f"must be {' or '.join(CASH)}")
        elif row.currency != EURO and route != Route.SETTLEMENT_BANK:
            sheet.fault(row, "route", f"{row.currency} is paid only through a settlement-bank sub-account")
        identifiers = {"bic": compact("BIC", row.bic), "iban": compact("IBAN", row.iban)}
        rows.append((row, {"member": member, "currency": row.currency, "route": route, **identifiers}))
    return store(sheet, BankAccount, rows, key=("member", "currency"), actor=actor)


def bank_account(member: Member | None, currency: str) -> BankAccount | None:
    return BankAccount.objects.filter(member=member, currency=currency).first()
