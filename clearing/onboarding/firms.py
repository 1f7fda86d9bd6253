"""Changes to what the house knows of a firm. The firm or the house proposes each, and the house approves it."""

from datetime import date, datetime
from decimal import Decimal

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.core import audit
from clearing.core.models import Attachment
from clearing.core.queries import business_date, first_open_date
from clearing.formats.documents import show, show_money
from clearing.formats.sheets import Sheet
from clearing.members.bank_accounts import bank_account, load_bank_accounts
from clearing.members.capital import equity_reports
from clearing.members.models import BankAccount, EquityReport, Member
from clearing.members.operations import store_members
from clearing.refusals import Problem, Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.collateral import EURO
from clearing.rules.membership import SegmentCode
from clearing.treasury.capital import capital

_DETAILS = {"name": "Name", "lei": "LEI", "bic": "BIC", "group": "Group"}


@proposable
def change_details(*, member: Member, name: str, lei: str, bic: str, group: str, actor: str) -> Summary:
    before = Member.objects.get(pk=member.pk)
    store_members(Sheet.of(code=member.code, name=name, lei=lei, bic=bic, group=group), actor=actor)
    member.refresh_from_db()
    pairs = {label: (getattr(before, field), getattr(member, field)) for field, label in _DETAILS.items()}
    facts = {label: f"{old or 'none'} → {new or 'none'}" for label, (old, new) in pairs.items() if old != new}
    if not facts:
        raise Refusal("no_change", "These are the details that the house already has.")
    return Summary(
        f"Change the details of {before.name}", Duty.MEMBERSHIP, facts, subject=f"firm {member.pk}", member=member
    )


@proposable
def set_bank_account(*, member: Member | None, currency: str, route: str, bic: str, iban: str, actor: str) -> Summary:
    """Payments that have already gone to the bank keep the account that they named."""
    before = _bank(bank_account(member, currency))
    sheet = Sheet.of(member=member and member.code, currency=currency, route=route, bic=bic, iban=iban)
    if load_bank_accounts(sheet, actor=actor).skipped:
        raise Refusal("no_change", "This is the account that the house already has.")
    facts = {"New account": _bank(bank_account(member, currency)), "Replaces": before}
    title = f"Set the {currency} bank account of {member.name if member else 'the house'}"
    return Summary(title, Duty.MEMBERSHIP, facts, subject=f"firm {member.pk if member else 'house'}", member=member)


def _bank(account: BankAccount | None) -> str:
    return f"{account.iban} at {account.bic} ({account.get_route_display().lower()})" if account else ""


@proposable
def report_equity(
    *, member: Member, as_of: date, equity: Decimal, attachment: Attachment | None, now: datetime, actor: str
) -> Summary:
    """A shortfall is reported, not refused: the house needs to know."""
    since, today = first_open_date(), now.astimezone(MADRID).date()
    known = equity_reports(since).get(member.pk)
    if as_of > today:
        raise Refusal("future_date", "Nothing was stored.", [Problem("lies in the future", column="as_of")])
    if known and known.as_of and as_of < known.as_of:
        reason = f"the house already has a later report, of {show(known.as_of)}"
        raise Refusal("outdated", "Nothing was stored.", [Problem(reason, column="as_of")])
    EquityReport.objects.create(member=member, date=since, as_of=as_of, equity=equity, attachment=attachment)
    audit.record(actor=actor, action="accept equity", subject=member, equity=equity, as_of=as_of)
    notes = {"Equity until now": show_money(known.equity, EURO)} if known else {}
    for row in capital(business_date(now), member):
        notes[SegmentCode(row.segment).label] = (
            f"{row.status.label}, against a minimum of {show_money(row.required, EURO)}"
        )
    facts = {"Firm": f"{member.name} ({member})", "Equity capital": show_money(equity, EURO), "Accounts at": as_of}
    title, papers = f"Accept the equity report of {member.name}", [attachment] if attachment else []
    return Summary(title, Duty.MEMBERSHIP, facts, notes, f"firm {member.pk}", member, attachments=papers)
