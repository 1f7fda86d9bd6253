"""Closing a defaulter's positions: by trade, by transfer for cash, or by tear-up."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

from django.db.models import Max, Q

from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Mark, RegisteredPrice, Terms
from clearing.core.queries import last_closed_day
from clearing.defaults.models import Case, Closing, Way
from clearing.defaults.records import decided, managing_day
from clearing.defaults.standings import closable, standings
from clearing.formats.documents import show
from clearing.formats.sheets import Sheet
from clearing.members.models import Account, Member, Tenure, Topic
from clearing.members.notices import Party, tell
from clearing.members.sanctions import defaulters
from clearing.refusals import Refusal
from clearing.rules.families import FUTURES, PAIRED, SECURITIES
from clearing.rules.flows import FlowKind
from clearing.rules.money import ZERO, to_cents
from clearing.rules.waterfall import tear_up_shares
from clearing.settlement.models import CashFlow, FlowLine
from clearing.settlement.working import line
from clearing.trades.models import Amendment, AmendmentKind, Leg, Side
from clearing.trades.operations import register_trades
from clearing.trades.pairs import open_pairs
from clearing.trades.positions import projected, projected_holders


@proposable
def trade_out(
    *,
    case: Case,
    account: Account,
    way: str,
    contract: Contract,
    side: str,
    quantity: int,
    price: Decimal,
    counterparty: Account,
    by: Member | None = None,
    now: datetime,
    actor: str,
) -> Summary:
    """Register a trade that was done for the account: a sale only reduces a position, and a hedge may open one."""
    day, standing = managing_day(case, now, by=by), closable(case, account, now)
    if by and not (
        standing.tenure.clearing_member == by and counterparty.tenures.filter(until=None, member=by).exists()
    ):
        raise Refusal("not_allowed", "A clearer closes out the accounts that it clears, against one of its own.")
    if contract.family in SECURITIES:
        raise Refusal("wrong_contract", "Securities are closed out by their instructions.")
    long, short = projected(account, day).get(contract.pk, (0, 0))
    opposite = short if side == Side.BUY else long
    if way != Way.HEDGE and quantity > opposite:
        raise Refusal("wrong_quantity", f"{account} has {opposite:,} of {contract} that this could close.")
    buyer, seller = (account, counterparty) if side == Side.BUY else (counterparty, account)
    terms = {"date": day, "quantity": -quantity if side == Side.BUY else quantity, "price": price, "contract": contract}
    closing = Closing.objects.create(
        case=case, way=way, account=account, counterparty=counterparty, currency=contract.underlying.currency, **terms
    )
    parties = {"contract": contract.code, "buyer": buyer.code, "seller": seller.code}
    sheet = Sheet.of(
        id=f"DEFAULT-{closing.pk}",
        date=day,
        **parties,
        quantity=quantity,
        price=price,
        time=None,
        kind=None,
        settlement_date=None,
    )
    register_trades(sheet, actor=actor, closing_out=account)
    net_off(account, contract, day)
    facts = {"Trade": f"{Side(side).label} {quantity:,} {contract} at {show(price)}", "With": counterparty.code}
    return decided(case, f"{Way(way).label} for {account}", facts, now, actor, by=by)


def net_off(account: Account, contract: Contract, day: date) -> int:
    """Cancel a gross account's longs against its shorts, and return what is left."""
    long, short = projected(account, day).get(contract.pk, (0, 0))
    if both := min(long, short):
        _amend(account.pk, contract, day, f"default net {account.pk}", long=-both, short=-both)
    return long - short


def _amend(
    account_id: int, contract: Contract, day: date, reference: str, provider_id: int | None = None, **sides: int
) -> None:
    place = {"account_id": account_id, "contract": contract, "provider_id": provider_id}
    Amendment.objects.create(reference=reference, date=day, kind=AmendmentKind.DEFAULT, **place, **sides)


def last_mark(contract: Contract, since: date | None = None) -> Mark:
    """What a transfer is valued from. The contract must be as it was at the close of `since`."""
    last = last_closed_day()
    mark, after = (
        Mark.objects.filter(date__in=[last], contract=contract).first(),
        {"contract": contract, "date__gt": since or last},
    )
    if mark is None or Terms.objects.filter(**after).exists() or RegisteredPrice.objects.filter(**after).exists():
        raise Refusal(
            "not_priced", f"{contract} is new, or has been adjusted. It can be transferred after the next close."
        )
    return mark


