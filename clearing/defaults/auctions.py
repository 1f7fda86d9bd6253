"""Putting a defaulter's portfolios out to quotes or to auction, and the yearly simulations."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Mark
from clearing.core import audit, sql
from clearing.core.queries import business_date, last_closed_day, require_no_close_running
from clearing.default_fund.models import Doubling
from clearing.defaults.closing_out import Transfer, last_mark, net_off
from clearing.defaults.models import Auction, AuctionKind, AuctionStatus, Bid, Case, Lot, LotLine, Way
from clearing.defaults.records import decided, log, managing_day
from clearing.defaults.standings import closable
from clearing.formats.documents import show, show_money
from clearing.members.models import Account, Member, Membership, Sanction, Tenure, Topic
from clearing.members.notices import tell
from clearing.members.sanctions import require_good_standing
from clearing.refusals import Refusal
from clearing.rules.families import PAIRED, SECURITIES
from clearing.rules.membership import CLEARING_TYPES, AccountType, SegmentCode
from clearing.rules.money import pro_rata, to_cents
from clearing.rules.protocol import MOST_SIMULATIONS_A_YEAR
from clearing.rules.waterfall import Bidding
from clearing.trades.positions import projected

Portfolio = tuple[Account | None, list[tuple[Mark, int]]]
SIMULATED = (40, -25, 15, -60, 30, -10)
"""The quantities of a simulation's invented portfolio."""


def bidders(segment: str) -> list[Member]:
    clearing = Membership.objects.current().filter(segment=segment, type__in=CLEARING_TYPES).values("member")
    return list(
        Member.objects.filter(pk__in=clearing)
        .exclude(pk__in=Sanction.objects.current().values("member"))
        .order_by("code")
    )


def bidding_accounts(member: Member, segment: str) -> list[Account]:
    own = Tenure.objects.current().filter(member=member, clearing_member=member, account__segment=segment)
    return [
        t.account
        for t in own.exclude(account__type=AccountType.DAILY)
        .filter(account__client=None)
        .order_by("-account__type", "account__code")
    ]


@proposable
def open_auction(
    *,
    case: Case,
    accounts: list[Account],
    minutes: int,
    by_underlying: bool = False,
    several_winners: bool = False,
    quoting: list[Member] | None = None,
    benchmark: Decimal | None = None,
    now: datetime,
    actor: str,
) -> Summary:
    """Each account is a portfolio, hedges included. With `quoting`, only those are asked, and nobody must answer."""
    day, segments = managing_day(case, now), {account.segment_id for account in accounts}
    if len(segments) != 1:
        raise Refusal("wrong_account", "An auction is of accounts in one segment.")
    invited = bidders(segment := segments.pop())
    if quoting and (len(quoting) < 2 or set(quoting) - set(invited)):
        raise Refusal(
            "wrong_number", "Quotes are asked of two or more clearing members of the segment, in good standing."
        )
    if not quoting and not case.management_group:
        raise Refusal("no_group", "An auction is held with the advice of a default management group. Form it first.")
    portfolios: list[Portfolio] = []
    for account in accounts:
        if not closable(case, account, now).is_direct or Lot.objects.filter(
            account=account, auction__status=AuctionStatus.OPEN
        ):
            raise Refusal("wrong_account", f"{account} is already on offer, or its clearer still answers for it.")
        parts = defaultdict(list)
        for contract in (
            Contract.objects.filter(pk__in=projected(account, day)).exclude(family__in=PAIRED).order_by("code")
        ):
            if quantity := net_off(account, contract, day):
                mark = last_mark(contract)
                parts[mark.currency, contract.underlying_id * by_underlying].append((mark, quantity))
        portfolios += [(account, lines) for lines in parts.values()]
    kind = AuctionKind.QUOTES if quoting else AuctionKind.AUCTION
    auction = Auction(case=case, segment_id=segment, kind=kind, several_winners=several_winners, benchmark=benchmark)
    facts = _open(auction, portfolios, quoting or invited, minutes, now)
    return decided(
        case, f"{'Ask for quotes on' if quoting else 'Auction'} {', '.join(map(str, accounts))}", facts, now, actor
    )


