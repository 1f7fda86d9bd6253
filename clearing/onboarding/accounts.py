"""Opening and closing accounts, and leaving a segment."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import F, Q
from django.db.models.functions import Greatest

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.collateral.queries import cash_held
from clearing.core import audit, sql
from clearing.core.queries import business_date, first_open_date, last_closed_day, require_no_close_running
from clearing.equity.models import Penalty
from clearing.equity.queries import instructions_on
from clearing.formats.sheets import Sheet
from clearing.lifecycle.models import Bid
from clearing.members.accounts import load_accounts
from clearing.members.models import Account, Client, Member, Membership, SecondTier, Tenure
from clearing.members.queries import clients_of
from clearing.members.sanctions import defaulters, require_good_standing
from clearing.members.scope import Scope
from clearing.refusals import Problem, Refusal
from clearing.risk.models import EquityMargin
from clearing.risk.pledges import value_pledges
from clearing.rules.membership import OMNIBUS, AccountType, Registration, SegmentCode
from clearing.settlement.models import PARTS, FundCall, PaymentKind
from clearing.settlement.queries import accounts_of, with_outstanding
from clearing.trades.models import Delivery, DeliveryStatus, Pair, Position
from clearing.trades.queries import OPEN, accounts_with_news
from clearing.treasury.models import UNDER_WAY, Movement

MOST_REASONS = 20


@proposable
def open_account(
    *,
    code: str,
    member: Member,
    segment: str,
    account_type: str,
    registration: str,
    clearing_member: Member | None = None,
    client: str = "",
    client_name: str = "",
    delivery_account: str = "",
    by_house: bool = False,
    actor: str,
) -> Summary:
    """The house and a clearing member do this alone. A non-clearing member proposes it to its clearer."""
    if Account.objects.filter(code__iexact=code).exists():
        raise Refusal("code_taken", "Nothing was stored.", [Problem(f"{code} is taken", column="code")])
    known = _known_client(client, member, by_house)
    cells = {"code": code, "member": member.code, "segment": segment, "type": account_type, "client": client}
    clearer = clearing_member.code if clearing_member else None
    sheet = Sheet.of(**cells, registration=registration, delivery_account=delivery_account, clearing_member=clearer)
    load_accounts(sheet, actor=actor)
    tenure = Tenure.objects.get(account__code=code)
    require_good_standing(tenure.member, tenure.clearing_member)
    if tenure.account.client and client_name and not known:
        name_client(client=tenure.account.client, name=client_name, actor=actor)
    facts = {
        "Member": f"{member.name} ({member})",
        "Cleared by": tenure.clearing_member.name,
        "Segment": SegmentCode(segment),
        "Type": f"{AccountType(account_type).label}, {Registration(registration)}",
        "Client": f"{client} {client_name}".strip(),
        "Deliveries go to": delivery_account,
    }
    return Summary(f"Open account {code}", Duty.OPERATIONS, facts, member=member, decider=tenure.clearing_member)


def _known_client(code: str, member: Member, by_house: bool) -> Client | None:
    """A client's users see all of its accounts, so a member must not attach one to a stranger."""
    known = Client.objects.filter(code__iexact=code).first()
    if known and not by_house and known not in clients_of(Scope(member_id=member.pk)):
        reason = f"{code} is taken; if it is the same client, ask the house to do this"
        raise Refusal("code_taken", "Nothing was stored.", [Problem(reason, column="client")])
    return known


@sql.with_books_locked
def register_second_tier(*, account: Account, client: str, client_name: str, by_house: bool, actor: str) -> None:
    """Each client in the register must consent before the account is ported."""
    if account.type not in OMNIBUS:
        raise Refusal("wrong_account", "Only an omnibus account has second-tier clients.")
    known = _known_client(client, Tenure.objects.current().get(account=account).member, by_house)
    SecondTier.objects.get_or_create(
        account=account, client=known or Client.objects.create(code=client, name=client_name)
    )
    audit.record(actor=actor, action="register second-tier client", subject=account, client=client)


@sql.with_books_locked
def strike_second_tier(*, account: Account, client: Client, actor: str) -> None:
    SecondTier.objects.filter(account=account, client=client).delete()
    audit.record(actor=actor, action="remove second-tier client", subject=account, client=client.code)


def name_client(*, client: Client, name: str, actor: str) -> None:
    audit.record(actor=actor, action="name client", subject=client, name=[client.name, name])
    client.name = name
    client.save()


@sql.with_books_locked
def close_account(*, account: Account, actor: str) -> None:
    """Its past days stay as they were, and its code is not used again."""
    if not Tenure.objects.current().filter(account=account).exists():
        raise Refusal("already_closed", f"{account} is already closed.")
    refuse_for(f"{account} cannot be closed yet.", list(_obstacles([account])))
    end_tenures([account], actor)


