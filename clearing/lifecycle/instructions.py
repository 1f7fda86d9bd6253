"""What holders and providers tell the house before a close."""

from datetime import date, datetime, time
from decimal import Decimal

from django.db.models import Sum

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Security
from clearing.core import audit
from clearing.core.queries import business_date, calendar, first_open_date, parameters
from clearing.core.storing import Directory, Tally, closed_reason, store
from clearing.formats.documents import show
from clearing.formats.sheets import Sheet
from clearing.lifecycle.models import Auction, Bid, Instruction, InstructionKind
from clearing.members.models import Account, Member, Tenure
from clearing.refusals import Refusal
from clearing.rules.calendar import MADRID
from clearing.rules.families import OPTIONS, Style
from clearing.trades.models import Provider
from clearing.trades.pairs import open_pairs
from clearing.trades.positions import projected


def cut_off(day: date) -> datetime:
    return datetime.combine(day, time(int(parameters(day)["instruction_hour"])), MADRID)


def require_in_time(day: date, now: datetime) -> None:
    if day < first_open_date() or now > cut_off(day):
        raise Refusal("past_cut_off", f"Instructions for {show(day)} closed on {show(cut_off(day))}, Madrid time.")


def holder(account: Account) -> Member:
    return Tenure.objects.filter(account=account).latest("since", "pk").member


def _fault(
    day: date, account: Account, contract: Contract, kind: str, bond: Security | None, quantity: int
) -> str | None:
    if (kind == InstructionKind.DELIVER) != (bond is not None):
        return "a delivery notice names a bond, and no other instruction does"
    if bond and not contract.basket.filter(bond=bond).exists():
        return f"{bond} is not in the basket of {contract}"
    if not bond and contract.family not in OPTIONS:
        return f"{contract} is not an option"
    early = kind == InstructionKind.EXERCISE and contract.style == Style.AMERICAN
    if contract.ends_on is None or day > contract.ends_on or (day != contract.ends_on and not early):
        return f"that can be done only {'up to' if early else 'for'} {contract.ends_on}, the last day of {contract}"
    held = 0 if account.sweeps_to_id else projected(account, day).get(contract.pk, (0, 0))[bond is not None]
    others = Instruction.objects.filter(date=day, account=account, contract=contract, bond__isnull=False).exclude(
        bond=bond
    )
    free = held - others.aggregate(total=Sum("quantity", default=0))["total"]
    return f"{account} has {free:,} {'short' if bond else 'long'} to instruct on" if quantity > max(free, 0) else None


@proposable
def instruct(
    *,
    account: Account,
    contract: Contract,
    kind: str,
    quantity: int,
    bond: Security | None = None,
    now: datetime,
    actor: str,
) -> Summary:
    """It replaces the account's earlier word on the contract for that day; a quantity of zero withdraws that."""
    early = kind == InstructionKind.EXERCISE and contract.style == Style.AMERICAN
    day = business_date(now) if early else contract.ends_on or business_date(now)
    require_in_time(day, now)
    if fault := _fault(day, account, contract, kind, bond, quantity):
        raise Refusal("invalid_instruction", f"This cannot be instructed: {fault}.")
    Instruction.objects.update_or_create(
        {"kind": kind, "quantity": quantity}, date=day, account=account, contract=contract, bond=bond
    )
    audit.record(
        actor=actor, action=f"instruct {kind}", subject=contract, account=account.code, quantity=quantity, date=day
    )
    facts = {"Account": account.code, "Contracts": quantity, "Bond": bond and bond.code, "At the close of": day}
    title, member = f"{InstructionKind(kind).label}: {quantity:,} {contract}", holder(account)
    return Summary(title, Duty.OPERATIONS, facts, {"Approve by": cut_off(day)}, "instructions", member, member)


def load_instructions(sheet: Sheet, *, actor: str) -> Tally:
    """For the house, which can take an instruction after the cut-off, until the close starts."""
    accounts, contracts = Directory(Account.objects.all()), Directory(Contract.objects.select_related("termination"))
    bonds, first_open, days, rows = Directory(Security.objects.all()), first_open_date(), calendar(), []
    for row in sheet.rows():
        account, contract = accounts.find(sheet, row, "account"), contracts.find(sheet, row, "contract")
        values = {"date": row.date, "account": account, "contract": contract, "bond": bonds.find(sheet, row, "bond")}
        values |= {"kind": row.kind, "quantity": row.quantity}
        if account and contract and not Instruction.objects.filter(**values).exists():
            if row.date < first_open or days.shut_for(row.date):
                sheet.fault(row, "date", closed_reason(row.date) if row.date < first_open else "is not a business day")
            elif fault := _fault(row.date, account, contract, row.kind, values["bond"], row.quantity):
                sheet.fault(row, "contract", fault)
        rows.append((row, values))
    return store(sheet, Instruction, rows, key=("date", "account", "contract", "bond"), actor=actor)


@proposable
def terminate_as_provider(
    *, account: Account, contract: Contract, most: Decimal, reason: str, now: datetime, actor: str
) -> Summary:
    """The house decides whether the cause is good. Other providers then have the notice period to bid."""
    today = business_date(now)
    day = calendar().later(today, int(parameters(today)["termination_days"]))
    units = sum(abs(pair.position) for pair in open_pairs([contract.pk]) if pair.provider_id == account.pk)
    if not units:
        raise Refusal("no_pairs", f"{account} provides no open position in {contract}.")
    if Auction.objects.filter(contract=contract, provider=account, date__gte=first_open_date()).exists():
        raise Refusal("already_leaving", f"{account} is already leaving {contract}.")
    Auction.objects.create(date=day, contract=contract, provider=account, most=most, reason=reason)
    audit.record(actor=actor, action="open auction", subject=contract, provider=account.code, date=day)
    facts = {"Provider": account.code, "Highest premium a unit": most, "Reason": reason}
    notes = {"Units": units, "Ends at the close of": day}
    return Summary(f"End the pairs of {account} in {contract}", Duty.RISK, facts, notes, "rolling", holder(account))


@proposable
def bid(*, auction: Auction, account: Account, quantity: int, premium: Decimal, now: datetime, actor: str) -> Summary:
    require_in_time(auction.date, now)
    leaving = Auction.objects.filter(contract=auction.contract, provider=account, date__gte=first_open_date())
    providing = Provider.objects.filter(account=account, account__in=Tenure.objects.current().values("account"))
    if leaving.exists() or not providing.exists():
        raise Refusal("not_a_provider", f"Only a provider that stays in {auction.contract} can bid.")
    Bid.objects.update_or_create(
        {"date": auction.date, "quantity": quantity, "premium": premium}, auction=auction, provider=account
    )
    audit.record(actor=actor, action="bid", subject=auction.contract, provider=account.code)
    facts, member = {"Account": account.code, "Units, at most": quantity, "Premium a unit": premium}, holder(account)
    return Summary(f"Bid for {auction.contract}", Duty.OPERATIONS, facts, {}, "rolling", member, member)