@dataclass(frozen=True)
class Transfer:
    """Contracts change accounts as if carried in from the last close, and cash makes that up to the agreed price."""

    case: Case
    date: date
    way: Way
    account: Account
    contract: Contract
    price: Decimal

    def to(self, counterparty: Account, quantity: int, *, bid: Decimal = ZERO, provider_id: int | None = None) -> None:
        """`quantity` is signed as the defaulter held it. A tear-up takes it off the counterparty's opposite side."""
        mark, figures = last_mark(self.contract), dict[str, Decimal | int](quantity=quantity, price=self.price)
        formula, each = "−{quantity} × {price} × {multiplier}", -self.price
        if self.contract.family in FUTURES:
            formula, each = "{quantity} × ({previous_price} − {price}) × {multiplier}", mark.price - self.price
            figures["previous_price"] = mark.price
        formula += " / {euro_rate}" * (mark.rate != 1) + " + {share_of_bid}" * bool(bid)
        figures |= {"euro_rate": mark.rate, "share_of_bid": bid}
        step = line(
            "",
            formula,
            to_cents(quantity * each * mark.multiplier / mark.rate) + bid,
            multiplier=mark.multiplier,
            **figures,
        )
        closing = Closing.objects.create(
            **vars(self),
            **{"counterparty": counterparty, "quantity": quantity, "currency": mark.currency},
            **{"cash": step.amount, "rule": step.rule, "figures": step.figures},
        )
        own, other = ("long", "short") if quantity > 0 else ("short", "long")
        taken = {other: -abs(quantity)} if self.way == Way.TEAR_UP else {own: abs(quantity)}
        for account, sides in ((self.account, {own: -abs(quantity)}), (counterparty, taken)):
            against = None if account.pk == provider_id else provider_id
            _amend(account.pk, self.contract, self.date, f"default {closing.pk}", against, **sides)


@proposable
def tear_up(
    *,
    case: Case,
    account: Account,
    contract: Contract | None = None,
    price: Decimal | None = None,
    now: datetime,
    actor: str,
) -> Summary:
    """End an account's position in one contract, or in all, against those who hold the opposite."""
    day = managing_day(case, now)
    if not closable(case, account, now).is_direct:
        raise Refusal("not_allowed", f"The clearer of {account} still answers for it, and closes it out itself.")
    if price is not None and contract is None:
        raise Refusal(
            "wrong_contract", "A price is for one contract. Without one, each goes at its last settlement price."
        )
    paired = [
        p
        for p in open_pairs(Contract.objects.filter(family__in=PAIRED).values_list("pk", flat=True))
        if p.position and account.pk in (p.requester_id, p.provider_id)
    ]
    held = Contract.objects.filter(pk__in={*projected(account, day), *(pair.contract_id for pair in paired)}).order_by(
        "code"
    )
    protected = {
        s.account.pk
        for other in Case.objects.filter(member__in=defaulters(), ended_at=None)
        for s in standings(other, now)
        if s.held_because and not s.is_stranded
    }
    facts, touched = {}, set()
    parts: list[tuple[int, int, int | None]]
    for each in held.filter(pk=contract.pk) if contract else held:
        transfer = Transfer(case, day, Way.TEAR_UP, account, each, last_mark(each).price if price is None else price)
        if each.family in PAIRED:  # A pair ends between its own two sides.
            own = (pair for pair in paired if pair.contract_id == each.pk)
            parts = [
                (p.provider_id, p.position, p.provider_id)
                if p.requester_id == account.pk
                else (p.requester_id, -p.position, p.provider_id)
                for p in own
            ]
        else:
            parts = [
                (pk, n, None)
                for pk, n in _opposites(account, each, net_off(account, each, day), day, protected).items()
            ]
        parts = [part for part in parts if part[0] not in protected]
        for pk, quantity, provider_id in parts:
            transfer.to(Account.objects.get(pk=pk), quantity, provider_id=provider_id)
            touched.add(pk)
        if parts:
            ended = sum(abs(quantity) for _, quantity, _ in parts)
            facts[each.code] = f"{ended:,} at {show(transfer.price)}, against {len(parts)} account(s)"
    if not facts:
        raise Refusal("nothing_to_do", f"{account} holds nothing that can be torn up now.")
    tenures = Tenure.objects.current().filter(account__in=touched)
    parties: list[Party] = [member for t in tenures for member in (t.member, t.clearing_member)]
    parties += [t.account.client for t in tenures if t.account.client]
    tell(
        parties,
        Topic.AMENDMENTS,
        day,
        "Some of your positions have been torn up",
        f"They end at the close of {show(day)}.",
    )
    return decided(case, f"Tear up the positions of {account}", facts, now, actor)


