"""Moving, cancelling and correcting trades and positions. Each is a set of new entries; nothing is overwritten."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from uuid import uuid4

from clearing.approvals.models import Duty
from clearing.approvals.proposable import Summary, proposable
from clearing.contracts.models import Contract, Ratio
from clearing.core import audit, sql
from clearing.core.queries import business_date, calendar, first_open_date, parameters, require_no_close_running
from clearing.formats.documents import show
from clearing.formats.sheets import Sheet
from clearing.members.models import Account, Tenure
from clearing.members.sanctions import require_good_standing
from clearing.refusals import Refusal
from clearing.rules.equity import TradeKind, settlement_date
from clearing.rules.families import PAIRED, SECURITIES
from clearing.rules.membership import Registration
from clearing.trades.models import Amendment, AmendmentKind, Provider, Side, Trade
from clearing.trades.operations import register_trades
from clearing.trades.pairs import open_pairs
from clearing.trades.positions import carried_in, projected


@sql.with_books_locked
def allocate(
    *,
    trade: Trade,
    side: str,
    source: Account,
    target: Account,
    quantity: int,
    now: datetime,
    actor: str,
    reference: str = "",
) -> Summary:
    """Out of a daily account, into another of the same member and clearer. The member's payment does not change."""
    giver, taker = _tenure(source), _tenure(target)
    if not source.sweeps_to_id or (giver.member_id, giver.clearing_member_id) != (
        taker.member_id,
        taker.clearing_member_id,
    ):
        raise Refusal(
            "wrong_account", "An allocation goes from a daily account to another of the same member and clearer."
        )
    return _move_leg(AmendmentKind.ALLOCATION, trade, side, giver, taker, quantity, now, actor, reference)


@proposable
def give_up(
    *,
    trade: Trade,
    side: str,
    source: Account,
    target: Account,
    quantity: int,
    now: datetime,
    actor: str,
    reference: str = "",
) -> Summary:
    """The member that holds `target` takes it up by approving."""
    return _move_leg(
        AmendmentKind.GIVE_UP, trade, side, _tenure(source), _tenure(target), quantity, now, actor, reference
    )


def _move_leg(
    kind: AmendmentKind,
    trade: Trade,
    side: str,
    giver: Tenure,
    taker: Tenure,
    quantity: int,
    now: datetime,
    actor: str,
    reference: str,
) -> Summary:
    _require_new(reference)
    day, source, target, provider = _amendable(trade, now), giver.account, taker.account, _provider_of(trade)
    _require_fit(trade.contract, source, target)
    there = holders(trade, side)[source.pk]
    if not 0 < quantity <= there:
        raise Refusal("wrong_quantity", f"{source} has {there:,} of that side of trade {trade.id}.")
    legs = [_leg(trade, side, source.pk, -quantity, provider), _leg(trade, side, target.pk, quantity, provider)]
    facts = {"Trade": _describe(trade, side, quantity), "From": _name(giver), "To": _name(taker), "Counts from": day}
    _enter(kind, legs, day, actor, trade.id, reference, source=source.code, target=target.code, quantity=quantity)
    return _between(f"Give up {quantity:,} {trade.contract} to {target}", facts, giver, taker)


@proposable
def transfer_position(
    *,
    contract: Contract,
    side: str,
    source: Account,
    target: Account,
    quantity: int,
    now: datetime,
    actor: str,
    reference: str = "",
) -> Summary:
    """Contracts held at the last close move at its settlement price, so no cash moves with them."""
    _require_new(reference)
    giver, taker, day = _tenure(source), _tenure(target), _next_day(contract, now)
    _require_fit(contract, source, target)
    if target.sweeps_to_id:
        raise Refusal("wrong_account", "A daily account holds no position overnight.")
    index, way = (0, "long") if side == Side.BUY else (1, "short")
    carried = carried_in([contract.pk])[contract.pk].get(source.pk, (0, 0))[index]
    there = min(carried, projected(source, day).get(contract.pk, (0, 0))[index])
    if not 0 < quantity <= there:
        raise Refusal("wrong_quantity", f"{source} is still {there:,} {way} of what it held at the last close.")
    entries = [
        Amendment(contract=contract, account=account, provider_id=provider_id, **{way: sign * part})
        for provider_id, part in _by_provider(contract, source, 1 - 2 * index, quantity)
        for account, sign in ((source, -1), (target, 1))
    ]
    _enter(
        AmendmentKind.TRANSFER,
        entries,
        day,
        actor,
        contract,
        reference,
        source=source.code,
        target=target.code,
        **{way: quantity},
    )
    facts = {
        "Position": f"{quantity:,} {way} in {contract}",
        "From": _name(giver),
        "To": _name(taker),
        "Counts from": day,
    }
    return _between(f"Transfer {quantity:,} {contract} to {target}", facts, giver, taker)