@proposable
def resign(*, member: Member, segment: str, reason: str, actor: str) -> Summary:
    """Its accounts in the segment close with it. It can then withdraw its funds."""
    current = Membership.objects.current().filter(segment=segment)
    membership = current.filter(member=member).first()
    if membership is None:
        raise Refusal("not_a_member", f"{member} is not in this segment.")
    tenures = Tenure.objects.current().filter(member=member, account__segment=segment).select_related("account")
    accounts = sorted((tenure.account for tenure in tenures), key=str)
    cleared = current.filter(Q(first_clearer=member) | Q(second_clearer=member)).select_related("member")
    reasons = [f"it clears for {other.member}" for other in cleared]
    unpaid = with_outstanding().filter(member=member, kind=PaymentKind.DAILY).exclude(outstanding=0)
    calls = FundCall.objects.filter(member=member, segment=segment, date__in=unpaid.values("date"))
    reasons += [f"its default fund call of {call.date} has not settled" for call in calls]
    refuse_for(f"{member.name} cannot leave yet.", [*reasons, *_obstacles(accounts)])
    end_tenures(accounts, actor)
    membership.until = max(membership.since, first_open_date())
    membership.save()
    audit.record(actor=actor, action="resign", subject=member, segment=segment, reason=reason)
    facts = {"Firm": f"{member.name} ({member})", "Segment": SegmentCode(segment), "Reason": reason}
    title = f"Accept the resignation of {member.name}"
    return Summary(title, Duty.MEMBERSHIP, facts, {"Accounts that close": len(accounts)}, f"firm {member.pk}", member)


def open_business(accounts: Sequence[Account]) -> Iterator[str]:
    """What still ties these accounts to the house, besides their collateral."""
    require_no_close_running()
    codes, theirs = {account.pk: account.code for account in accounts}, Q(account__in=accounts)
    open_payments = with_outstanding().filter(kind=PaymentKind.DAILY).exclude(outstanding=0)
    moved = ~Q(**dict.fromkeys(PARTS, 0))
    holders = {
        "has open positions": Position.objects.filter(OPEN, theirs, date__in=[last_closed_day()]),
        "has trades in securities that have not settled": EquityMargin.objects.filter(
            theirs, date__in=[last_closed_day()]
        ),
        "has an instruction that is open": instructions_on(business_date()).filter(theirs),
        "has a penalty to pass on": Penalty.objects.filter(
            instruction__account__in=accounts, date__gte=first_open_date()
        ).annotate(account=F("instruction__account")),
        "has a delivery that waits": Delivery.objects.filter(theirs, status=DeliveryStatus.POSTPONED, outcome=None),
        "has a bid in an auction": Bid.objects.filter(provider__in=accounts, date__gte=first_open_date()).annotate(
            account=F("provider")
        ),
        "has a movement of collateral under way": Movement.objects.filter(theirs, status__in=UNDER_WAY),
        **{f"is part of payment {p}, not yet settled": accounts_of(p).filter(theirs, moved) for p in open_payments},
    }
    yield from (f"{codes[pk]} has trades that no close has seen" for pk in sorted(accounts_with_news(accounts)))
    paired = Pair.objects.filter(date__in=[last_closed_day()]).exclude(position=0).values_list("requester", "provider")
    yield from sorted(
        {f"{codes[pk]} is in a pair of a rolling future" for pair in paired for pk in pair if pk in codes}
    )
    for reason, rows in holders.items():
        yield from (f"{codes[pk]} {reason}" for pk in sorted(set(rows.values_list("account", flat=True))))


def _obstacles(accounts: Sequence[Account]) -> Iterator[str]:
    yield from open_business(accounts)
    codes, theirs = {account.pk: account.code for account in accounts}, Q(account__in=accounts)
    holders = Tenure.objects.current().filter(theirs).values_list("member", "clearing_member")
    if defaulters().keys() & {pk for pair in holders for pk in pair}:
        yield "a default is being managed, and its case closes the accounts"
    # What is dated ahead counts both ways: it is held either now or later.
    days = (first_open_date(), date.max)
    pools = [pool for day in days for pool, _ in cash_held(day, theirs)]
    pools += [held.pool for day in days for held in value_pledges(day, theirs)]
    yield from sorted({f"{codes[pool.account_id or 0]} still holds collateral" for pool in pools})
    others = Tenure.objects.current().exclude(account__in=codes)
    for other in others.filter(account__sweeps_to__in=accounts):
        yield f"{other.account.sweeps_to} takes the trades of {other.account}"
    for other in others.filter(delivery_account__in=accounts):
        yield f"{other.delivery_account} takes the deliveries of {other.account}"


def refuse_for(message: str, reasons: list[str]) -> None:
    if reasons:
        more = [f"and {len(reasons) - MOST_REASONS} more"] if len(reasons) > MOST_REASONS else []
        raise Refusal("still_in_use", message, [Problem(reason) for reason in reasons[:MOST_REASONS] + more])


def end_tenures(accounts: Sequence[Account], actor: str) -> None:
    Tenure.objects.current().filter(account__in=accounts).update(until=Greatest("since", first_open_date()))
    audit.record_many(actor=actor, action="close account", changes=((account, {}) for account in accounts))