@proposable
def open_simulation(*, segment: str, minutes: int, now: datetime, actor: str) -> Summary:
    """On an invented portfolio of the most held contracts. A member that misses it doubles its contribution."""
    held = Auction.objects.filter(segment=segment, kind=AuctionKind.SIMULATION, closes_at__year=now.year)
    if held.exclude(status=AuctionStatus.CANCELLED).count() >= MOST_SIMULATIONS_A_YEAR:
        raise Refusal("too_many", "A segment has at most three simulations a year.")
    marks = Mark.objects.filter(date__in=[last_closed_day()], contract__segment=segment, open_interest__gt=0)
    most_held = list(
        marks.exclude(contract__family__in=(*PAIRED, *SECURITIES)).order_by("-open_interest", "contract__code")[
            : len(SIMULATED)
        ]
    )
    lines = [(mark, n) for mark, n in zip(most_held, SIMULATED, strict=False) if mark.currency == most_held[0].currency]
    auction = Auction(segment_id=segment, kind=AuctionKind.SIMULATION, several_winners=False)
    facts = _open(auction, [(None, lines)] if lines else [], bidders(segment), minutes, now)
    audit.record(actor=actor, action="open simulation", subject=segment, auction=auction.pk)
    return Summary(
        f"Simulate an auction in {SegmentCode(segment).label.lower()}", Duty.RISK, facts, subject="simulation"
    )


def _open(
    auction: Auction, portfolios: list[Portfolio], invited: list[Member], minutes: int, now: datetime
) -> dict[str, object]:
    if not portfolios:
        raise Refusal("nothing_to_do", "There is no position that can be put out to bid.")
    auction.priced_on, auction.closes_at = portfolios[0][1][0][0].date, now.astimezone(UTC) + timedelta(minutes=minutes)
    auction.save()
    auction.invited.set(invited)
    for number, (account, lines) in enumerate(portfolios, start=1):
        lot = Lot.objects.create(auction=auction, number=number, account=account, currency=lines[0][0].currency)
        LotLine.objects.bulk_create(
            LotLine(lot=lot, contract_id=m.contract_id, quantity=n, price=m.price) for m, n in lines
        )
    subject = f"{auction.get_kind_display()}: bid by {show(auction.closes_at)}, Madrid time"
    tell(invited, Topic.AUCTION, auction.pk, subject)
    winners = "Several" if auction.several_winners else "One"
    return {
        "Portfolios": len(portfolios),
        "Winners of each": winners,
        "Minutes to bid": minutes,
        "Invited": ", ".join(map(str, invited)),
    }


@sql.with_books_locked
def place_bid(
    *, lot: Lot, member: Member, account: Account, amount: Decimal, percent: int = 100, now: datetime, actor: str
) -> None:
    """It replaces the member's earlier bid. One person makes it, since a request for approval would unseal it."""
    auction = Auction.objects.get(pk=lot.auction_id)
    require_good_standing(member)
    if not is_sealed(auction, now) or member not in auction.invited.all():
        raise Refusal("bidding_closed", "Bidding has closed.")
    if account not in bidding_accounts(member, auction.segment_id):
        raise Refusal(
            "wrong_account", "What you win goes into an account that you hold and clear, and that is no one client's."
        )
    if not (0 < percent <= 100) or (percent < 100 and not auction.several_winners):
        raise Refusal(
            "wrong_quantity", "A bid is for all of a portfolio or, where several can win, for a percentage of it."
        )
    Bid.objects.update_or_create(
        {"account": account, "amount": amount, "percent": percent, "at": now}, lot=lot, member=member
    )
    audit.record(actor=actor, action="bid", subject=auction, member=member.code, portfolio=lot.number)


def is_sealed(auction: Auction, now: datetime) -> bool:
    """Until the deadline, or until everyone has bid for everything."""
    all_in = Bid.objects.filter(lot__auction=auction).count() == auction.lots.count() * auction.invited.count()
    return auction.status == AuctionStatus.OPEN and now <= auction.closes_at and not all_in


@proposable
def award(*, auction: Auction, now: datetime, actor: str) -> Summary:
    """The lowest bids win, the earlier of equals first. Each winner gets its own price."""
    auction.refresh_from_db()
    if auction.status != AuctionStatus.OPEN or is_sealed(auction, now):
        raise Refusal("wrong_stage", "It has ended, or its bids are still sealed.")
    auction.status = AuctionStatus.ENDED
    auction.save()
    if auction.case is None:
        return _end_simulation(auction, now, actor)
    day, facts = managing_day(auction.case, now), {}
    standing = (
        Bid.objects.filter(member__in=bidders(auction.segment_id))
        .select_related("member", "account")
        .order_by("amount", "at", "pk")
    )
    for lot in auction.lots.order_by("number"):
        winners, left = [], 100
        for bid in standing.filter(lot=lot):
            if left and bid.account in bidding_accounts(bid.member, auction.segment_id):
                bid.won, left = min(bid.percent, left), max(left - bid.percent, 0)
                winners.append(bid)
        _hand_over(auction, lot, winners, day)
        won = [
            f"{bid.won}% to {bid.member} for {show_money(to_cents(bid.amount * bid.won / 100), lot.currency)}"
            for bid in winners
            if bid.won
        ]
        facts[f"Portfolio {lot.number}"] = "; ".join(won) or "Unsold"
    tell(auction.invited.all(), Topic.AUCTION, auction.pk, f"{auction.get_kind_display()} {auction.pk} has ended")
    return decided(auction.case, f"Award {auction}", facts, now, actor)