def _opposites(account: Account, contract: Contract, quantity: int, day: date, protected: set[int]) -> dict[int, int]:
    """First among the members and clients whose net position is opposite, then among each one's accounts."""
    sign, held = 1 if quantity > 0 else -1, projected_holders(contract.pk, day)
    others = (
        Tenure.objects.current().filter(account__in=held.keys() - protected - {account.pk}).select_related("account")
    )
    latest = _latest(contract, list(held), Side.SELL if sign > 0 else Side.BUY)
    by_holder: dict[object, list[int]] = defaultdict(list)
    for tenure in sorted(others.order_by("account__code"), key=lambda t: latest[t.account_id], reverse=True):
        by_holder[("client", tenure.account.client_id) if tenure.account.client_id else tenure.member_id].append(
            tenure.account_id
        )
    nets = {holder: sign * sum(held[pk][1] - held[pk][0] for pk in accounts) for holder, accounts in by_holder.items()}
    shares: dict[int, int] = {}
    for holder, share in tear_up_shares(
        abs(quantity), {holder: net for holder, net in nets.items() if net > 0}
    ).items():
        shares |= tear_up_shares(share, {pk: held[pk][sign > 0] for pk in by_holder[holder] if held[pk][sign > 0]})
    return {pk: sign * share for pk, share in shares.items()}


def _latest(contract: Contract, accounts: list[int], side: Side) -> dict[int, tuple[date, time, str]]:
    """When each account last registered that side: by day, time and trade id."""
    latest: dict[int, tuple[date, time, str]] = defaultdict(lambda: (date.min, time.min, ""))
    came_in = Amendment.objects.filter(
        contract=contract, account__in=accounts, **{"long__gt" if side == Side.BUY else "short__gt": 0}
    )
    for pk, day in came_in.values_list("account").annotate(Max("date")):
        latest[pk] = day, time.min, ""
    legs = Leg.objects.filter(
        Q(account__in=accounts) | Q(account__sweeps_to__in=accounts), contract=contract, side=side, quantity__gt=0
    )
    for own, sweeps_to, day, at, trade_id in legs.values_list(
        "account", "account__sweeps_to", "date", "time", "trade_id"
    ):
        latest[sweeps_to or own] = max(latest[sweeps_to or own], (day, at or time.min, trade_id))
    return latest


def pay_closings(day: date) -> None:
    """In the close: the cash of the day's transfers, for both sides."""
    lines, totals = [], defaultdict[tuple[int, int, str], Decimal](Decimal)
    for closing in Closing.objects.filter(date=day).exclude(cash=0).order_by("pk"):
        for account_id, sign, wrap in ((closing.counterparty_id, 1, "{}"), (closing.account_id, -1, "−[{}]")):
            place = {"account_id": account_id, "contract_id": closing.contract_id, "currency": closing.currency}
            words = {
                "what": closing.get_way_display(),
                "rule": wrap.format(closing.rule),
                "figures": wrap.format(closing.figures),
            }
            lines.append(FlowLine(date=day, kind=FlowKind.CLOSE_OUT, amount=sign * closing.cash, **place, **words))
            totals[account_id, closing.contract_id, closing.currency] += sign * closing.cash
    FlowLine.objects.bulk_create(lines, batch_size=2000)
    flows = (
        CashFlow(
            date=day,
            account_id=account_id,
            contract_id=contract_id,
            kind=FlowKind.CLOSE_OUT,
            currency=currency,
            amount=total,
        )
        for (account_id, contract_id, currency), total in totals.items()
        if total
    )
    CashFlow.objects.bulk_create(flows, batch_size=2000)