def _by_provider(contract: Contract, source: Account, sign: int, quantity: int) -> list[tuple[int | None, int]]:
    """A rolling position keeps its providers. They are taken in the order in which their accounts were opened."""
    if contract.family not in PAIRED:
        return [(None, quantity)]
    parts: list[tuple[int | None, int]] = []
    for pair in open_pairs([contract.pk]):
        if pair.requester_id == source.pk and (part := min(quantity, sign * pair.carried)) > 0:
            parts.append((pair.provider_id, part))
            quantity -= part
    return parts


@sql.with_books_locked
def close_out(
    *, account: Account, contract: Contract, quantity: int, now: datetime, actor: str, reference: str = ""
) -> Summary:
    """Cancel longs against shorts in a gross account. No cash moves."""
    _require_new(reference)
    tenure, day = _tenure(account), _next_day(contract, now)
    both = 0 if account.sweeps_to_id else min(projected(account, day).get(contract.pk, (0, 0)))
    if not 0 < quantity <= both:
        raise Refusal("wrong_quantity", f"{account} has {both:,} of {contract} that are both long and short.")
    entry = Amendment(contract=contract, account=account, long=-quantity, short=-quantity)
    _enter(AmendmentKind.CLOSE_OUT, [entry], day, actor, contract, reference, account=account.code, quantity=quantity)
    return Summary(
        f"Close {quantity:,} {contract} in {account}", Duty.OPERATIONS, {"Counts from": day}, member=tenure.member
    )


@proposable
def cancel_trade(*, trade: Trade, reason: str, now: datetime, actor: str) -> Summary:
    """Both sides are reversed at the trade's price, wherever they now sit, which undoes its cash and fees.

    The parties do not know each other, so the house decides, once it has the other's consent.
    """
    day = _cancel(trade, reason, now, actor)
    facts = {"Trade": _describe(trade, "", trade.quantity), "Reason": reason, "Counts from": day}
    return Summary(f"Cancel trade {trade.id}", Duty.OPERATIONS, facts, subject=f"trade {trade.id}")


@proposable
def correct_trade(*, trade: Trade, quantity: int, price: Decimal, reason: str, now: datetime, actor: str) -> Summary:
    """The trade is cancelled, and a new one is registered between the accounts that first made it."""
    if (quantity, price) == (trade.quantity, trade.price):
        raise Refusal("no_change", "That is the trade as it stands.")
    day, new_id = _cancel(trade, reason, now, actor), f"{trade.id[:62]}/C"
    if trade.contract.family in SECURITIES and day != trade.date:
        raise Refusal("too_late", "A trade in a security can be corrected only before its day closes.")
    terms = {"time": trade.time if trade.kind else None, "kind": trade.kind, "settlement_date": trade.settlement_date}
    parties = {"contract": trade.contract.code, "buyer": trade.buyer.code, "seller": trade.seller.code}
    sheet = Sheet.of(id=new_id, date=day, **parties, quantity=quantity, price=price, **terms)
    if not register_trades(sheet, actor=actor).added:
        raise Refusal("id_taken", f"There is already a trade {new_id}.")
    facts = {"Trade": _describe(trade, "", trade.quantity), "Becomes": f"{new_id}: {quantity:,} at {show(price)}"}
    facts |= {"Reason": reason, "Counts from": show(day)}
    return Summary(f"Correct trade {trade.id}", Duty.OPERATIONS, facts, subject=f"trade {trade.id}")


def holders(trade: Trade, side: str) -> Counter[int]:
    """By account, where one side of a trade now sits."""
    column = "bought" if side == Side.BUY else "sold"
    held = Counter({trade.buyer_id if side == Side.BUY else trade.seller_id: trade.quantity})
    for account_id, quantity in Amendment.objects.filter(trade=trade).values_list("account", column):
        held[account_id] += quantity
    return +held


