"""Recording deposits."""

from collections import defaultdict

from clearing.collateral.models import Deposit, Purpose
from clearing.core.queries import first_open_date
from clearing.core.storing import Directory, Tally, closed_reason, differences, refuse_change
from clearing.formats.sheets import Row, Sheet
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Account, Member, Membership, Tenure
from clearing.rules.membership import AccountType

CASH = ("EUR", "USD")


def load_deposits(sheet: Sheet, *, actor: str) -> Tally:
    """Credit each new deposit to its account or fund. It counts from the close of its date."""
    given = len(sheet.frame)
    sheet.drop_repeats("id")
    members, accounts = Directory(Member.objects.all()), Directory(Account.objects.all())
    known = Deposit.objects.select_related("member", "account").in_bulk(sheet.frame["id"].to_list())
    clearers = {t.account_id: t for t in Tenure.objects.filter(until=None)}
    segments = defaultdict(list)
    for member_id, segment in Membership.objects.values_list("member", "segment"):
        segments[member_id].append(segment)

    first_open, deposits, drafts = first_open_date(), [], []
    for row in sheet.rows():
        member, account = members.find(sheet, row, "member"), accounts.find(sheet, row, "account")
        if member is None or (row.account and account is None):
            continue
        values = {"date": row.date, "member": member, "purpose": row.purpose, "account": account}
        values |= {"asset": row.asset.upper(), "quantity": row.quantity}
        if row.id in known:
            stated = {"segment_id": row.segment} if row.segment else {}
            refuse_change(sheet, row, f"deposit {row.id}", differences(known[row.id], values | stated))
            continue
        tenure = clearers.get(account.pk) if account else None
        choices = [account.segment_id] if account else segments[member.pk]
        if row.date < first_open:
            sheet.fault(row, "date", closed_reason(row.date))
        elif fault := _fault(row, member, account, tenure) or _segment_fault(row, choices):
            sheet.fault(row, *fault)
        else:
            deposit = Deposit(id=row.id, segment_id=row.segment or choices[0], **values)
            deposits.append(deposit)
            drafts.append(_draft(deposit, holder_id=tenure.clearing_member_id if tenure else member.pk))
    sheet.check()
    Deposit.objects.bulk_create(deposits, batch_size=2000)
    post(drafts)
    return Tally(added=len(deposits), skipped=given - len(deposits))


def _fault(row: Row, member: Member, account: Account | None, tenure: Tenure | None) -> tuple[str, str] | None:
    if row.asset.upper() not in CASH:
        return "asset", f"{row.asset} is not accepted; the house takes cash in {' and '.join(CASH)}"
    if row.purpose == Purpose.DEFAULT_FUND and row.asset.upper() != "EUR":
        return "asset", "the default fund takes euro cash only"
    if row.purpose != Purpose.MARGIN:
        return ("account", "only margin collateral belongs to an account") if account else None
    if account is None:
        return "account", "margin collateral needs an account"
    if tenure is None or member.pk not in (tenure.member_id, tenure.clearing_member_id):
        return "account", f"{member} neither holds nor clears {account}"
    if account.type == AccountType.DAILY:
        return "account", f"a daily account is never margined; deposit to {account.sweeps_to}"
    return None


def _segment_fault(row: Row, choices: list[str]) -> tuple[str, str] | None:
    if row.segment in choices or (row.segment is None and len(choices) == 1):
        return None
    return ("segment", f"must be {' or '.join(sorted(choices))}" if choices else f"{row.member} is in no segment")


def _draft(deposit: Deposit, *, holder_id: int) -> Draft:
    held = Line(deposit.purpose, deposit.asset, deposit.quantity, holder_id, deposit.account_id, deposit.segment_id)
    return Draft(f"deposit {deposit.id}", deposit.date, [held, Line(Book.BANK, deposit.asset, -deposit.quantity)])