def _hand_over(auction: Auction, lot: Lot, winners: list[Bid], day: date) -> None:
    if not (auction.case and lot.account and winners):
        return
    held, taken = projected(lot.account, day), defaultdict[Bid, dict[LotLine, int]](dict)
    percents: dict[Bid | None, int] = {bid: bid.won for bid in winners}
    for line in lot.lines.select_related("contract").order_by("pk"):
        last_mark(line.contract, auction.priced_on)
        if held.get(line.contract_id, (0, 0))[line.quantity < 0] < abs(line.quantity):
            raise Refusal(
                "changed", f"{lot.account} no longer holds its {line.contract}. Cancel this, and put it out again."
            )
        for bid, quantity in pro_rata(line.quantity, percents | {None: 100 - sum(percents.values())}).items():
            if bid:
                taken[bid][line] = quantity
    for bid in winners:
        bid.won *= bid in taken  # A share too small for a whole contract wins nothing.
        bid.save()
        cents = pro_rata(
            int(to_cents(bid.amount * bid.won / 100) * 100), {line: abs(n) for line, n in taken[bid].items()}
        )
        for line, quantity in taken[bid].items():
            transfer = Transfer(auction.case, day, Way(auction.kind), lot.account, line.contract, line.price)
            transfer.to(bid.account, quantity, bid=Decimal(cents.get(line, 0)).scaleb(-2))


def _end_simulation(auction: Auction, now: datetime, actor: str) -> Summary:
    """The doubling lasts until the member takes part in a later one."""
    require_no_close_running()
    day, took_part = business_date(now), Bid.objects.filter(lot__auction=auction).values("member")
    doubled = Doubling.objects.current().filter(segment=auction.segment_id)
    doubled.filter(member__in=took_part).update(until=day)
    missing = list(auction.invited.exclude(pk__in=took_part).order_by("code"))
    for member in missing:
        if not doubled.filter(member=member).exists():
            Doubling.objects.create(member=member, segment_id=auction.segment_id, since=day)
    tell(
        missing,
        Topic.DEFAULTS,
        "",
        "You missed a simulated auction",
        "Your contribution is doubled until you take part in one.",
    )
    facts = {"Contributions doubled": ", ".join(map(str, missing)) or "None"}
    audit.record(
        actor=actor, action="end simulation", subject=auction.segment_id, doubled=facts["Contributions doubled"]
    )
    return Summary(f"End {auction}", Duty.RISK, facts, subject="simulation")


@sql.with_books_locked
def cancel_auction(*, auction: Auction, reason: str, now: datetime, actor: str) -> None:
    """It then counts for nothing, for or against any member, and its bids stay sealed."""
    if not Auction.objects.filter(pk=auction.pk, status=AuctionStatus.OPEN).update(status=AuctionStatus.CANCELLED):
        raise Refusal("wrong_stage", "It has already ended.")
    tell(
        auction.invited.all(),
        Topic.AUCTION,
        auction.pk,
        f"{auction.get_kind_display()} {auction.pk} is cancelled",
        reason,
    )
    if auction.case:
        log(auction.case, f"Cancelled {auction}: {reason}", now, actor)
    else:
        audit.record(actor=actor, action="cancel simulation", subject=auction.segment_id, reason=reason)


def bidding_order(case: Case, segment: str) -> dict[int, Bidding]:
    """By member, its best showing in the case's auctions. One that is not listed has not bid."""
    held = case.auctions.filter(segment=segment, kind=AuctionKind.AUCTION, status=AuctionStatus.ENDED)
    bids = Bid.objects.filter(lot__auction__in=held).order_by("won")
    return {bid.member_id: Bidding.WON if bid.won else Bidding.LOST for bid in bids}