def _cancel(trade: Trade, reason: str, now: datetime, actor: str) -> date:
    day, provider = _amendable(trade, now), _provider_of(trade)
    entries = [
        _leg(trade, side, pk, -quantity, provider) for side in Side for pk, quantity in holders(trade, side).items()
    ]
    if not entries:
        raise Refusal("already_cancelled", f"Trade {trade.id} has already been cancelled.")
    for entry in entries:
        _tenure(entry.account)
    _enter(AmendmentKind.CANCELLATION, entries, day, actor, trade.id, "", reason=reason)
    return day


def _leg(trade: Trade, side: str, account_id: int, quantity: int, provider_id: int | None) -> Amendment:
    sides = {"bought" if side == Side.BUY else "sold": quantity}
    against = None if account_id == provider_id else provider_id
    return Amendment(
        trade=trade, contract=trade.contract, price=trade.price, account_id=account_id, provider_id=against, **sides
    )


def _provider_of(trade: Trade) -> int | None:
    parties = Provider.objects.filter(account__in=(trade.buyer_id, trade.seller_id))
    return parties.values_list("account", flat=True).first() if trade.contract.family in PAIRED else None


def _next_day(contract: Contract, now: datetime, earliest: date | None = None) -> date:
    require_no_close_running()
    day = earliest if earliest and earliest >= first_open_date() else business_date(now)
    if contract.ends_on and contract.ends_on < day:
        raise Refusal("contract_ended", f"{contract} ended on {contract.ends_on}.")
    return day


def _amendable(trade: Trade, now: datetime) -> date:
    day, days = _next_day(trade.contract, now, trade.date), calendar()
    if trade.contract.family in SECURITIES:
        settles = trade.settlement_date or settlement_date(trade.date, parameters(trade.date), days)
        if day >= settles or (trade.kind == TradeKind.SPECIAL and day > trade.date):
            raise Refusal("too_late", f"Trade {trade.id} is instructed or, as a special trade, past its own day.")
    allowed = int(parameters(day)["amendment_days"])
    if day > days.later(trade.date, allowed):
        raise Refusal("too_late", f"A trade can be amended for {allowed} business days. Transfer the position instead.")
    history = trade.contract.terms.all()
    adjusted = Ratio.objects.filter(underlying__in=history.values("underlying"), date__gt=trade.date)
    if adjusted.exists() or history.filter(date__gt=trade.date).exists():
        raise Refusal("adjusted", f"{trade.contract} has been adjusted since. Transfer the position instead.")
    return day


def _tenure(account: Account) -> Tenure:
    tenure = Tenure.objects.current().filter(account=account).select_related("account", "member").first()
    if tenure is None:
        raise Refusal("account_closed", f"{account} is closed.")
    require_good_standing(tenure.member, tenure.clearing_member)
    return tenure


def _require_fit(contract: Contract, source: Account, target: Account) -> None:
    if source == target or target.segment_id != contract.segment_id:
        raise Refusal("wrong_account", f"It must go to another account in the {contract.segment_id} segment.")
    books = target.sweeps_to or target
    providing = Provider.objects.filter(account__in=(source, target)).exists()
    if contract.family in PAIRED and (providing or books.registration != Registration.NET):
        raise Refusal("wrong_account", "A rolling future moves only between net accounts of requesting parties.")


def _require_new(reference: str) -> None:
    """A caller's own `reference` makes it safe to send the same request twice."""
    if reference and Amendment.objects.filter(reference=reference).exists():
        raise Refusal("already_done", "A request with this reference has already been carried out.")


def _enter(
    kind: AmendmentKind, entries: list[Amendment], day: date, actor: str, subject: object, reference: str, **detail: Any
) -> None:
    shared = reference or uuid4().hex
    for entry in entries:
        entry.kind, entry.date, entry.reference = kind, day, shared
    Amendment.objects.bulk_create(entries)
    audit.record(actor=actor, action=kind.label.lower(), subject=subject, date=day, **detail)


def _name(tenure: Tenure) -> str:
    return f"{tenure.account}, of {tenure.member.name}"


def _describe(trade: Trade, side: str, quantity: int) -> str:
    verb = {Side.BUY: "bought ", Side.SELL: "sold "}.get(side, "")  # type: ignore[call-overload]
    return f"{trade.id} of {show(trade.date)}: {verb}{quantity:,} {trade.contract} at {show(trade.price)}"


def _between(title: str, facts: dict[str, Any], giver: Tenure, taker: Tenure) -> Summary:
    day = facts.pop("Counts from")
    return Summary(title, Duty.OPERATIONS, facts, {"Counts from": day}, "trades", giver.member, taker.member)
