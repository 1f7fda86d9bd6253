"""Recording collateral that has come or gone."""

from decimal import Decimal
from functools import cache

from clearing.collateral.eligibility import Assets
from clearing.collateral.models import Deposit, Pledge, Pool
from clearing.core import audit
from clearing.core.queries import first_open_date
from clearing.core.storing import Directory, Tally, closed_reason, differences, refuse_change
from clearing.formats.sheets import Row, Sheet
from clearing.ledger.models import Book
from clearing.ledger.operations import Draft, Line, post
from clearing.members.models import Account, Member, Tenure
from clearing.members.queries import fund_segments
from clearing.rules.collateral import Purpose
from clearing.rules.membership import AccountType


def cash_line(pool: Pool, currency: str, amount: Decimal) -> Line:
    return Line(pool.purpose, currency, amount, pool.member_id, pool.account_id, pool.segment_id)


def load_deposits(sheet: Sheet, *, actor: str) -> Tally:
    """Credit each new deposit to its account or fund. It counts from the close of its date."""
    given = len(sheet.frame)
    sheet.drop_repeats("id")
    members, accounts = Directory(Member.objects.all()), Directory(Account.objects.all())
    known = Deposit.objects.select_related("member", "account").in_bulk(sheet.frame["id"].to_list())
    tenures = {t.account_id: t for t in Tenure.objects.current().select_related("member", "clearing_member")}
    first_open, segments, assets_on = first_open_date(), fund_segments(), cache(Assets)
    deposits, drafts, pledges = [], [], []
    for row in sheet.rows():
        member, account = members.find(sheet, row, "member"), accounts.find(sheet, row, "account")
        if member is None or (row.account and account is None):
            continue
        assets = assets_on(row.date)
        security = assets.find(row.asset)
        values = {"date": row.date, "member": member, "purpose": row.purpose, "account": account}
        values |= {"asset": security.code if security else row.asset.upper(), "quantity": row.quantity}
        if row.id in known:
            stated = {"segment_id": row.segment} if row.segment else {}
            refuse_change(sheet, row, f"deposit {row.id}", differences(known[row.id], values | stated))
            continue
        tenure = tenures.get(account.pk) if account else None
        choices = [account.segment_id] if account else segments.get(member.pk, [])
        holders = [tenure.member, tenure.clearing_member] if tenure else [member]
        if row.date < first_open:
            sheet.fault(row, "date", closed_reason(row.date))
        elif reason := assets.deposit_fault(row.asset, quantity=row.quantity, purpose=row.purpose, holders=holders):
            sheet.fault(row, "asset", reason)
        elif fault := _account_fault(row, member, account, tenure) or _segment_fault(row, choices):
            sheet.fault(row, *fault)
        else:
            deposit = Deposit(id=row.id, segment_id=row.segment or choices[0], **values)
            deposits.append(deposit)
            pool, reference = deposit.pool._replace(member_id=holders[-1].pk), f"deposit {deposit.id}"
            if security:
                held = {"security": security, "quantity": row.quantity, **pool._asdict()}
                pledges.append(Pledge(reference=reference, date=row.date, **held))
            else:
                lines = [cash_line(pool, deposit.asset, row.quantity), Line(Book.BANK, deposit.asset, -row.quantity)]
                drafts.append(Draft(reference, row.date, lines))
    sheet.check()
    Deposit.objects.bulk_create(deposits, batch_size=2000)
    Pledge.objects.bulk_create(pledges, batch_size=2000)
    post(drafts)
    changes = ((d.id, {"member": d.member.code, "pool": d.pool_name, d.asset: d.quantity}) for d in deposits)
    audit.record_many(actor=actor, action="record deposit", changes=changes)
    return Tally(added=len(deposits), skipped=given - len(deposits))


def _account_fault(row: Row, member: Member, account: Account | None, tenure: Tenure | None) -> tuple[str, str] | None:
    if row.purpose != Purpose.MARGIN:
        return ("account", "only margin collateral belongs to an account") if account else None
    if account is None:
        return "account", "margin collateral needs an account"
    if tenure is None:
        return "account", f"{account} is closed"
    if member.pk not in (tenure.member_id, tenure.clearing_member_id):
        return "account", f"{member} neither holds nor clears {account}"
    if account.type == AccountType.DAILY:
        return "account", f"a daily account is never margined; deposit to {account.sweeps_to}"
    return None


def _segment_fault(row: Row, choices: list[str]) -> tuple[str, str] | None:
    if row.segment in choices or (row.segment is None and len(choices) == 1):
        return None
    return ("segment", f"must be {' or '.join(sorted(choices))}" if choices else f"{row.member} is in no segment")
