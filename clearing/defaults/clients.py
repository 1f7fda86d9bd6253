"""What passes between the house and a defaulter's clients: waivers and top-ups."""

from datetime import datetime
from decimal import Decimal

from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.models import Pool
from clearing.core import sql
from clearing.core.queries import calendar
from clearing.defaults.models import Case, CaseStatus, TopUp, Waiver
from clearing.defaults.queries import holders_of
from clearing.defaults.records import change_pool, decided, euros, log, managing_day, post_entry, require_status
from clearing.defaults.standings import standing_of
from clearing.formats.documents import show
from clearing.ledger.models import Book
from clearing.ledger.operations import Line
from clearing.members.models import Account, Client, Member, Topic
from clearing.members.notices import tell
from clearing.porting.operations import end_ports_of
from clearing.porting.queries import consenting_clients
from clearing.refusals import Refusal
from clearing.rules.collateral import EURO, Purpose
from clearing.rules.porting import next_day_deadline


@sql.with_books_locked
def waive_porting(*, case: Case, account: Account, client: Client | None, now: datetime, actor: str) -> None:
    """By the client itself."""
    if consenting_clients(standing_of(case, account, now).tenure) != [client]:
        raise Refusal("not_allowed", "Other clients share this account. Write to the house together.")
    _waive(case, account, now, actor)
    log(case, f"The client of {account} does not want to port, and agrees to its close-out.", now, actor)
    tell([None], Topic.CASE, case.pk, f"The client of {account} has waived porting")


@proposable
def record_waiver(
    *, case: Case, account: Account, paper: str, by: Member | None = None, now: datetime, actor: str
) -> Summary:
    _waive(case, account, now, actor)
    return decided(
        case, f"Record that {account} is not to be ported", {"Its holders' letter": paper}, now, actor, by=by
    )


def _waive(case: Case, account: Account, now: datetime, actor: str) -> None:
    require_status(case, CaseStatus.DECLARED)
    standing = standing_of(case, account, now)
    if standing.is_own or standing.waived:
        raise Refusal("not_held", f"{account} can already be closed out.")
    Waiver.objects.create(case=case, account=account)
    end_ports_of(account, "Its holders have chosen a close-out instead.", now, actor)


@proposable
def call_top_up(*, case: Case, account: Account, amount: Decimal, now: datetime, actor: str) -> Summary:
    """If it is not paid in time, the account may be closed out."""
    managing_day(case, now)
    standing = standing_of(case, account, now)
    if not standing.takes_top_ups or amount <= 0:
        raise Refusal(
            "wrong_account", "A top-up is asked of the client of an agency account that the defaulter cleared."
        )
    if standing.top_up and not standing.top_up.paid_at:
        raise Refusal("already_called", f"{account} has yet to pay its last top-up.")
    call = TopUp.objects.create(case=case, account=account, amount=amount, due_at=next_day_deadline(now, calendar()))
    text = f"Pay {euros(amount)} to the house by {show(call.due_at)}, Madrid time, or the account may be closed out."
    tell(holders_of(standing.tenure), Topic.BACKUP, "", f"{account} needs more margin", text)
    return decided(case, f"Ask the client of {account} for {euros(amount)}", {}, now, actor, notes={"Due": call.due_at})


@proposable
def receive_top_up(*, top_up: TopUp, bank_reference: str, now: datetime, actor: str) -> Summary:
    """It goes into the account's margin, also if the account has been ported since."""
    case, account = top_up.case, top_up.account
    day, tenure = managing_day(case, now), account.tenures.filter(until=None).first()
    top_up.refresh_from_db()
    if top_up.paid_at or tenure is None:
        raise Refusal("already_confirmed", "This top-up has been recorded, or its account is closed.")
    top_up.paid_at = now
    top_up.save()
    pool = Pool(tenure.clearing_member_id, account.segment_id, Purpose.MARGIN.value, account.pk)
    credit = change_pool(case, day, pool, EURO, top_up.amount, "The client's top-up")
    post_entry(case, day, f"top-up of {account}", [credit, Line(Book.BANK, EURO, -top_up.amount)])
    facts = {"Amount": euros(top_up.amount), "Bank reference": bank_reference}
    return decided(case, f"Record the top-up of {account}", facts, now, actor)
